import type { Scenario } from "./scenario.js";

/** Whether radio number `to` is near enough to hear radio number `from`. */
export type InRange = (from: number, to: number) => boolean;

export function rangeOf({ range, radios }: Scenario): InRange {
  if (!range) return () => true;
  const { line = 0, groups = [] } = range;
  const size = radios.length;
  const numbers = new Map(radios.map(({ name }, index) => [name, index]));
  const sharesGroup = new Uint8Array(size * size);
  for (const group of groups) {
    const members = group.flatMap((name) => numbers.get(name) ?? []);
    for (const from of members) for (const to of members) sharesGroup[from * size + to] = 1;
  }
  return (from, to) => Math.abs(from - to) <= line || sharesGroup[from * size + to] === 1;
}
