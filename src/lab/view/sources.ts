// The three things that a page can be made from.

import { basename } from "node:path";
import { InputError, within } from "../../core/errors.js";
import type { Decoders } from "../capture/floor.js";
import { counted } from "../capture/reader.js";
import type { Source } from "../capture/source.js";
import type { Scenario } from "../sim/scenario.js";
import { type Observer, simulate } from "../sim/simulate.js";
import type { Station } from "../sim/station.js";
import { callInputLine, callOutputLines } from "../trace/calls.js";
import { openTrace } from "../trace/file.js";
import type { TraceInput } from "../trace/lines.js";
import { createTracePlayer } from "../trace/player.js";
import { inputLine, outputLines } from "../trace/radio.js";
import { alignClocks } from "./clocks.js";
import { type CaptureOptions, recordCapture } from "./from-capture.js";
import { recordCalls, recordTraces } from "./from-traces.js";
import type { Recording } from "./recording.js";
import { TraceLog } from "./trace-log.js";

const MOST_HELD_INPUTS = 1_000_000;
const MOST_TITLED = 3;

export interface Subject {
  recording: Recording;
  title: string;
  /** Such as "3 traces". */
  origin: string;
  /** Why only a part of the input is there. */
  failure?: InputError;
}

export async function captureSubject(
  cores: Decoders,
  source: Required<Source>,
  options?: CaptureOptions,
): Promise<Subject> {
  const { recording, start, failure } = await recordCapture(cores, source, options);
  // A simulated capture starts in 1970, and a damaged one may start at no date at all.
  const date = start > 86_400_000 ? new Date(start).toJSON()?.replace(/T(.{8}).*/, " $1 UTC") : undefined;
  return { recording, title: basename(source.name), origin: date ? `Capture of ${date}` : "Capture", failure };
}

/** A trace that has only inputs is played, to see what comes of them. */
async function readTrace(
  cores: Decoders,
  { chunks, name }: Source,
  onCut: (sentence: string) => void,
): Promise<TraceLog> {
  const { config, lines } = await openTrace(chunks, name, onCut);
  const log = within(name, () => new TraceLog(cores, basename(name), config));
  let held: { place: string; input: TraceInput }[] | undefined = [];
  for await (const line of lines) {
    if (held && "input" in line && held.length < MOST_HELD_INPUTS) {
      held.push(line);
      continue;
    }
    for (const { place, input } of held ?? []) within(place, () => log.take(input));
    held = undefined;
    within(line.place, () => log.take("input" in line ? line.input : line.output));
  }
  if (!held) return log;
  const player = await within(name, () => createTracePlayer(config, { events: true }));
  for (const { place, input } of held) {
    within(place, () => {
      const timers = player.step({ t: input.t, in: "tick", late: input.late });
      for (const line of [...timers, input, ...player.step(input)]) log.take(line);
    });
  }
  return log;
}

export async function tracesSubject(cores: Decoders, sources: AsyncIterable<Source> | Source[]): Promise<Subject> {
  const logs: TraceLog[] = [];
  const cuts: string[] = [];
  for await (const source of sources) {
    if (source.format)
      throw new InputError(`${source.name} is a capture, which is viewed by itself; mergecap joins several`);
    if (source.kind === "scenario") throw new InputError(`${source.name} is a scenario, which is viewed by itself`);
    logs.push(await readTrace(cores, source, (sentence) => cuts.push(sentence)));
  }
  const { calls, notes } = alignClocks(logs);
  const recording = recordCalls(calls);
  recording.notes.push(...cuts, ...notes);
  const titled = logs.slice(0, MOST_TITLED).map(({ name }) => name);
  const title = titled.join(", ") + (logs.length > MOST_TITLED ? ` and ${logs.length - MOST_TITLED} more` : "");
  return { recording, title, origin: counted(logs.length, "trace") };
}

/** The lines are boiled down as they come, so a long scenario needs little memory. */
export function simulationSubject(
  cores: Decoders,
  scenario: Scenario,
  name: string,
  onProgress?: (done: number) => void,
): Subject {
  const logs = new Map<Station, TraceLog>();
  const logOf = (station: Station): TraceLog => {
    const log = logs.get(station) ?? new TraceLog(cores, station.name, { ...station.config });
    logs.set(station, log);
    return log;
  };
  const observer: Observer = {
    handled({ now }, station, input, { events }) {
      const [log, t] = [logOf(station), now - scenario.clock];
      for (const line of [inputLine({ t, late: false, input }), ...outputLines(cores.floor, t, events)]) log.take(line);
      if (input.in !== "media") onProgress?.(t / scenario.duration);
    },
    handledCall(_, station, step) {
      const shifted = { ...step, t: step.t - scenario.clock };
      for (const line of [callInputLine(shifted), ...callOutputLines(cores, shifted)]) logOf(station).take(line);
    },
    poweredOff: ({ now }, station) => logOf(station).take({ t: now - scenario.clock, in: "power-off" }),
    ended({ stations }) {
      for (const station of stations) logOf(station).take({ t: scenario.duration, in: "end" });
    },
  };
  simulate({ ...cores.floor, calls: cores.calls }, scenario, [observer]);
  const recording = recordTraces([...logs].sort(([a], [b]) => a.index - b.index).map(([, log]) => log));
  return { recording, title: scenario.description ?? basename(name), origin: `Simulation with seed ${scenario.seed}` };
}
