// Reads who a message is from, and what a Floor Request asks for, into `call.asker`.

import { CallType, FieldId, Limit, MessageType } from "../../abi";
import { callTypeOf, indicatorOf } from "../../floor/rank";
import { CallSetting, MemberFlag, MemberSetting } from "../../server-abi";
import { fieldAfter, meaningOf } from "../../wire/field";
import { Message, decodeMessage } from "../../wire/message";
import { writeHeader, writeNumber } from "../../wire/writer";
import { Call } from "./call";
import { Member } from "./member";

/** Each half of a split Floor Priority runs from 0 to 7. */
export const HIGHEST_HALF: u32 = 7;

/** Step 1a of 6.3.5.4.4: the lower of requested and negotiated, and the default if either is missing. */
function clampedPriority(call: Call, member: Member, requested: u32): u32 {
  const negotiated = member.is(MemberFlag.Priority) ? member.setting(MemberSetting.MaxPriority) : 0;
  if (!call.has(CallSetting.SplitPriority)) return min(requested, negotiated);
  const highest = min(negotiated, HIGHEST_HALF);
  // What a function negotiated is its group's priority. It has clamped its user's half itself.
  if (member.is(MemberFlag.NonControlling))
    return (min(requested >> 4, highest) << 4) | min(requested & 15, HIGHEST_HALF);
  return (min(member.setting(MemberSetting.GroupPriority), HIGHEST_HALF) << 4) | min(requested & 15, highest);
}

/** Whether the message has such a field, but one that is ignored for its form (8.1.4). */
export function hasMalformed(message: Message, id: FieldId): bool {
  if (message.has(id)) return false;
  for (let field = message.fields; field < message.end; field = fieldAfter(field)) {
    if (meaningOf(load<u8>(field)) == id) return true;
  }
  return false;
}

export function readSender(call: Call, member: Member): void {
  const asker = call.asker;
  const message = call.message;
  asker.reset(member, message.field(FieldId.TrackInfo));
  if (message.type != MessageType.Request) return;
  asker.priority = clampedPriority(call, member, message.priority);
  asker.callType = u8(min<u32>(callTypeOf(message.indicator), member.setting(MemberSetting.MaxCallType))); // step 1b
  if (member.is(MemberFlag.NonControlling)) {
    asker.audioSsrc = message.ssrcField(asker.audioSsrc);
    asker.keepName(message.field(FieldId.UserId));
  }
  asker.keepOtherFields(message);
}

/** Makes the fields written to the outbox, up to `end`, the message being handled. It is not sent. */
export function pretend(call: Call, member: Member, type: MessageType, end: usize): void {
  const start = call.outbox.fields - Limit.Header;
  call.outbox.free = end;
  decodeMessage(call.message, start, writeHeader(start, end, type, 0));
  readSender(call, member);
}

/** An implicit request is a Floor Request with no priority. */
export function readImplicitRequest(call: Call, member: Member, callType: CallType): void {
  const end = writeNumber(call.outbox.fields, FieldId.FloorIndicator, indicatorOf(callType, call.isBroadcast));
  pretend(call, member, MessageType.Request, end);
}
