// The emergency alert (12.2): one function a state, and one for what both do. A trigger without a case is ignored.

import { MonpCause, MonpOutput, MonpSetting, MonpState, MonpType, MonpVerdict } from "../../monp-abi";
import { AlertList, UNLISTED } from "./alert-list";
import { Control } from "./control";
import { Text, sameText } from "./text";
import { On } from "./trigger";

@inline export function listOf(alert: Control): AlertList {
  return changetype<AlertList>(alert.table);
}

export function sendAbout(alert: Control, type: MonpType, user: Text): void {
  alert.call.originator = user;
  alert.send(type);
}

export function hearsOfMe(alert: Control): bool {
  return sameText(alert.heard.originator, alert.me);
}

function sendAlert(alert: Control): void {
  sendAbout(alert, MonpType.Alert, alert.me);
  alert.start(MonpSetting.Tfe2);
}

function remove(alert: Control, place: i32, cause: MonpCause): void {
  listOf(alert).timers.stop(place);
  alert.tellText(MonpOutput.AlertEnded, cause, listOf(alert).setAside(place));
}

/** The place whose TFE1 is due first, in a list that is not empty. */
function firstToLapse(alert: Control): i32 {
  const timers = listOf(alert).timers;
  let first = ctz(timers.running);
  for (let rest = timers.running; rest; rest &= rest - 1) {
    if (timers.left(ctz(rest), alert.now) < timers.left(first, alert.now)) first = ctz(rest);
  }
  return first;
}

/** The machine's one TFE1 stands for the earliest in the list. */
function watchList(alert: Control): void {
  const timers = listOf(alert).timers;
  alert.stop(MonpSetting.Tfe1);
  if (timers.running) alert.startFor(MonpSetting.Tfe1, timers.left(firstToLapse(alert), alert.now));
}

/** Lists the user of the heard ALERT, or keeps them listed. Returns their place. */
export function list(alert: Control): i32 {
  const users = listOf(alert);
  let place = users.find(alert.heard.originator);
  const isNew = place == UNLISTED;
  if (isNew) {
    place = users.placeForNewcomer();
    if (users.timers.isRunning(place)) remove(alert, place, MonpCause.Displaced);
    users.add(place, alert.heard.originator, (alert.value & MonpVerdict.KnownUser) != 0);
  }
  users.timers.start(place, alert.now + alert.setting(MonpSetting.Tfe1));
  watchList(alert);
  alert.tellHeard(MonpOutput.Alert, u32(isNew));
  return place;
}

export function acknowledge(alert: Control, place: i32): void {
  const entry = listOf(alert).at(place);
  entry.acknowledgements++;
  entry.acknowledgedAt = alert.now;
  sendAbout(alert, MonpType.AlertAck, entry.user);
}

function hearAlert(alert: Control): void {
  if (hearsOfMe(alert)) return;
  const place = list(alert);
  if (listOf(alert).at(place).acknowledgements == 0) acknowledge(alert, place);
}

function hearCancel(alert: Control): void {
  const place = listOf(alert).find(alert.heard.originator);
  if (place == UNLISTED) return;
  remove(alert, place, MonpCause.Released);
  sendAbout(alert, MonpType.AlertCancelAck, alert.heard.originator);
  watchList(alert);
}

function either(alert: Control, on: On): void {
  switch (on) {
    case On.Alert:
      return hearAlert(alert);
    case On.AlertCancel:
      return hearCancel(alert);
    case On.Tfe1:
      remove(alert, firstToLapse(alert), MonpCause.Expired);
      return watchList(alert);
  }
}

/** E1 */
function noAlert(alert: Control, on: On): void {
  if (on != On.UserCalls) return either(alert, on);
  alert.become(MonpState.Alerting);
  sendAlert(alert);
}

/** E2 */
function alerting(alert: Control, on: On): void {
  switch (on) {
    case On.Tfe2:
      return sendAlert(alert);
    case On.AlertAck:
      if (hearsOfMe(alert)) alert.tellText(MonpOutput.Acknowledged, 0, alert.heard.sender);
      return;
    case On.UserLeaves:
      alert.stop(MonpSetting.Tfe2);
      alert.become(MonpState.Idle);
      return sendAbout(alert, MonpType.AlertCancel, alert.me);
    default:
      return either(alert, on);
  }
}

export function handle(alert: Control, on: On): void {
  if (alert.state == MonpState.Idle) noAlert(alert, on);
  else alerting(alert, on);
}
