// Checks an input, and whether a message concerns this machine, before a state sees it.

import { CallType, Input, Limit, Status } from "../../abi";
import {
  MonpCallType,
  MonpInput,
  MonpKind,
  MonpLimit,
  MonpOutput,
  MonpRecord,
  MonpSetting,
  MonpType,
  MonpVerdict,
} from "../../monp-abi";
import { Control } from "./control";
import { addressOf, lengthOf, sameText } from "./text";
import { FIRST_MESSAGE, On } from "./trigger";
import { decode } from "./wire";

/** A fault changes nothing. A datagram is left decoded in `heard`. */
export function checkInput(control: Control, input: MonpInput): i32 {
  if (u32(input) > u32(MonpInput.LinkUp)) return Status.UnknownInput;
  if (lengthOf(control.me) == 0 || lengthOf(control.party) == 0) return Status.OutOfRange;
  if (input == MonpInput.Call && control.value > u32(CallType.Emergency)) return Status.OutOfRange;
  if (input != MonpInput.Datagram) return Status.Ok;
  const length = lengthOf(control.datagram);
  if (length > usize(Limit.ReceivedDatagram)) return Status.TooLong;
  return decode(control.heard, addressOf(control.datagram), length);
}

/** The roles of a private call swap when the callee upgrades it, so only a request must have them one way round. */
function isAddressedHere(control: Control): bool {
  const heard = control.heard;
  if (control.kind != MonpKind.Private) return sameText(heard.group, control.party);
  if (sameText(heard.caller, control.party) && sameText(heard.callee, control.me)) return true;
  return heard.type != MonpType.Setup && sameText(heard.caller, control.me) && sameText(heard.callee, control.party);
}

/** Whether the message brings a call of this machine's kind. */
function bringsCall(control: Control): bool {
  const callType = i32(control.heard.callType);
  const type = control.heard.type;
  if (callType >= MonpCallType.Private) return type == MonpType.Setup;
  if (callType == MonpCallType.Broadcast) return type == MonpType.Broadcast && control.kind == MonpKind.Broadcast;
  return type == MonpType.Announcement && control.kind == MonpKind.Group;
}

function hasLongId(control: Control): bool {
  for (let element = MonpRecord.Originator; element <= MonpRecord.Sender; element += 8) {
    if (lengthOf(control.heard.get(element)) > usize(MonpLimit.Id)) return true;
  }
  return false;
}

function triggerOfMessage(control: Control): On {
  if (!isAddressedHere(control)) return On.Nothing;
  const on = FIRST_MESSAGE + control.heard.type;
  const offers = on == On.Announcement || on == On.Broadcast || on == On.Setup;
  if (offers && !bringsCall(control)) return On.Nothing;
  if (lengthOf(control.heard.sdp) > usize(MonpLimit.Sdp)) control.value &= ~MonpVerdict.Usable;
  const isRefused = (offers || on == On.Accept) && !(control.value & MonpVerdict.Usable);
  if (isRefused || hasLongId(control)) {
    control.tellHeard(MonpOutput.Refused, 0);
    // Only a private call has an answer to that.
    if (!isRefused || control.kind != MonpKind.Private) return On.Nothing;
  }
  // A private call's messages name no originator: it is the other user, where one is stored.
  if (control.kind == MonpKind.Private) control.heard.originator = control.party;
  // A message about a call must carry the stored ID.
  const needsCallId = !offers && on != On.Probe && on < On.Alert;
  return needsCallId && !control.hearsOwnCallId ? On.Nothing : on;
}

/** What a sound input means to the states. The button goes to floor control while that runs. */
export function triggerOf(control: Control, input: MonpInput): On {
  if (input == MonpInput.Datagram) return triggerOfMessage(control);
  let on: On = input;
  if (input == MonpInput.PttDown || input == MonpInput.PttUp) {
    control.isPressed = input == MonpInput.PttDown;
    if (control.floorRuns) control.tellFloor(control.isPressed ? Input.PttDown : Input.PttUp);
    if (control.floorRuns || !control.isPressed || control.kind != MonpKind.Group) return On.Nothing;
    control.value = CallType.Normal;
    on = On.UserCalls;
  }
  if (on == On.UserCalls && control.has(MonpSetting.Alerting)) control.value = CallType.Emergency;
  return on;
}
