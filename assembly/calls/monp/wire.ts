// MONP (TS 24.379 clause 15): a type octet, the mandatory elements in order and without IDs, then optional ones.

import { Status } from "../../abi";
import { MonpCallType, MonpCause, MonpFlag, MonpRecord as R, MonpStatus, MonpType } from "../../monp-abi";
import { clearWords, copyBytes, load16 } from "../../wire/bytes";
import { Text, addressOf, lengthOf, textAt } from "./text";

/** MonpRecord gives the layout. */
@unmanaged
export class Message {
  type: MonpType;
  flags: u32;
  callId: u64;
  callType: u64;
  mode: u64;
  reason: u64;
  refreshInterval: u64;
  startTime: i64;
  changeTime: i64;
  group: Text;
  originator: Text;
  changer: Text;
  sender: Text;
  caller: Text;
  callee: Text;
  organization: Text;
  sdp: Text;
  location: Text;

  @inline get(element: R): u64 {
    return load<u64>(changetype<usize>(this) + element);
  }

  @inline set(element: R, value: u64): void {
    store<u64>(changetype<usize>(this) + element, value);
  }
}

const CALL_ID = u8(R.CallId);
const CALL_TYPE = u8(R.CallType);
const MODE = u8(R.Mode);
const REASON = u8(R.Reason);
const REFRESH = u8(R.RefreshInterval);
const START_TIME = u8(R.StartTime);
const CHANGE_TIME = u8(R.ChangeTime);
const GROUP = u8(R.Group);
const ORIGINATOR = u8(R.Originator);
const CHANGER = u8(R.Changer);
const SENDER = u8(R.Sender);
const CALLER = u8(R.Caller);
const CALLEE = u8(R.Callee);
const ORGANIZATION = u8(R.Organization);
const SDP = u8(R.Sdp);
const END: u8 = 0;

/** The mandatory elements, in the order of MonpType. */
// prettier-ignore
const LAYOUTS = memory.data<u8>([
  GROUP, END, // PROBE
  CALL_ID, CALL_TYPE, REFRESH, START_TIME, CHANGE_TIME, GROUP, SDP, ORIGINATOR, CHANGER, END,
  CALL_ID, CALL_TYPE, GROUP, SENDER, END, // GROUP CALL ACCEPT
  CALL_ID, CHANGE_TIME, CHANGER, GROUP, ORIGINATOR, END, // EMERGENCY END
  CALL_ID, CHANGE_TIME, CHANGER, GROUP, ORIGINATOR, END, // IMMINENT PERIL END
  CALL_ID, CALL_TYPE, ORIGINATOR, GROUP, SDP, END, // BROADCAST
  CALL_ID, GROUP, ORIGINATOR, END, // BROADCAST END
  CALL_ID, MODE, CALL_TYPE, CALLER, CALLEE, SDP, END, // SETUP REQUEST
  CALL_ID, CALLER, CALLEE, END, // RINGING
  CALL_ID, CALLER, CALLEE, SDP, END, // ACCEPT
  CALL_ID, REASON, CALLER, CALLEE, END, // REJECT
  CALL_ID, CALLER, CALLEE, END, // RELEASE
  CALL_ID, CALLER, CALLEE, END, // RELEASE ACK
  CALL_ID, CALLER, CALLEE, END, // ACCEPT ACK
  CALL_ID, CALLER, CALLEE, END, // CANCEL
  CALL_ID, CALLER, CALLEE, END, // CANCEL ACK
  GROUP, ORIGINATOR, ORGANIZATION, END, // ALERT
  GROUP, ORIGINATOR, SENDER, END, // ALERT ACK
  GROUP, ORIGINATOR, SENDER, END, // ALERT CANCEL
  GROUP, ORIGINATOR, SENDER, END, // ALERT CANCEL ACK
  END, END, // The carriers
]);

/** The octets of each element's number, or of its text's length, in the order of MonpRecord. */
const WIDTHS = memory.data<u8>([0, 2, 1, 1, 1, 2, 5, 5, 2, 2, 2, 2, 2, 2, 2, 2, 2]);

const CONFIRM_MODE: u32 = 0x80;
const PROBE_RESPONSE: u32 = 0x81;
const LOCATION: u32 = 0x78;
/** The standard prints these IDs as 80, 81 and 78, which some implementations take for decimal. */
const DECIMAL_CONFIRM_MODE: u32 = 80;
const DECIMAL_PROBE_RESPONSE: u32 = 81;
const DECIMAL_LOCATION: u32 = 78;

function layoutOf(type: MonpType): usize {
  let layout = LAYOUTS;
  for (let before = type - 1; before; layout++) if (load<u8>(layout) == END) before--;
  return layout;
}

