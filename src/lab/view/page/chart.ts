import type { Call, Finding } from "../call.js";
import { type Details, findingDetails, messageDetails, showDetails } from "./details.js";
import { type Point, Surface, byId } from "./dom.js";
import { drawAxis, overviewOf } from "./draw-axis.js";
import { drawFindings, drawLanes, drawMarks, tracksOf } from "./draw-lanes.js";
import { drawMessages, messagesByLane } from "./draw-messages.js";
import { ROOMY_LANE, Scene } from "./scene.js";
import { Timeline, firstWhere } from "./timeline.js";

const MOST_ROOMY_LANES = 10;
const TIGHT_LANE = 40;
const [OVERVIEW_HEIGHT, AXIS_HEIGHT] = [28, 24];
/** How much of the call is shown around a finding, at least. */
const CONTEXT_MS = 600;

/** The canvases, the part of the call that they show, and what is selected. */
export class Chart {
  readonly view: Timeline;
  readonly whole: Timeline;
  readonly laneHeight: number;
  private readonly tracks;
  private readonly sent;
  private readonly drawOverview;
  private scene: Scene | undefined;
  private selected: number | undefined;
  private playhead: number | undefined;
  private pending = false;

  constructor(private readonly call: Call) {
    this.view = new Timeline(call.span);
    this.whole = new Timeline(call.span);
    this.laneHeight = call.lanes.length > MOST_ROOMY_LANES ? TIGHT_LANE : ROOMY_LANE + 4;
    this.tracks = tracksOf(call.findings);
    this.sent = messagesByLane(call.messages);
    this.drawOverview = overviewOf(call, this.tracks);
  }

  /** Draws at the next frame, however often it is asked. */
  redraw(): void {
    if (!this.pending) requestAnimationFrame(() => this.draw());
    this.pending = true;
  }

  detailsAt(point: Point): Details | undefined {
    return this.scene?.detailsAt(point);
  }

  select(details: Details | undefined): void {
    this.selected = details?.message;
    showDetails(byId("details"), details);
    this.redraw();
  }

  /** Selects the next message or the one before, and starts with the first in sight. */
  step(by: number): void {
    const { call, view, selected } = this;
    const wanted = selected === undefined ? firstWhere(call.messages, ([time]) => time >= view.from) : selected + by;
    const index = Math.max(0, Math.min(wanted, call.messages.length - 1));
    const [time, lane] = call.messages[index] ?? [];
    if (time === undefined) return;
    if (time < view.from || time > view.to) view.centre(time);
    this.reveal(lane);
    this.select(messageDetails(call, index));
  }

  jumpTo(finding: Finding): void {
    const { span, message, lanes } = finding;
    this.view.centre((span[0] + span[1]) / 2, Math.max(2 * (span[1] - span[0]), CONTEXT_MS));
    this.reveal(lanes[0]);
    this.select(message === undefined ? findingDetails(finding) : messageDetails(this.call, message));
  }

  /** Marks the moment that is being played, and keeps it in sight. */
  follow(time: number | undefined): void {
    const { view } = this;
    if (time !== undefined && (time < view.from || time > view.to)) view.show(time, time + view.length);
    this.playhead = time;
    this.redraw();
  }

  private reveal(lane: number = 0): void {
    byId("names").children[lane]?.scrollIntoView({ block: "nearest" });
  }

  private draw(): void {
    const { call, view, whole, laneHeight } = this;
    this.pending = false;
    const lanes = new Surface(byId("lanes"), call.lanes.length * laneHeight);
    view.width = whole.width = Math.max(1, lanes.width);
    drawAxis(new Surface(byId("axis"), AXIS_HEIGHT), lanes, view);
    this.drawOverview(new Surface(byId("overview"), OVERVIEW_HEIGHT), whole, view);

    const scene = (this.scene = new Scene(call, view, lanes, laneHeight));
    const labelFindings = drawFindings(scene, this.tracks);
    const { hasRoom, drawSenders } = drawMessages(scene, this.sent, this.selected);
    drawLanes(scene);
    labelFindings();
    drawSenders();
    drawMarks(scene, hasRoom);
    if (this.playhead !== undefined)
      lanes.line("focus", [view.x(this.playhead), 0], [view.x(this.playhead), lanes.height], 2);
    byId("crowded").hidden = hasRoom;
    byId("lanes").dataset.shows = `${view.from.toFixed(1)} ${view.to.toFixed(1)}`;
  }
}
