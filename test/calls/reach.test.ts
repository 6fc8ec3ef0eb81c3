import { expect, it } from "vitest";
import { loadCallsCore } from "../../src/modules.js";
import { alert, lateEntry, merge, reach, upgrade } from "./reach.js";

const core = await loadCallsCore();
const ours = () => false;
const TRIALS = Number(process.env.TRIALS ?? 100);

it.each([
  ["a newcomer hears a lone talker", lateEntry(1), ours, 500, 60],
  ["a newcomer hears one of 19", lateEntry(19), ours, 500, 90],
  ["a newcomer hears a lone standard talker", lateEntry(1), (index: number) => index === 0, 500, 60],
  ["two lone talkers' calls merge", merge(1, "both"), ours, 1000, 60],
  ["two calls merge while only the winner talks", merge(1, "winner"), ours, 1000, 60],
  ["two calls merge while only the loser talks", merge(1, "loser"), ours, 1000, 60],
  ["two calls of ten merge", merge(10, "both"), ours, 1000, 150],
  ["our call merges into a standard one", merge(1, "both"), (index: number) => index === 0, 1000, 60],
  ["a standard call merges into ours", merge(1, "both"), (index: number) => index === 1, 1000, 60],
  ["20 radios know an upgrade", upgrade, ours, 1000, 60],
  [
    "20 radios, half of them standard, know a standard radio's upgrade",
    upgrade,
    (index: number) => index < 10,
    1000,
    60,
  ],
  ["20 radios know an alert", alert, ours, 1000, 30],
  ["19 standard radios know our alert", alert, (index: number) => index > 0, 1000, 30],
])("%s, in time and with few messages", (name, trial, mix, time, messages) => {
  const reached = reach(core, trial, mix, TRIALS);
  if (process.env.TRIALS) console.log(name, reached);
  expect(reached.time).toBeLessThanOrEqual(time);
  expect(reached.messages).toBeLessThanOrEqual(messages);
});

it("the standard alone takes seconds", () => {
  for (const trial of [lateEntry(1), merge(1, "both"), upgrade, alert]) {
    expect(reach(core, trial, () => true, 5).time).toBeGreaterThan(3000);
  }
});