@inline function widthOf(element: R): usize {
  return load<u8>(WIDTHS + (element >> 3));
}

function mayHaveLocation(type: MonpType): bool {
  return type == MonpType.Setup || type == MonpType.Alert;
}

function check(element: R, value: u64): i32 {
  const number = u32(value);
  if (element == R.CallType && number - 1 >= u32(MonpCallType.EmergencyPrivate)) return MonpStatus.ReservedValue;
  if (element == R.Mode && number > 1) return MonpStatus.ReservedValue;
  if (element == R.Reason && number > u32(MonpCause.Failed)) return MonpStatus.ReservedValue;
  const isId = element >= R.Group && element <= R.Callee;
  return isId && lengthOf(value) == 0 ? Status.BadFieldLength : Status.Ok;
}

/** Returns the address after the element, which is past `end` if it is cut short. */
function readElement(message: Message, element: R, at: usize, end: usize): usize {
  const next = at + widthOf(element);
  if (next > end) return next;
  let number: u64 = 0;
  while (at < next) number = (number << 8) | load<u8>(at++);
  const isText = element >= R.Group;
  message.set(element, isText ? textAt(next, usize(number)) : number);
  return isText ? next + usize(number) : next;
}

/** An unknown element is skipped by the form that its ID implies. */
function readOptional(message: Message, at: usize, end: usize): usize {
  const id: u32 = load<u8>(at++);
  if (message.type == MonpType.Announcement) {
    const confirms = id == CONFIRM_MODE || id == DECIMAL_CONFIRM_MODE;
    if (confirms || id == PROBE_RESPONSE || id == DECIMAL_PROBE_RESPONSE) {
      message.flags |= confirms ? MonpFlag.ConfirmMode : MonpFlag.ProbeResponse;
      return at;
    }
  }
  if (mayHaveLocation(message.type) && (id == LOCATION || id == DECIMAL_LOCATION)) {
    message.flags |= MonpFlag.Location;
    return readElement(message, R.Location, at, end);
  }
  if (id >= 0x80) return at;
  if (id >= 0x78) return at + 2 > end ? at + 2 : at + 2 + load16(at);
  return at == end ? at + 1 : at + 1 + load<u8>(at);
}

/** Fills in the MonpRecord at `message`, whose texts point into the datagram. Returns a Status or a MonpStatus. */
export function decode(message: Message, at: usize, length: usize): i32 {
  const end = at + length;
  clearWords(changetype<usize>(message), R.Size);
  if (length == 0) return Status.Truncated;
  const type: MonpType = load<u8>(at++);
  if (u32(type - 1) >= u32(MonpType.VideoCarrier)) return MonpStatus.UnknownType;
  message.type = type;
  if (type >= MonpType.DataCarrier) return Status.Ok;
  for (let layout = layoutOf(type), element: R; (element = load<u8>(layout)) != END; layout++) {
    at = readElement(message, element, at, end);
    if (at > end) return Status.Truncated;
    const status = check(element, message.get(element));
    if (status < 0) return status;
  }
  while (at < end) at = readOptional(message, at, end);
  return at > end ? Status.Truncated : Status.Ok;
}

function writeElement(message: Message, element: R, at: usize): usize {
  const value = message.get(element);
  const length = element >= R.Group ? lengthOf(value) : 0;
  const next = at + widthOf(element);
  let number = element >= R.Group ? u64(length) : value;
  for (let to = next; to > at; number >>= 8) store<u8>(--to, u8(number));
  copyBytes(next, addressOf(value), length);
  return next + length;
}

/**
 * Writes the MonpRecord at `message`, and returns its size or MonpStatus.UnknownType. It needs room for its texts and
 * 32 bytes. A value is cut to its element's width and not checked, so decode what a user gave.
 */
export function encode(message: Message, at: usize): isize {
  const type = message.type;
  if (u32(type - 1) >= u32(MonpType.VideoCarrier)) return MonpStatus.UnknownType;
  let end = at;
  store<u8>(end++, type);
  for (let layout = layoutOf(type), element: R; (element = load<u8>(layout)) != END; layout++) {
    end = writeElement(message, element, end);
  }
  if (type == MonpType.Announcement) {
    if (message.flags & MonpFlag.ConfirmMode) store<u8>(end++, CONFIRM_MODE);
    if (message.flags & MonpFlag.ProbeResponse) store<u8>(end++, PROBE_RESPONSE);
  }
  if (mayHaveLocation(type) && message.flags & MonpFlag.Location) {
    store<u8>(end++, LOCATION);
    end = writeElement(message, R.Location, end);
  }
  return end - at;
}
