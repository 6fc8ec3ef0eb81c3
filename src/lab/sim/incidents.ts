import type { Agenda } from "./agenda.js";
import type { CallLayer } from "./call-layer.js";
import type { Random } from "./random.js";
import type { Habits } from "./scenario.js";

/** What a user with call control does besides pressing: alerts, upgrades and leaves, each at its own random times. */
export function planIncidents(calls: CallLayer, habits: Habits, agenda: Agenda, random: Random): void {
  const { alerts, upgrades, leaves, emergency = 30_000 } = habits;
  const kinds: [mean: number | undefined, begin: () => void, end?: () => void][] = [
    [alerts, () => calls.setAlert(true), () => calls.setAlert(false)],
    [upgrades, () => calls.ask({ in: "call", callType: "emergency" }), () => calls.ask({ in: "downgrade" })],
    [leaves, () => calls.ask({ in: "leave" })],
  ];
  for (const [kind, [mean, begin, end]] of kinds.entries()) {
    if (mean === undefined) continue;
    const times = random.branch(kind);
    const wait = (): void =>
      agenda.after(1 + times.exponential(mean), () => {
        begin();
        agenda.after(end ? emergency : 0, () => {
          end?.();
          wait();
        });
      });
    wait();
  }
}
