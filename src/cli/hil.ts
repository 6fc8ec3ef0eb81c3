import { parse } from "node:path";
import { radioShape } from "../core/radio-config.js";
import { integer, oneOf, optional } from "../core/schema.js";
import { userIdWarnings } from "../input/user-id.js";
import { builtInScenarios } from "../lab/hil/built-in.js";
import { loadScenario } from "../lab/hil/load.js";
import { type Result, makeRoomForRuns, writeJunit, writeRun } from "../lab/hil/results.js";
import { type Run, runScenario } from "../lab/hil/run.js";
import { type Scenario, slowed } from "../lab/hil/scenario.js";
import { loadRadioCore } from "../modules.js";
import { parseFlags, print, required, warn } from "./command.js";
import { chooseDevice, deviceFlags, deviceHelp, numeric } from "./hil-device.js";
import { whileWaiting } from "./progress.js";
import { untilSignal } from "./signals.js";

export const help = `
Usage: mcptt hil [FLAGS] SCENARIO...

Tests a device from outside: presses its button, plays the other radios, and checks its packets, its transmit line and
their timing. A SCENARIO is a trace file, - for standard input, "all", or one of these:

${[...builtInScenarios].map(([name, { summary }]) => `  ${name.padEnd(12)}${summary}`).join("\n")}
${deviceHelp}

  --user-id URI      the device's own, if it cannot take the scenario's
  --tolerance MS     how early or late anything may come (25)
  --slow N           stretches the scenario, its timers and the tolerance N times, for a slow or busy bench
  --out DIR          where junit.xml, NAME.pcap and NAME.run.jsonl go (mcptt-hil)
  --print NAME       prints a built-in scenario, to start your own from
`;

const flags = {
  ...deviceFlags,
  "user-id": { type: "string" },
  tolerance: { type: "string", default: "25" },
  slow: { type: "string", default: "1" },
  out: { type: "string", default: "mcptt-hil" },
  print: { type: "string" },
} as const;

const note = (sentence: string): void => warn(`mcptt hil: ${sentence}`);

/** Each gets a name of its own, for its files. */
async function loadAll(sources: string[], slow: number): Promise<(Result & { scenario: Scenario })[]> {
  const core = await loadRadioCore();
  const loaded = new Map<string, Scenario>();
  for (const source of sources.flatMap((each) => (each === "all" ? [...builtInScenarios.keys()] : each))) {
    const stem = source === "-" ? "stdin" : parse(source).name;
    let name = stem;
    for (let copy = 2; loaded.has(name); copy++) name = `${stem}-${copy}`;
    loaded.set(name, slowed(await loadScenario(core, source, note), slow));
  }
  return [...loaded].map(([name, scenario]) => ({ name, scenario }));
}

async function report(name: string, { failure, error, table }: Run): Promise<void> {
  if (!failure && !error) return print(`pass   ${name}`);
  await print(failure ? `FAIL   ${name}: ${failure}` : `ERROR  ${name}: ${error}`);
  for (const line of table) await print(`       ${line}`);
}

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, flags, Infinity);
  if (values.print !== undefined) {
    const name = oneOf([...builtInScenarios.keys()])(values.print, "--print");
    process.stdout.write(`${builtInScenarios.get(name)?.text}\n`);
    return 0;
  }
  required(positionals[0], "SCENARIO");
  const device = chooseDevice(values);
  const slow = integer(1, 100)(numeric(values.slow), "--slow");
  const tolerance = slow * integer(1, 10_000)(numeric(values.tolerance), "--tolerance");
  const userId = optional(radioShape.userId)(values["user-id"], "--user-id");
  const results = await loadAll(positionals, slow);
  const names = results.map(({ name }) => name);
  [...userIdWarnings(userId), ...makeRoomForRuns(values.out, names, positionals)].forEach(note);
  const core = await loadRadioCore();
  const stop = new AbortController();

  async function runAll(): Promise<void> {
    await writeJunit(values.out, values.device, results); // So that an older report is never taken for this run's.
    for (const result of results) {
      if (stop.signal.aborted) return;
      const running = runScenario(core, result.scenario, device, { tolerance, userId, signal: stop.signal });
      const run = await whileWaiting(`${result.name}, ${results.indexOf(result) + 1} of ${results.length}`, running);
      result.run = run;
      await report(result.name, run);
      await writeRun(values.out, result.name, run);
      await writeJunit(values.out, values.device, results);
      if (run.error && run.table.length === 0) return; // The device would not open for the others either.
    }
  }

  await untilSignal(runAll(), () => stop.abort());
  const passed = results.filter(({ run }) => run && !run.failure && !run.error).length;
  await print(`${passed} of ${results.length} passed, within ${tolerance} ms. The results are in ${values.out}`);
  return passed === results.length ? 0 : 1;
}
