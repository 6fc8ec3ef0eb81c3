// The time to get an idle floor from a server and to give it back, at 10 % loss and 30 ms each way. The clock is
// simulated, so the figures are the same on every machine.

import { type Setup, measureTurns, percentile, shareWithin, timesOf } from "../server/access.js";
import type { Figure } from "./benchmark.js";

const LINK = { delay: 30, loss: 0.1 };
const TURNS = 6000;
const TARGET_MS = 300;

interface Trial {
  name: string;
  setup: Partial<Setup>;
  turnsInCall: number;
  hasTarget: boolean;
}

const TRIALS: Trial[] = [
  { name: "standard", setup: { standard: true }, turnsInCall: 100, hasTarget: false },
  { name: "extended", setup: {}, turnsInCall: 100, hasTarget: true },
  { name: "extended, calls of 6 turns", setup: {}, turnsInCall: 6, hasTarget: true },
  { name: "standard, first press", setup: { standard: true }, turnsInCall: 1, hasTarget: false },
  { name: "extended, first press", setup: {}, turnsInCall: 1, hasTarget: true },
  // Nothing then tells a loss from a slow link, so the radio waits as the standard does.
  { name: "extended, first press, no greeting", setup: { greets: false }, turnsInCall: 1, hasTarget: false },
];

function figuresOf({ name, setup, turnsInCall, hasTarget }: Trial): Figure[] {
  const turns = measureTurns({ ...LINK, ...setup }, TURNS / turnsInCall, turnsInCall);
  return (["access", "release"] as const).flatMap((kind) => {
    const times = timesOf(turns, kind);
    const at = (share: number) => ({
      name: `${kind}, ${name}: p${100 * share}`,
      value: percentile(times, share),
      unit: "ms",
    });
    return [
      at(0.5),
      { ...at(0.95), ...(hasTarget && { atMost: TARGET_MS }) },
      at(0.99),
      { name: `${kind}, ${name}: within ${TARGET_MS} ms`, value: 100 * shareWithin(times, TARGET_MS), unit: "%" },
    ];
  });
}

export const measure = (): Promise<Figure[]> => Promise.resolve(TRIALS.flatMap(figuresOf));
