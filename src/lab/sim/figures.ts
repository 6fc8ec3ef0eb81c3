// A line of the table: what is measured, and what it must reach.

export interface Figure {
  label: string;
  /** The key in a trial's figures, and how to sum it up over the trials. */
  of: string;
  as: "share" | "mean" | "max";
  unit?: "ms" | "in 100";
  /** What the modes that are judged must reach. */
  target?: { atMost: number } | { atLeast: number };
}

export const longest = (label: string, of: string, atMost?: number): Figure => ({
  label,
  of,
  as: "max",
  unit: "ms",
  ...(atMost === undefined ? {} : { target: { atMost } }),
});
export const always = (label: string, of: string, atLeast: number = 1): Figure => ({
  label,
  of,
  as: "share",
  target: { atLeast },
});

export function sumUp(values: number[], as: Figure["as"]): number {
  if (as === "max") return values.reduce((most, value) => Math.max(most, value), 0);
  return values.length && values.reduce((sum, value) => sum + value) / values.length;
}

export function meetsTarget({ target }: Figure, value: number): boolean {
  return !target || ("atMost" in target ? value <= target.atMost : value >= target.atLeast);
}
