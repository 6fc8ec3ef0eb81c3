/** One measured number. */
export interface Figure {
  name: string;
  value: number;
  unit: string;
  /** The target, if the figure has one. */
  atMost?: number;
  atLeast?: number;
}

/** What the file of each benchmark exports. */
export interface Benchmark {
  measure(): Promise<Figure[]>;
}

export const meetsTarget = ({ value, atMost = Infinity, atLeast = -Infinity }: Figure) =>
  value <= atMost && value >= atLeast;
