// What the import has to say besides the settings.

const MOST_NAMED = 5;

/** "a, b, c and 2 more" */
export function some(names: string[], most: number = MOST_NAMED): string {
  const others = names.length - most;
  return names.slice(0, most).join(", ") + (others > 0 ? ` and ${others} more` : "");
}

/** What is said of several subjects takes one line. */
export class Notes {
  private readonly assumptions = new Map<string, Set<string>>();
  private readonly warnings = new Map<string, Set<string>>();

  /** The documents do not say, and the settings hold a guess. */
  assume(subject: string, message: string): void {
    this.assumptions.set(message, (this.assumptions.get(message) ?? new Set<string>()).add(subject));
  }

  /** The result may not be what the operator or the user expects. */
  warn(subject: string, message: string): void {
    this.warnings.set(message, (this.warnings.get(message) ?? new Set<string>()).add(subject));
  }

  /** The warnings come last, where they are seen. */
  get lines(): string[] {
    const linesOf = (kind: string, notes: Map<string, Set<string>>): string[] =>
      [...notes].map(([message, subjects]) => `${kind}: ${some([...subjects])}: ${message}`);
    return [...linesOf("assumed", this.assumptions), ...linesOf("warning", this.warnings)];
  }
}
