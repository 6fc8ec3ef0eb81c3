// How long the call's requests took to be granted.

import type { Access, Lane } from "./call.js";

/** TS 22.179 asks for this access time in 95 % of requests. */
export const ACCESS_TARGET_MS = 300;

/** A wait in a queue is not an access time. Where radios kept traces, only theirs count. */
export function accessOf(lanes: Lane[]): Access {
  const traced = lanes.filter(({ inferred }) => !inferred);
  const times = (traced.length > 0 ? traced : lanes)
    .flatMap(({ states }) =>
      states.flatMap(([from, to, state], index) => {
        const [next, , outcome] = states[index + 1] ?? [];
        return state === "pending-request" && outcome === "has-permission" && next === to ? to - from : [];
      }),
    )
    .sort((a, b) => a - b);
  const percentile = (share: number): number => times[Math.ceil(share * times.length) - 1] ?? 0;
  return {
    target: ACCESS_TARGET_MS,
    granted: times.length,
    inTime: times.filter((time) => time <= ACCESS_TARGET_MS).length,
    median: percentile(0.5),
    percentile95: percentile(0.95),
    longest: percentile(1),
    inferred: traced.length === 0,
  };
}
