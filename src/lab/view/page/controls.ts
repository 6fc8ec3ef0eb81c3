import type { Chart } from "./chart.js";
import { showDetails } from "./details.js";
import { byId } from "./dom.js";
import type { FindingList } from "./panels.js";

const ZOOM_STEP = 2;
const WHEEL_PIXELS_TO_DOUBLE = 250;
const PIXELS_A_LINE = 30;
/** A press that moves less than this is a click. */
const DRAG_PIXELS = 4;
const TIP_GAP = 14;

function showTip(chart: Chart, event?: PointerEvent): void {
  const tip = byId("tip");
  const details = event && chart.detailsAt([event.offsetX, event.offsetY]);
  tip.hidden = !details;
  byId("lanes").classList.toggle("pointing", details !== undefined);
  showDetails(tip, details);
  if (!event) return;
  tip.style.left = tip.style.top = "0";
  const place = (at: number, size: number, room: number): string =>
    `${Math.max(0, at + TIP_GAP + size > room ? at - TIP_GAP - size : at + TIP_GAP)}px`;
  tip.style.top = place(event.clientY, tip.offsetHeight, innerHeight);
  tip.style.left = place(event.clientX, tip.offsetWidth, innerWidth);
}

function onPointer(chart: Chart): void {
  const lanes = byId("lanes");
  let drag: { x: number; moved: boolean } | undefined;
  lanes.addEventListener("pointerdown", (event) => {
    drag = { x: event.clientX, moved: false };
    lanes.setPointerCapture(event.pointerId);
  });
  lanes.addEventListener("pointermove", (event) => {
    if (!drag) return showTip(chart, event);
    if (!(drag.moved ||= Math.abs(event.clientX - drag.x) > DRAG_PIXELS)) return;
    chart.view.pan(drag.x - event.clientX);
    drag.x = event.clientX;
    showTip(chart);
    chart.redraw();
  });
  lanes.addEventListener("pointerup", (event) => {
    if (!drag?.moved) chart.select(chart.detailsAt([event.offsetX, event.offsetY]));
  });
  lanes.addEventListener("lostpointercapture", () => (drag = undefined));
  lanes.addEventListener("pointerleave", () => showTip(chart));

  const seek = (event: PointerEvent): void => {
    if (!event.buttons) return;
    const { view, whole } = chart;
    view.centre(whole.timeAt(event.offsetX), view.length < whole.length ? view.length : whole.length / 10);
    chart.redraw();
  };
  byId("overview").addEventListener("pointerdown", seek);
  byId("overview").addEventListener("pointermove", seek);
}

/** Over the names, the wheel still scrolls through the lanes. */
function onWheel(chart: Chart, event: WheelEvent): void {
  event.preventDefault();
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_A_LINE;
  const [across, along] = [event.deltaX * unit, event.deltaY * unit];
  if (event.shiftKey || Math.abs(across) > Math.abs(along)) chart.view.pan(across || along);
  else chart.view.zoom(2 ** (-along / WHEEL_PIXELS_TO_DOUBLE), event.offsetX);
  showTip(chart);
  chart.redraw();
}

export function bindControls(chart: Chart, findings: FindingList): void {
  const { view } = chart;
  const arrow = (by: number) => (shifted: boolean) => (shifted ? view.pan((by * view.width) / 4) : chart.step(by));
  const actions = new Map<string, (shifted: boolean) => void>([
    ["arrowleft", arrow(-1)],
    ["arrowright", arrow(1)],
    ["+", () => view.zoom(ZOOM_STEP)],
    ["=", () => view.zoom(ZOOM_STEP)],
    ["-", () => view.zoom(1 / ZOOM_STEP)],
    ["0", () => view.fit()],
    ["n", () => findings.step(1)],
    ["p", () => findings.step(-1)],
    ["escape", () => chart.select(undefined)],
  ]);
  const act = (key: string, shifted: boolean = false): void => {
    actions.get(key)?.(shifted);
    chart.redraw();
  };
  document.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (!actions.has(key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    showTip(chart);
    act(key, event.shiftKey);
  });
  for (const [id, key] of Object.entries({ "zoom-in": "+", "zoom-out": "-", fit: "0" })) {
    byId(id).addEventListener("click", () => act(key));
  }
  byId("lanes").addEventListener("wheel", (event) => onWheel(chart, event), { passive: false });
  onPointer(chart);
}
