import { expect, it } from "vitest";
import { REACHES, measureReach } from "../../src/lab/sim/reach.js";
import { core } from "../sim/support.js";
import { sized } from "../support/seed.js";

const MOST_MESSAGES: Record<string, number> = { "crowded-entry": 90, "crowded-merge": 150, alert: 30 };

it.each(REACHES.flatMap((reach) => reach.judged.map((cast) => ({ ...reach, cast }))))(
  "$name, $cast: in time, and with few messages",
  (reach) => {
    const trials = reach.rest > 1 ? sized(10, 30) : 100;
    const { time, messages } = measureReach(core, reach, reach.cast, { trials, seed: 1 });
    expect(time).toBeGreaterThan(0);
    expect(time).toBeLessThanOrEqual(reach.target);
    expect(messages).toBeLessThanOrEqual(MOST_MESSAGES[reach.name] ?? 60);
  },
);

it.each(REACHES)("$name takes the standard alone seconds", (reach) => {
  const { time } = measureReach(core, reach, "standard", { trials: 3, seed: 1 });
  expect(time).toBeGreaterThan(3000);
  expect(time).toBeLessThan(Infinity);
});
