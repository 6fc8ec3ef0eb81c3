// What ICMP has said of a destination. Nothing tells of its return, so a report counts only until it is not repeated.

/** A host sends about one report a second. For one that is switched off, each takes the 3 s in which ARP gives up. */
const LASTS_MS = { refused: 2500, unreachable: 4500 };

export class Absence {
  isRefused = false;
  private until = -Infinity;

  get isCurrent(): boolean {
    return performance.now() < this.until;
  }

  note(isRefused: boolean): void {
    this.isRefused = isRefused;
    this.until = performance.now() + (isRefused ? LASTS_MS.refused : LASTS_MS.unreachable);
  }

  forget(): void {
    this.until = -Infinity;
  }
}
