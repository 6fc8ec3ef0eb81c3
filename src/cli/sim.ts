import { jsonLine } from "../core/printable.js";
import { builtInScenarios, loadScenario } from "../lab/sim/built-in.js";
import { loadSimCore } from "../lab/sim/core.js";
import { writeCall } from "../lab/sim/files.js";
import { reportOn, runsInATrial } from "../lab/sim/report.js";
import { type Scenario, standardOnly } from "../lab/sim/scenario.js";
import type { Call, Observer } from "../lab/sim/simulate.js";
import { TRIALS_IN_A_SHIFT } from "../lab/sim/table.js";
import { reportLines } from "../lab/sim/wording.js";
import { UsageError, parseFlags, print, required, warn, wholeNumber } from "./command.js";
import { type Progress, startProgress } from "./progress.js";
import { printReach, printTable } from "./sim-tables.js";

const TABLE_TRIALS = 1000;
const MOST_TRIALS = 1_000_000;

export const help = `
Usage: mcptt sim [--seed N] [--trials N] [--standard] [--out DIR] [--json] SCENARIO
       mcptt sim --table [--seed N] [--trials N] [--json]
       mcptt sim --reach [--seed N] [--trials N] [--json]
       mcptt sim --show NAME

Simulates an off-network call on the shipped modules, and reports access time, double talk and speech heard.
SCENARIO is a file (see docs/testing/simulator.md), - for standard input, or one of:

${[...builtInScenarios].map(([name, { description }]) => `  ${name.padEnd(16)}${description}`).join("\n")}

  --seed N      the same seed gives the same result (default: the scenario's, or 1)
  --trials N    how many calls to run (default: 1, and ${TABLE_TRIALS} for each cell of a table,
                where a shift of an hour counts as ${TRIALS_IN_A_SHIFT})
  --standard    turn the extensions off in every radio
  --out DIR     write the first trial's call.pcap, and a trace NAME.jsonl for each radio
  --json        print JSON lines
  --table       compare the standard's machine with the extensions; exits with 1 if they miss a target
  --reach       the same for call control: late entry, merging, upgrades and alerts at 30 % loss
  --show NAME   print a built-in scenario, as the start of your own
`;

const FLAGS = {
  seed: { type: "string" },
  trials: { type: "string" },
  standard: { type: "boolean" },
  out: { type: "string" },
  json: { type: "boolean" },
  table: { type: "boolean" },
  reach: { type: "boolean" },
  show: { type: "string" },
} as const;

async function show(name: string): Promise<number> {
  const scenario = builtInScenarios.get(name);
  if (!scenario)
    throw new UsageError(`--show is "${name}", but must be one of ${[...builtInScenarios.keys()].join(", ")}`);
  for (const line of JSON.stringify(scenario, null, 2).split("\n")) await print(line);
  return 0;
}

/** Follows so many runs of the scenario. */
function paceOf(progress: Progress, { clock, duration }: Scenario, runs: number): Observer {
  let done = 0;
  const update = ({ now }: Call): void => progress.update((done + (now - clock) / duration) / runs);
  return { sent: update, handledCall: update, ended: () => progress.update(++done / runs) };
}

async function during<T>(label: string, job: (progress: Progress) => T | Promise<T>): Promise<T> {
  const progress = startProgress(label);
  try {
    return await job(progress);
  } finally {
    progress.end();
  }
}

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, FLAGS, 1);
  const { out, json = false } = values;
  const seed = wholeNumber("--seed", values.seed, 0, 2 ** 32 - 1);
  const trials = wholeNumber("--trials", values.trials, 1, MOST_TRIALS);
  if (values.show !== undefined) return show(values.show);
  const core = await loadSimCore();
  if (values.table || values.reach) {
    if (values.table && values.reach) throw new UsageError("give either --table or --reach");
    if (positionals.length || values.standard || out !== undefined) {
      throw new UsageError(`--${values.table ? "table" : "reach"} takes no SCENARIO, --standard or --out`);
    }
    const options = { trials: trials ?? TABLE_TRIALS, seed: seed ?? 1, json };
    return during("Measuring", (progress) => (values.table ? printTable : printReach)(core, { ...options, progress }));
  }

  const loaded = await loadScenario(required(positionals[0], "SCENARIO"));
  const scenario = { ...(values.standard ? standardOnly(loaded) : loaded), seed: seed ?? loaded.seed };
  const count = trials ?? 1;
  const report = await during("Simulating", (progress) => {
    const pace = paceOf(progress, scenario, count * runsInATrial(scenario) + (out === undefined ? 0 : 1));
    if (out !== undefined) writeCall(core, scenario, out, { observers: [pace], warn });
    return reportOn(core, scenario, count, pace);
  });
  for (const line of json ? [jsonLine({ seed: scenario.seed, ...report })] : reportLines(report)) await print(line);
  return 0;
}
