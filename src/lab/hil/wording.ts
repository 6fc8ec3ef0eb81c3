// A run in words: the scenario beside what happened.

import { isDeepStrictEqual } from "node:util";
import { jsonLine, printable } from "../../core/printable.js";
import type { FlatMessage } from "../trace/flat.js";
import type { Observation } from "./bench.js";
import type { Sign, Stimulus } from "./scenario.js";

/** `t` is on the scenario's clock, and `at` on that of performance.now(). */
export interface Row {
  t?: number;
  scripted: string;
  at?: number;
  happened: string;
  /** What is wrong here. */
  fault?: string;
}

type Key = keyof FlatMessage;

/**
 * A scenario is held only to the keys that it gives. A radio's sequence number is how many milliseconds it has talked,
 * which no real run repeats, so it need only be there.
 */
export function differingKeys(expected: FlatMessage, actual: FlatMessage): Key[] {
  const whole = { ackRequired: false, ...actual };
  if (actual.sequenceNumber !== undefined) whole.sequenceNumber = expected.sequenceNumber;
  return (Object.keys(expected) as Key[]).filter((key) => !isDeepStrictEqual(expected[key], whole[key]));
}

export function describeSign(sign: Sign | Observation, keys: Key[] = []): string {
  if ("malformed" in sign) return `a malformed datagram (${sign.malformed})`;
  if ("transmit" in sign) return `transmit line ${sign.transmit ? "on" : "off"}`;
  const { message } = sign;
  const values = keys.map((key) => (key in message ? `${key} ${jsonLine(message[key])}` : `no ${key}`));
  return keys.length === 0 || keys.includes("type") ? message.type : `${message.type} with ${values.join(", ")}`;
}

export function describeStimulus(stimulus: Stimulus): string {
  if (stimulus.in === "message") return `rig sends ${stimulus.message.type}`;
  if (stimulus.in === "datagram") return `rig sends ${stimulus.datagram.length} bytes`;
  if (stimulus.in === "media") return `rig talks as SSRC ${stimulus.ssrc}`;
  const action = stimulus.in === "ptt-down" ? "rig presses" : "rig lets go";
  return stimulus.bounces ? `${action}, with ${stimulus.bounces} bounces` : action;
}

const LONGEST_TABLE = 40;

/** The rows up to the fault, or the last of them. Real times count from `start`. */
export function table(rows: Row[], start: number): string[] {
  const shown = rows.slice(-LONGEST_TABLE);
  const width = Math.max(...shown.map(({ scripted }) => scripted.length), 24);
  const line = (mark: string, t: string, scripted: string, at: string, happened: string): string =>
    printable(`${mark}${t.padStart(7)}  ${scripted.padEnd(width)}${at.padStart(9)}  ${happened}`.trimEnd());
  const time = (value: number | undefined, from: number): string =>
    value === undefined ? "" : String(Math.round(value - from));
  return [
    line(" ", "ms", "expected", "ms", "happened"),
    ...shown.map((row) => line(row.fault ? ">" : " ", time(row.t, 0), row.scripted, time(row.at, start), row.happened)),
  ];
}
