import type { Call } from "../call.js";
import type { Surface } from "./dom.js";
import { type Track, spanOf } from "./draw-lanes.js";
import { type Timeline, clock } from "./timeline.js";

const PIXELS_A_TICK = 90;
const STEPS_MS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500].concat(
  [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800].map((seconds) => seconds * 1000),
);
const HOUR_MS = 3_600_000;

/** Writes the times on `axis`, and rules `lanes` at the same places. */
export function drawAxis(axis: Surface, lanes: Surface, timeline: Timeline): void {
  const least = (timeline.length * PIXELS_A_TICK) / timeline.width;
  const step = STEPS_MS.find((candidate) => candidate >= least) ?? Math.ceil(least / HOUR_MS) * HOUR_MS;
  const decimals = Math.max(0, 3 - Math.floor(Math.log10(step)));
  const first = Math.ceil(timeline.from / step);
  for (let tick = 0; tick <= timeline.length / step; tick++) {
    const time = (first + tick) * step;
    const x = Math.round(timeline.x(time)) + 0.5;
    const label = clock(time, decimals);
    axis.line("line", [x, 6], [x, axis.height]);
    if (x + 5 + axis.textWidth(label) < axis.width) axis.ink("faint").fillText(label, x + 5, axis.height / 2 + 3);
    lanes.line("line", [x, 0], [x, lanes.height], 1, 0.7);
  }
}

/** The whole call in a strip: who had the floor, the findings, and the part that is in sight. */
export function overviewOf(call: Call, tracks: Track[]): (surface: Surface, whole: Timeline, view: Timeline) => void {
  const turns = call.lanes.map(({ states }) => states.filter(([, , state]) => state === "has-permission"));
  return (surface, whole, view) => {
    const { width, height } = surface;
    const row = (height - 10) / turns.length;
    surface.box("idle", { x: 0, y: 0, width, height }, 4);
    turns.forEach((spans, lane) => {
      for (const span of whole.visible(spans, spanOf)) {
        surface.box("talking", { ...span, y: 3 + lane * row, height: Math.max(1, row - 1) }, 0, 0.6);
      }
    });
    for (const { kind, findings } of tracks.toSorted((a, b) => b.kind.localeCompare(a.kind))) {
      for (const { x, width } of kind === "lost" ? [] : whole.visible(findings, ({ span }) => span)) {
        surface.box(kind, { x, y: height - 5, width: Math.max(width, 3), height: 5 });
      }
    }
    if (view.length >= whole.length) return;
    const [left, right] = [whole.x(view.from), whole.x(view.to)];
    surface.box("focus", { x: left, y: 0.5, width: Math.max(2, right - left), height: height - 1 }, 3, 0.12);
    surface.ink("focus").stroke();
  };
}
