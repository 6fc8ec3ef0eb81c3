// The two tables of `mcptt sim`. Each resolves to the exit status: 1 if a target is missed.

import { jsonLine } from "../core/printable.js";
import type { SimCore } from "../lab/sim/core.js";
import { meetsTarget } from "../lab/sim/figures.js";
import { CASTS, REACHES, measureReach } from "../lab/sim/reach.js";
import type { Observer } from "../lab/sim/simulate.js";
import { MODES } from "../lab/sim/situations.js";
import { SITUATIONS, judgedModes, measure } from "../lab/sim/table.js";
import { figureLine, reachHead, reachLines, tableHead } from "../lab/sim/wording.js";
import { print } from "./command.js";
import type { Progress } from "./progress.js";

export interface TableOptions {
  trials: number;
  seed: number;
  json: boolean;
  progress: Progress;
}

/** Rows differ too much in their cost for a share of the time. */
function paceOf<Row>(progress: Progress, rows: Row[], row: Row, column: string): Observer {
  const words = `situation ${rows.indexOf(row) + 1} of ${rows.length}, ${column}`;
  return { sent: () => progress.update(words), ended: () => progress.update(words) };
}

export async function printTable(core: SimCore, { trials, seed, json, progress }: TableOptions): Promise<number> {
  let status = 0;
  if (!json) await print(tableHead);
  for (const situation of SITUATIONS) {
    if (!json) await print(situation.title);
    const columns = MODES.map((mode) =>
      measure(core, situation, mode, trials, seed, paceOf(progress, SITUATIONS, situation, mode)),
    );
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

export async function printReach(core: SimCore, { trials, seed, json, progress }: TableOptions): Promise<number> {
  let status = 0;
  if (!json) await print(reachHead);
  for (const reach of REACHES) {
    const { name: situation, target, judged } = reach;
    const cells = CASTS.map((cast) => {
      const pace = paceOf(progress, REACHES, reach, cast);
      return { cast, ...measureReach(core, reach, cast, { trials, seed, pace }) };
    });
    const met = cells.every(({ cast, time }) => time <= target || !judged.includes(cast));
    if (!met) status = 1;
    const byCast = Object.fromEntries(cells.map(({ cast, ...figures }) => [cast, figures]));
    const lines = json ? [jsonLine({ situation, ...byCast, target, judged, met })] : reachLines(reach, cells, met);
    for (const line of lines) await print(line);
  }
  return status;
}
