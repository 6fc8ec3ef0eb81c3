import { loadSimCore } from "../../src/lab/sim/core.js";
import { History } from "../../src/lab/sim/history.js";
import { Meter } from "../../src/lab/sim/meter.js";
import { checkScenario } from "../../src/lab/sim/scenario.js";
import { type Observer, simulate } from "../../src/lab/sim/simulate.js";

export const core = await loadSimCore();

export const press = (at: number, radios: string | string[], hold?: number) => ({ at, do: "ptt-down", radios, hold });

/** Runs a scenario, given as in a file. `sent` words each floor message, such as "100 a Floor Request". */
export function run(scenario: object, ...observers: Observer[]) {
  const history = new History();
  const meter = new Meter();
  const sent: string[] = [];
  const tap: Observer = {
    sent({ now }, { name }, packet) {
      if (packet.in === "datagram") sent.push(`${now} ${name} ${core.decode(packet.datagram)[0]!.type}`);
    },
  };
  simulate(core, checkScenario({ version: 1, ...scenario }, ""), [history, meter, tap, ...observers]);
  return { history, report: meter.report, sent, talkers: history.talkers.at(-1)!.names };
}
