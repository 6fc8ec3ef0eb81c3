// The emergency alert with our extensions. docs/embedding/call-control.md lists the rules.

import { MonpState, MonpType } from "../../../monp-abi";
import { acknowledge, hearsOfMe, list, listOf, handle as standard } from "../alert";
import { Control } from "../control";
import { On, Timer } from "../trigger";
import { repeat, startRepeats } from "./repeats";

const ACKNOWLEDGEMENTS: u32 = 4;
/** Longer than the quick repeats of one alert last. */
const ACKNOWLEDGEMENT_GAP: u32 = 2000;

/** Twenty radios that answer at once collide, and a flood of alerts would be answered twenty times over. */
function awaitTurn(alert: Control): void {
  if (!alert.runs(Timer.Acknowledge)) alert.startWithin(Timer.Acknowledge, 50, 250);
}

/** The standard acknowledges once, so one loss hides this radio from the sender for good. */
function hearAlert(alert: Control): void {
  if (hearsOfMe(alert)) return;
  const place = list(alert);
  const entry = listOf(alert).at(place);
  if (entry.acknowledgements >= ACKNOWLEDGEMENTS) return;
  if (entry.acknowledgements && alert.now - entry.acknowledgedAt < ACKNOWLEDGEMENT_GAP) return;
  listOf(alert).owed |= 1 << place;
  awaitTurn(alert);
}

function acknowledgeNext(alert: Control): void {
  const users = listOf(alert);
  const owed = users.owed & users.timers.running;
  users.owed = owed & (owed - 1);
  if (owed) acknowledge(alert, ctz(owed));
  if (users.owed) awaitTurn(alert);
}

/** The others may lack the alert: the user raises it again, the link was down, or another radio has cancelled it. */
function isAlertInDoubt(alert: Control, on: On): bool {
  if (alert.state != MonpState.Alerting) return false;
  return on == On.UserCalls || on == On.LinkUp || (on == On.AlertCancel && hearsOfMe(alert));
}

export function handle(alert: Control, on: On): void {
  const state = alert.state;
  switch (on) {
    case On.Alert:
      return hearAlert(alert);
    case On.AcknowledgeDue:
      return acknowledgeNext(alert);
    case On.RepeatDue:
      alert.call.originator = alert.me;
      return repeat(alert, state == MonpState.Alerting ? MonpType.Alert : MonpType.AlertCancel);
  }
  standard(alert, on);
  if (alert.state != state || isAlertInDoubt(alert, on)) startRepeats(alert);
}
