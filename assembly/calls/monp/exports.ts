// The exports of call control. A Control is the address of memory that the host set aside.

import { Status } from "../../abi";
import { NO_TIMER } from "../../floor/timers";
import { MonpInput, MonpKind, MonpLimit, MonpRecord, MonpSetting, MonpText } from "../../monp-abi";
import { clearWords, copyBytes } from "../../wire/bytes";
import { handle as standardAlert } from "./alert";
import { AlertList } from "./alert-list";
import { handle as standardBroadcast } from "./broadcast";
import { Control } from "./control";
import { handle as extendedAlert } from "./extensions/alert";
import { handle as extendedBroadcast } from "./extensions/broadcast";
import { TALKERS_SIZE } from "./extensions/finding";
import { handle as extendedGroup } from "./extensions/group";
import { handle as extendedPrivate } from "./extensions/private";
import { handle as standardGroup } from "./group/states";
import { checkInput, triggerOf } from "./inputs";
import { handle as standardPrivate } from "./private/states";
import { DEFAULTS, DEFAULTS_SIZE, checkSetting } from "./settings";
import { textAt } from "./text";
import { FIRST_TIMER, On } from "./trigger";

/** The bytes that a machine of call control needs, or Status.OutOfRange. */
export function monpSize(kind: MonpKind): isize {
  if (u32(kind) > u32(MonpKind.Alert)) return Status.OutOfRange;
  return Control.size + (kind == MonpKind.Alert ? AlertList.size : TALKERS_SIZE);
}

/** Sets up a machine with the default settings. It takes no input until it has MonpText.User and Party. */
export function monpInit(control: Control, kind: MonpKind): Status {
  const size = monpSize(kind);
  if (size < 0) return Status.OutOfRange;
  clearWords(changetype<usize>(control), size);
  copyBytes(control.settings, DEFAULTS, DEFAULTS_SIZE);
  control.kind = kind;
  return Status.Ok;
}

/** Allowed at any time. A running timer keeps its deadline. */
export function monpSet(control: Control, key: MonpSetting, value: u32): Status {
  const status = checkSetting(key, value);
  if (status == Status.Ok) store<u32>(control.settings + (key << 2), value);
  return status;
}

/** Where each MonpText is kept, and its limit. */
const ELEMENTS = memory.data<i32>([
  MonpRecord.Sender,
  MonpRecord.Group,
  MonpRecord.Organization,
  0,
  MonpRecord.Location,
]);
const LIMITS = memory.data<i32>([MonpLimit.Id, MonpLimit.Id, MonpLimit.Id, MonpLimit.Sdp, MonpLimit.Location]);

/** Copies the bytes. Allowed at any time. */
export function monpSetText(control: Control, key: MonpText, bytes: usize, length: usize): Status {
  if (u32(key) > u32(MonpText.Location)) return Status.UnknownSetting;
  if (length > usize(load<i32>(LIMITS + (key << 2)))) return Status.TooLong;
  if (key == MonpText.Sdp) control.keepOwnSdp(textAt(bytes, length));
  else control.keep(load<i32>(ELEMENTS + (key << 2)), textAt(bytes, length));
  return Status.Ok;
}

function dispatch(control: Control, on: On): void {
  const isStandard = control.has(MonpSetting.Standard);
  switch (control.kind) {
    case MonpKind.Group:
      return isStandard ? standardGroup(control, on) : extendedGroup(control, on);
    case MonpKind.Broadcast:
      return isStandard ? standardBroadcast(control, on) : extendedBroadcast(control, on);
    case MonpKind.Private:
      return isStandard ? standardPrivate(control, on) : extendedPrivate(control, on);
    default:
      return isStandard ? standardAlert(control, on) : extendedAlert(control, on);
  }
}

/** `utc` is in seconds since 1970, and `random` is 32 new random bits. Returns a Status or a MonpStatus. */
export function monpInput(
  control: Control,
  now: u32,
  utc: u32,
  random: u32,
  input: MonpInput,
  value: u32,
  bytes: usize,
  length: usize,
): i32 {
  control.outbox.clear();
  control.value = value;
  control.datagram = textAt(bytes, length);
  const status = checkInput(control, input);
  if (status < 0) return status;
  const timer = control.timers.expire(now);
  control.now = now;
  control.utc = utc;
  control.random = random;
  control.call.refreshInterval = control.setting(MonpSetting.Tfg2);
  dispatch(control, timer == NO_TIMER ? triggerOf(control, input) : FIRST_TIMER + timer);
  return timer == NO_TIMER ? Status.Ok : Status.TimerFired;
}

/** The address of the next OutputRecord of the last input, or 0. Its kind is a MonpOutput. */
export function monpOutput(control: Control): usize {
  return control.outbox.next();
}

/** The milliseconds until the machine needs a MonpInput.Tick, or -1 if no timer runs. */
export function monpWait(control: Control, now: u32): i32 {
  return control.timers.wait(now);
}
