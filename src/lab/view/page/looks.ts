import type { FindingKind } from "../call.js";

export interface Look {
  label: string;
  /** Names of colours in the style sheet. */
  fill: string;
  text: string;
}

const STATES = new Map<string, Look>([
  ["has-permission", { label: "has the floor", fill: "talking", text: "on-talking" }],
  ["pending-request", { label: "asking", fill: "asking", text: "on-bright" }],
  ["queued", { label: "queued", fill: "queued", text: "on-bright" }],
  ["pending-granted", { label: "handing over", fill: "handing", text: "on-bright" }],
  ["pending-release", { label: "releasing", fill: "handing", text: "on-bright" }],
  ["has-no-permission", { label: "listening", fill: "listening", text: "faint" }],
  ["silence", { label: "silence", fill: "idle", text: "faint" }],
  ["floor-taken", { label: "floor taken", fill: "taken", text: "on-taken" }],
]);

export const lookOf = (state: string): Look =>
  STATES.get(state) ?? { label: state.replaceAll("-", " "), fill: "idle", text: "faint" };

/** The looks of these states, the busiest first. */
export const looksOf = (states: Set<string>): Look[] =>
  [...STATES].filter(([state]) => states.has(state)).map(([, look]) => look);

export const KIND_NAMES: Record<FindingKind, string> = {
  "double-talk": "Double talk",
  "slow-access": "Slow access",
  lost: "Lost",
  malformed: "Malformed",
};
