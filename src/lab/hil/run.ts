import { InputError } from "../../core/errors.js";
import type { RadioCore } from "../../core/radio-core.js";
import type { Datagram } from "../capture/datagram.js";
import { inputLine } from "../trace/radio.js";
import { Bench } from "./bench.js";
import type { Device, OpenDevice } from "./device.js";
import { Referee } from "./referee.js";
import type { Scenario } from "./scenario.js";
import { table } from "./wording.js";

export interface RunOptions {
  /** How many milliseconds early or late anything may come. */
  tolerance: number;
  /** The device's own, if it cannot be given the scenario's. */
  userId?: string;
  signal?: AbortSignal;
}

export interface Run {
  /** The device did wrong. */
  failure?: string;
  /** The scenario could not be run to a verdict. */
  error?: string;
  /** What was expected, beside what happened. */
  table: string[];
  milliseconds: number;
  datagrams: Datagram[];
  /** The lines of a trace of what happened. */
  trace: object[];
}

function traceOf({ config, call }: Scenario, { given, seen }: Bench, start: number): object[] {
  const lines = [
    ...given.map(({ at, stimulus }) => ({
      at,
      line: stimulus.in === "datagram" ? inputLine({ t: 0, late: false, input: stimulus }) : stimulus,
    })),
    ...seen.flatMap(({ at, ...sign }): { at: number; line: object }[] => {
      if ("message" in sign) return [{ at, line: { out: "message", ...sign } }];
      return "transmit" in sign
        ? [{ at, line: { out: "event", event: sign.transmit ? "go-ahead" : "stop-transmitting" } }]
        : [];
    }),
  ].sort((one, other) => one.at - other.at);
  const timed = lines.map(({ at, line }) => Object.assign({ t: 0 }, line, { t: Math.max(Math.round(at - start), 0) }));
  return [{ version: 1, config }, { t: 0, ...call }, ...timed];
}

/** Whatever happens, it leaves the button up and the device closed. */
export async function runScenario(
  core: RadioCore,
  scenario: Scenario,
  open: OpenDevice,
  { tolerance, userId = scenario.config.userId, signal }: RunOptions,
): Promise<Run> {
  const bench = new Bench(core, scenario.config, userId);
  const interrupt = (): void => bench.listener.lost(new InputError("interrupted"));
  signal?.addEventListener("abort", interrupt);
  const opening = performance.now();
  let start = opening;
  let device: Device | undefined;
  let referee: Referee | undefined;
  let error: string | undefined;
  try {
    device = await open({ ...scenario.config, userId }, scenario.call, bench.listener, signal);
    start = performance.now();
    referee = new Referee(scenario, bench, device, tolerance, { early: opening, late: start });
    await referee.run();
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    error = cause.message;
  } finally {
    signal?.removeEventListener("abort", interrupt);
    if (bench.buttonDown) await device?.setButton(false).catch((cause: Error) => (error ??= cause.message));
    await device?.close();
  }

  const rows = referee?.rows ?? [];
  const failure = rows.find(({ fault }) => fault)?.fault;
  const excuse = `The rig itself ran up to ${Math.round(bench.worstDelay)} ms late. Try a quieter machine, or --slow.`;
  return {
    ...(failure ? { failure } : error ? { error } : {}),
    table: rows.length ? [...table(rows, start), ...(failure && bench.worstDelay > tolerance / 2 ? [excuse] : [])] : [],
    milliseconds: performance.now() - opening,
    datagrams: device ? bench.datagrams(device.addresses) : [],
    trace: traceOf(scenario, bench, start),
  };
}
