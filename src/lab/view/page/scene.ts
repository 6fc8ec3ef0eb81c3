import type { Call } from "../call.js";
import type { Details } from "./details.js";
import type { Box, Point, Surface } from "./dom.js";
import type { Timeline } from "./timeline.js";

const LABEL_HEIGHT = 15;
/** A lane needs this much height for labels above and below its bar. */
export const ROOMY_LANE = 76;

/** One drawing of the lanes: where things go, and what lies under each point. */
export class Scene {
  /** Half the height of a lane's bar of states. */
  readonly half: number;
  private readonly spots: (Box & { details: () => Details })[] = [];
  private readonly labels = new Map<number, Box[]>();

  constructor(
    readonly call: Call,
    readonly timeline: Timeline,
    readonly surface: Surface,
    readonly laneHeight: number,
  ) {
    this.half = laneHeight < ROOMY_LANE ? 8 : 11;
  }

  middle(lane: number): number {
    return Math.round((lane + 0.5) * this.laneHeight);
  }

  /** What was added last lies on top. */
  addSpot(box: Box, details: () => Details): void {
    this.spots.push({ ...box, details });
  }

  detailsAt([x, y]: Point): Details | undefined {
    return this.spots
      .findLast((spot) => x >= spot.x && x <= spot.x + spot.width && y >= spot.y && y <= spot.y + spot.height)
      ?.details();
  }

  /** Writes beside `x`, above a lane (`side` -1) or below it (1), on whichever hand is still free. */
  label(text: string, colour: string, x: number, lane: number, side: number, details: () => Details): void {
    if (this.laneHeight < ROOMY_LANE) return;
    const { surface } = this;
    const y = this.middle(lane) + side * (this.half + 19) - LABEL_HEIGHT / 2;
    const width = surface.textWidth(text) + 6;
    const taken = this.labels.get(y) ?? [];
    const isFree = (left: number): boolean =>
      left >= 0 &&
      left + width <= surface.width &&
      taken.every((box) => left >= box.x + box.width || left + width <= box.x);
    const left = [x + 2, x - 2 - width].find(isFree);
    if (left === undefined) return;
    const box = { x: left, y, width, height: LABEL_HEIGHT };
    this.labels.set(y, [...taken, box]);
    surface.box("card", box, 3, 0.85);
    surface.ink(colour).fillText(text, left + 3, y + LABEL_HEIGHT / 2 + 0.5);
    this.addSpot(box, details);
  }
}
