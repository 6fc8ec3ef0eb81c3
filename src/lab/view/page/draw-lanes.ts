import type { Finding, FindingKind, Lane, Span } from "../call.js";
import { findingDetails, laneDetails, spanRows } from "./details.js";
import type { Box } from "./dom.js";
import { KIND_NAMES, lookOf } from "./looks.js";
import type { Scene } from "./scene.js";
import { clock } from "./timeline.js";

const SPEECH_HEIGHT = 7;
const STRIPE = 4;

export const spanOf = ([from, to]: [number, number, ...unknown[]]): Span => [from, to];

function drawStates(scene: Scene, lane: Lane, middle: number): void {
  const { surface, half } = scene;
  for (const { item, x, width } of scene.timeline.visible(lane.states, spanOf)) {
    const { label, fill, text } = lookOf(item[2]);
    const box = { x, y: middle - half, width: width > 6 ? width - 1 : width, height: 2 * half };
    surface.box(fill, box, width > 6 ? 3 : 0);
    if (width > 30 && surface.textWidth(label) + 18 < width) surface.ink(text).fillText(label, x + 11, middle + 0.5);
    const state = `${item[2].replaceAll("-", " ")}${lane.inferred ? " (inferred from the messages)" : ""}`;
    scene.addSpot(box, () => laneDetails(lane, label, [["State", state], ...spanRows(spanOf(item))]));
  }
}

function drawSpeechAndPresses(scene: Scene, lane: Lane, middle: number): void {
  const { surface, timeline, half } = scene;
  for (const { item, x, width } of timeline.visible(lane.speech, spanOf)) {
    const box = { x, y: middle + half + 2, width, height: SPEECH_HEIGHT };
    const y = box.y + SPEECH_HEIGHT / 2;
    surface.context.setLineDash([STRIPE / 2]);
    surface.line("speech", [x, y], [x + width, y], SPEECH_HEIGHT - 1);
    surface.context.setLineDash([]);
    scene.addSpot(box, () => laneDetails(lane, "speech", spanRows(item)));
  }
  for (const { item, x, width } of timeline.visible(lane.presses, spanOf)) {
    surface.box("press", { x, y: middle - half - 5, width, height: 2.5 }, 1);
    scene.addSpot({ x, y: middle - half - 8, width, height: 8 }, () => laneDetails(lane, "PTT held", spanRows(item)));
  }
}

export function drawLanes(scene: Scene): void {
  scene.call.lanes.forEach((lane, index) => {
    drawStates(scene, lane, scene.middle(index));
    drawSpeechAndPresses(scene, lane, scene.middle(index));
  });
}

export function drawMarks(scene: Scene, labelled: boolean): void {
  scene.call.lanes.forEach((lane, index) => {
    for (const { item, x } of scene.timeline.visible(lane.marks, ([time]) => [time, time])) {
      const [time, label, rows] = item;
      const details = (): ReturnType<typeof laneDetails> => laneDetails(lane, label, [["When", clock(time)], ...rows]);
      const box = { x: x - 3.5, y: scene.middle(index) - 3.5, width: 7, height: 7 };
      scene.surface.box("card", { x: box.x - 1.5, y: box.y - 1.5, width: 10, height: 10 }, 2);
      scene.surface.box("ink", box, 1);
      scene.addSpot(box, details);
      if (labelled) scene.label(label, "faint", x, index, -1, details);
    }
  });
}

/** The findings of one kind on one lane, as stretches that do not overlap. */
export interface Track {
  kind: FindingKind;
  lane: number;
  findings: { span: Span; finding: Finding }[];
}

export function tracksOf(findings: Finding[]): Track[] {
  const tracks = new Map<string, Track>();
  for (const finding of findings) {
    const { kind, span, lanes } = finding;
    for (const lane of lanes) {
      const track = tracks.get(kind + lane) ?? { kind, lane, findings: [] };
      tracks.set(kind + lane, track);
      const covered = track.findings.at(-1)?.span[1] ?? -Infinity;
      if (span[1] > covered) track.findings.push({ span: [Math.max(span[0], covered), span[1]], finding });
    }
  }
  return [...tracks.values()];
}

/** Frames each finding's stretch of its lanes. Returns what draws their labels, which go over the messages. */
export function drawFindings(scene: Scene, tracks: Track[]): () => void {
  const { surface, half } = scene;
  const labels: (() => void)[] = [];
  for (const { kind, lane, findings } of tracks.filter((track) => track.kind !== "lost")) {
    for (const { item, x, width } of scene.timeline.visible(findings, ({ span }) => span)) {
      const box: Box = { x: x - 1, y: scene.middle(lane) - half - 8, width: width + 2, height: 2 * half + 19 };
      surface.box(kind, box, 4, 0.16);
      const context = surface.ink(kind);
      context.lineWidth = 1.5;
      context.stroke();
      const details = (): ReturnType<typeof findingDetails> => findingDetails(item.finding);
      const isLabelled = width > 4 && lane === item.finding.lanes[0];
      scene.addSpot(box, details);
      if (isLabelled)
        labels.push(() => scene.label(KIND_NAMES[kind], kind, x + Math.max(0, width / 2 - 38), lane, -1, details));
    }
  }
  return () => labels.forEach((draw) => draw());
}
