import { jsonLine } from "../core/printable.js";
import type { RadioCore } from "../core/radio-core.js";
import { builtInScenarios, loadScenario } from "../lab/sim/built-in.js";
import { meetsTarget } from "../lab/sim/figures.js";
import { writeCall } from "../lab/sim/files.js";
import { Meter, type Report } from "../lab/sim/meter.js";
import { type Scenario, standardOnly } from "../lab/sim/scenario.js";
import { measureShift } from "../lab/sim/shift.js";
import { runTrials } from "../lab/sim/simulate.js";
import { MODES } from "../lab/sim/situations.js";
import { SITUATIONS, TRIALS_IN_A_SHIFT, judgedModes, measure } from "../lab/sim/table.js";
import { figureLine, reportLines, tableHead } from "../lab/sim/wording.js";
import { loadRadioCore } from "../modules.js";
import { UsageError, parseFlags, print, required, wholeNumber } from "./command.js";

const TABLE_TRIALS = 1000;
const MOST_TRIALS = 1_000_000;

export const help = `
Usage: mcptt sim [--seed N] [--trials N] [--standard] [--out DIR] [--json] SCENARIO
       mcptt sim --table [--seed N] [--trials N] [--json]
       mcptt sim --show NAME

Simulates an off-network call on the shipped module, and reports access time, double talk and speech heard.
SCENARIO is a file (see docs/simulator.md), - for standard input, or one of:

${[...builtInScenarios].map(([name, { description }]) => `  ${name.padEnd(16)}${description}`).join("\n")}

  --seed N      the same seed gives the same result (default: the scenario's, or 1)
  --trials N    how many calls to run (default: 1, and ${TABLE_TRIALS} for each cell of the table,
                where a shift of an hour counts as ${TRIALS_IN_A_SHIFT})
  --standard    turn the extensions off in every radio
  --out DIR     write the first trial's call.pcap, and a trace NAME.jsonl for each radio
  --json        print JSON lines
  --table       compare the standard's machine with the extensions; exits with 1 if they miss a target
  --show NAME   print a built-in scenario, as the start of your own
`;

const FLAGS = {
  seed: { type: "string" },
  trials: { type: "string" },
  standard: { type: "boolean" },
  out: { type: "string" },
  json: { type: "boolean" },
  table: { type: "boolean" },
  show: { type: "string" },
} as const;

async function show(name: string): Promise<number> {
  const scenario = builtInScenarios.get(name);
  if (!scenario)
    throw new UsageError(`--show is "${name}", but must be one of ${[...builtInScenarios.keys()].join(", ")}`);
  for (const line of JSON.stringify(scenario, null, 2).split("\n")) await print(line);
  return 0;
}

async function printTable(core: RadioCore, trials: number, seed: number, json: boolean): Promise<number> {
  let status = 0;
  if (!json) await print(tableHead);
  for (const situation of SITUATIONS) {
    if (!json) await print(situation.title);
    const columns = MODES.map((mode) => measure(core, situation, mode, trials, seed));
    for (const [index, figure] of situation.figures.entries()) {
      const values = columns.map((column) => column[index] ?? NaN);
      const met = judgedModes(situation).every((mode) => meetsTarget(figure, values[MODES.indexOf(mode)] ?? NaN));
      if (!met) status = 1;
      const byMode = Object.fromEntries(MODES.map((mode, column) => [mode, values[column]]));
      const { label, unit, target } = figure;
      await print(
        json
          ? jsonLine({ situation: situation.name, figure: label, unit, ...byMode, target, met })
          : figureLine(figure, values, met),
      );
    }
  }
  return status;
}

function reportOn(core: RadioCore, scenario: Scenario, trials: number): Report {
  if (scenario.users) return measureShift(core, scenario, trials);
  const meter = new Meter();
  runTrials(core, scenario, trials, [meter]);
  return meter.report;
}

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, FLAGS, 1);
  const seed = wholeNumber("--seed", values.seed, 0, 2 ** 32 - 1);
  const trials = wholeNumber("--trials", values.trials, 1, MOST_TRIALS);
  if (values.show !== undefined) return show(values.show);
  const core = await loadRadioCore();
  if (values.table) {
    if (positionals.length || values.standard || values.out !== undefined) {
      throw new UsageError("--table takes no SCENARIO, --standard or --out");
    }
    return printTable(core, trials ?? TABLE_TRIALS, seed ?? 1, values.json ?? false);
  }

  const loaded = await loadScenario(required(positionals[0], "SCENARIO"));
  const scenario = { ...(values.standard ? standardOnly(loaded) : loaded), seed: seed ?? loaded.seed };
  if (values.out !== undefined) await writeCall(core, scenario, values.out);
  const report = reportOn(core, scenario, trials ?? 1);
  for (const line of values.json ? [jsonLine({ seed: scenario.seed, ...report })] : reportLines(report))
    await print(line);
  return 0;
}
