/** Who should be in a call, and is not. A user may have joined with more than one radio. */
export class Roster {
  readonly absent: Set<string>;
  /** The absent ones whom the call waits for. */
  readonly awaited: Set<string>;
  private readonly required: Set<string>;
  private readonly radios: Map<string, number>;

  constructor(affiliated: string[], required: "all" | string[]) {
    this.required = new Set(required === "all" ? affiliated : required);
    this.awaited = new Set(this.required);
    this.absent = new Set([...affiliated, ...this.required]);
    this.radios = new Map([...this.absent].map((user) => [user, 0]));
  }

  count(user: string, change: 1 | -1): void {
    const before = this.radios.get(user);
    if (before === undefined) return;
    this.radios.set(user, before + change);
    if (before + change > 0) {
      this.absent.delete(user);
      this.awaited.delete(user);
    } else {
      this.absent.add(user);
      if (this.required.has(user)) this.awaited.add(user);
    }
  }

  /** From now on the call waits for nobody. */
  waive(): void {
    if (this.required.size === 0) return;
    this.required.clear();
    this.awaited.clear();
  }
}

/** Shared by the calls that have no list of members, since nothing changes it. */
export const NO_ROSTER = new Roster([], []);
