// The simulator's traces as scenarios, for what only our extensions send.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { checkScenario, traceScenario } from "../../src/lab/sim/index.js";
import { press } from "../sim/support.js";
import { scratchFolder } from "../support/cli.js";
import { core, model, runAtOnce } from "./model.js";

const inLine = (c: object, hold = 1500) => ({
  range: { line: 1 },
  radios: [{ name: "a" }, { name: "b" }, { name: "c", ...c }],
  events: [press(100, "a", hold), press(800, "c", 2000)],
});

const RIVALS = {
  radios: [
    { name: "a", ssrc: 1 },
    { name: "b", ssrc: 2, standard: true },
  ],
  events: [
    { at: 0, do: "partition", radios: "a" },
    press(100, "a", 2500),
    press(500, "b", 2000),
    { at: 1000, do: "heal" },
  ],
};

function traceFile(keys: object, place: number) {
  const scenario = checkScenario({ version: 1, duration: 4000, ...keys }, "");
  const { config, lines } = traceScenario(core, scenario)[place];
  const path = join(scratchFolder(), "radio.jsonl");
  writeFileSync(path, [{ config }, ...lines].map((line) => JSON.stringify(line)).join("\n"));
  return path;
}

it.each([
  ["a witness that tells a radio to wait", inLine({}), 1, "Floor Deny never came"],
  ["a witness that denies", inLine({ queueCapacity: 0 }), 1, "Floor Deny never came"],
  ["a radio that waits on a witness's word", inLine({}), 2, "Floor Queue Position Request never came"],
  ["a listener that asks who talks", inLine({ callType: "emergency" }), 1, "Floor Queue Position Request never came"],
  ["a talker that is asked, and told to stop", inLine({ callType: "emergency" }, 3700), 0, /in place of Floor Taken$/],
  ["a talker that challenges", RIVALS, 0, "Floor Request never came"],
])("the trace of %s passes our device, and fails a standard-only one", async (_, keys, place, failure) => {
  const path = traceFile(keys, place);
  const ours = await runAtOnce(path, model());
  expect(ours.failure ?? ours.error, ours.table.join("\n")).toBeUndefined();
  expect((await runAtOnce(path, model({ settings: { standard: true } }))).failure).toMatch(failure);
});
