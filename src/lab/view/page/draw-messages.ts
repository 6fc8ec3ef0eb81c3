import type { Content, Message, Target } from "../call.js";
import { messageDetails } from "./details.js";
import type { Point } from "./dom.js";
import type { Scene } from "./scene.js";
import { firstWhere } from "./timeline.js";

/** Closer than this on average, arrows would hide the lanes, and each message is only a tick. */
const PIXELS_A_MESSAGE = 5;
/** A repeat that is closer than this shares the label before it. */
const REPEAT_PIXELS = 60;
const MOST_ARROWS = 8000;
/** How long before the view a message may have been sent, and still be on its way. */
const FLIGHT_MS = 500;

function drawEnd(
  { surface }: Scene,
  colour: string,
  [x, y]: Point,
  direction: number,
  [, fate, addressed]: Target,
): void {
  if (fate === "lost") {
    const centre = y - direction * 9;
    for (const tilt of [-4, 4]) surface.line("lost", [x - 4, centre - tilt], [x + 4, centre + tilt], 2);
    return;
  }
  const [halfWidth, length] = addressed ? [4, 8] : [2.5, 4.5];
  const context = surface.ink(colour, addressed ? 1 : 0.6);
  context.beginPath();
  context.moveTo(x, y);
  context.lineTo(x - halfWidth, y - direction * length);
  context.lineTo(x + halfWidth, y - direction * length);
  context.fill();
}

function drawArrows(scene: Scene, index: number, selected: boolean): void {
  const { call, timeline, surface, half } = scene;
  const [time, from, content, route] = call.messages[index] as Message;
  const targets = call.routes[route] ?? [];
  const colour = selected ? "focus" : call.contents[content]?.urgent ? "double-talk" : "arrow";
  const details = (): ReturnType<typeof messageDetails> => messageDetails(call, index);
  for (const target of targets) {
    const [lane, fate, addressed] = target;
    const direction = Math.sign(lane - from);
    const start: Point = [timeline.x(time), scene.middle(from) + direction * half];
    const end: Point = [
      timeline.x(time + (typeof fate === "number" ? fate : 0)),
      scene.middle(lane) - direction * half,
    ];
    const short = fate === "lost" ? 9 : 4;
    surface.context.setLineDash(fate === "lost" ? [3, 3] : []);
    surface.line(
      colour,
      start,
      [end[0], end[1] - direction * short],
      selected ? 2 : 1,
      addressed || selected ? 0.9 : 0.3,
    );
    surface.context.setLineDash([]);
    drawEnd(scene, colour, end, direction, target);
    const [x, y] = [Math.min(start[0], end[0]), Math.min(start[1], end[1])];
    const slant = Math.abs(end[0] - start[0]);
    if (slant < 8) scene.addSpot({ x: x - 3, y, width: slant + 6, height: Math.abs(end[1] - start[1]) }, details);
    else scene.addSpot({ x: end[0] - 8, y: end[1] - 8, width: 16, height: 16 }, details);
  }
}

function drawSender(scene: Scene, index: number, selected: boolean): void {
  const { call, surface } = scene;
  const [time, from, content, route] = call.messages[index] as Message;
  const targets = call.routes[route] ?? [];
  const { label, urgent } = call.contents[content] as Content;
  const [x, y] = [scene.timeline.x(time), scene.middle(from)];
  const colour = selected ? "focus" : urgent ? "double-talk" : "arrow";
  const details = (): ReturnType<typeof messageDetails> => messageDetails(call, index);
  for (const side of new Set(targets.length ? targets.map(([lane]) => Math.sign(lane - from)) : [1])) {
    const edge = y + side * scene.half;
    surface.box("card", { x: x - 4, y: edge - 4, width: 8, height: 8 }, 4);
    surface.box(colour, { x: x - 3, y: edge - 3, width: 6, height: 6 }, 3);
    scene.addSpot({ x: x - 4, y: edge - 6, width: 8, height: 12 }, details);
  }
  const [towards = from + 1] = targets.find(([, , addressed]) => addressed) ?? targets.at(-1) ?? [];
  const previous = call.messages
    .slice(Math.max(0, index - 8), index)
    .findLast((other) => other[1] === from && other[2] === content);
  const repeats = previous !== undefined && x - scene.timeline.x(previous[0]) < REPEAT_PIXELS;
  if (!repeats || selected)
    scene.label(label, colour === "arrow" ? "ink" : colour, x, from, Math.sign(towards - from), details);
}

/** For each lane, the indexes of the messages that it sent. */
export function messagesByLane(messages: Message[]): Map<number, { time: number; index: number }[]> {
  const lanes = new Map<number, { time: number; index: number }[]>();
  messages.forEach(
    ([time, from], index) => lanes.get(from)?.push({ time, index }) ?? lanes.set(from, [{ time, index }]),
  );
  return lanes;
}

/** Draws the arrows, which pass behind the lanes. `drawSenders` adds what goes over the lanes. */
export function drawMessages(
  scene: Scene,
  byLane: ReturnType<typeof messagesByLane>,
  selected?: number,
): { hasRoom: boolean; drawSenders(): void } {
  const { call, timeline, surface } = scene;
  const first = firstWhere(call.messages, ([time]) => time >= timeline.from - FLIGHT_MS);
  const count = firstWhere(call.messages, ([time]) => time > timeline.to) - first;
  const inSight = first + count - firstWhere(call.messages, ([time]) => time >= timeline.from);
  const hasRoom = inSight * PIXELS_A_MESSAGE <= surface.width && count * call.lanes.length <= MOST_ARROWS;
  const shown = hasRoom
    ? Array.from({ length: count }, (_, at) => first + at).filter((index) => index !== selected)
    : [];
  if (!hasRoom) {
    for (const [lane, sent] of byLane) {
      for (const { item, x } of timeline.visible(sent, ({ time }) => [time, time])) {
        const box = { x, y: scene.middle(lane) - scene.half - 13, width: 1, height: 5 };
        surface.box("arrow", box, 0, 0.6);
        scene.addSpot({ ...box, x: x - 1, width: 3 }, () => messageDetails(call, item.index));
      }
    }
  }
  for (const index of shown) drawArrows(scene, index, false);
  if (selected !== undefined) drawArrows(scene, selected, true);
  // The first to be drawn gets the room for its label.
  const isUrgent = (index: number): number => Number(call.contents[call.messages[index]?.[2] ?? 0]?.urgent);
  const senders = [selected ?? [], shown.toSorted((a, b) => isUrgent(b) - isUrgent(a))].flat();
  return { hasRoom, drawSenders: () => senders.forEach((index) => drawSender(scene, index, index === selected)) };
}
