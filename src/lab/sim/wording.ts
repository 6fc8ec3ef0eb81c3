// The simulator's results as lines for people.

import type { CallReport } from "./call-meter.js";
import type { Figure } from "./figures.js";
import { CASTS, type Cast, type Reach } from "./reach.js";
import type { FullReport } from "./report.js";
import type { Shift } from "./shift.js";
import { MODES } from "./situations.js";
import type { Spread } from "./tally.js";

const LABEL_WIDTH = 44;
const COLUMN_WIDTH = 13;

/** Rounds down, so that only all of the trials make 100 %. */
const percent = (share: number): string => `${Math.floor(share * 10_000 + 1e-6) / 100} %`;

function times({ mean, median, p99, max }: Spread): string {
  return `mean ${mean} ms, median ${median} ms, 99th percentile ${p99} ms, longest ${max} ms`;
}

function shiftLines(
  { turns, cleanTurns, turnsKept, cutOffs, talkTime, doubleTalk, played }: Shift,
  arrived: number,
): string[] {
  return [
    `shift turns     ${turns}, or ${percent(turnsKept)} of the ${cleanTurns} on a clean channel`,
    `shift cut-offs  ${cutOffs.toFixed(1)} in 100 turns`,
    `shift talk      ${Math.round(talkTime / 1000)} s, of which ${percent(doubleTalk)} double talk`,
    `shift speech    ${arrived ? `${percent(played)} of what arrived was played` : "none arrived"}`,
  ];
}

function callLines({ messages, made, joined, merged, alerts, alertTime, upgrades, upgradeTime }: CallReport): string[] {
  const spread = (time: Spread): string => (time.count ? `, learnt by others ${time.count} times: ${times(time)}` : "");
  return [
    `calls           ${made} made, ${joined} entries, ${merged} moves by a merge; ${messages} messages`,
    `alerts          ${alerts}${spread(alertTime)}`,
    `upgrades        ${upgrades}${spread(upgradeTime)}`,
  ];
}

export function reportLines(report: FullReport): string[] {
  const { trials, presses, denied, overridden, accessTime, doubleTalk, mostTalkers, speech } = report;
  const clashes = `in ${doubleTalk.count} of ${trials} trials, up to ${mostTalkers} talkers: ${times(doubleTalk)}`;
  const heard = `${percent(speech.played / speech.could)} played, ${percent(speech.arrived / speech.could)} arrived`;
  return [
    `presses         ${presses}, of which ${accessTime.count} got the floor; ${denied} denials, ${overridden} overrides`,
    `access time     ${accessTime.count ? times(accessTime) : "none"}`,
    `double talk     ${doubleTalk.count ? clashes : "none"}`,
    `speech heard    ${speech.could ? heard : "none"}`,
    `packets sent    ${speech.sent} of speech, ${report.floorMessages} of floor control`,
    ...(report.calls ? callLines(report.calls) : []),
    ...(report.shift ? shiftLines(report.shift, speech.arrived) : []),
  ];
}

function valueText({ as, unit }: Figure, value: number): string {
  if (value === Infinity) return "never";
  if (unit === "in 100") return `${value.toFixed(1)} ${unit}`;
  return as === "share" ? percent(value) : `${Math.round(value)}${unit ? ` ${unit}` : ""}`;
}

function row(label: string, cells: string[]): string {
  return (label.padEnd(LABEL_WIDTH) + cells.map((cell) => cell.padStart(COLUMN_WIDTH)).join("")).trimEnd();
}

export const tableHead = row("", [...MODES, "target"]);

/** `values` has one for each mode. */
export function figureLine(figure: Figure, values: number[], met: boolean): string {
  const { target } = figure;
  const goal =
    target && ("atMost" in target ? `≤ ${valueText(figure, target.atMost)}` : `≥ ${valueText(figure, target.atLeast)}`);
  return row(`  ${figure.label}`, [
    ...values.map((value) => valueText(figure, value)),
    goal ?? "",
    met ? "" : "MISSED",
  ]);
}

export const reachHead = row("At 30 % loss, in 99 % of trials", [...CASTS, "target"]);

/** A time in brackets has no target. */
export function reachLines(
  { title, target, judged }: Reach,
  cells: { cast: Cast; time: number; messages: number }[],
  met: boolean,
): string[] {
  const waits = cells.map(({ cast, time }) => {
    const text = time === Infinity ? "never" : `${time} ms`;
    return judged.includes(cast) ? text : `(${text})`;
  });
  const counts = cells.map(({ messages }) => String(messages));
  return [row(title, [...waits, `≤ ${target} ms`, met ? "" : "MISSED"]), row("  messages", counts)];
}
