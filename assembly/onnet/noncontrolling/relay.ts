// Passes `call.message` up or down, with Track Info pushed or popped (6.5.4).

import { FieldId, Indicator, Limit, MessageType, WireFlag } from "../../abi";
import { indicatorOf } from "../../floor/rank";
import { CallSetting, MemberFlag, MemberSetting } from "../../server-abi";
import { copyBytes, store32 } from "../../wire/bytes";
import { LONGEST_VALUE, fieldAfter, isOneOf, isPadding, meaningOf } from "../../wire/field";
import { writeField, writeNumber, writeSsrc, writeText } from "../../wire/writer";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { Member } from "../call/member";
import { send, writeSequenceNumber } from "../call/messages";
import { HIGHEST_HALF } from "../call/request";
import { copyTrack, trackLength } from "../call/track";

const UNKNOWN_TYPE = memory.data<u8>([0x75, 0x6e, 0x6b, 0x6e, 0x6f, 0x77, 0x6e]); // "unknown"
const UNKNOWN_LENGTH = 7;
const URGENCY = Indicator.Normal | Indicator.Emergency | Indicator.ImminentPeril;
const REWRITTEN =
  (1 << FieldId.Priority) |
  (1 << FieldId.UserId) |
  (1 << FieldId.Ssrc) |
  (1 << FieldId.FloorIndicator) |
  (1 << FieldId.FunctionalAlias);

/** The subtype as it arrived. */
export function subtypeOf(call: Call): u32 {
  return call.message.type | (call.message.ackRequired ? WireFlag.AckRequired : 0);
}

/** Copies every field but Track Info and those in the mask `except`, whether we understand it or not. */
function copyFields(call: Call, at: usize, except: i32): usize {
  const message = call.message;
  for (let field = message.fields; field < message.end; field = fieldAfter(field)) {
    if (isPadding(load<u32>(field)) || isOneOf(meaningOf(load<u8>(field)), except | (1 << FieldId.TrackInfo))) continue;
    const size = fieldAfter(field) - field;
    copyBytes(at, field, size);
    at += size;
  }
  return at;
}

/** The fields for the way down, without Track Info. Floor Idle and Floor Taken get our own sequence number. */
export function writeDownward(call: Call): usize {
  const type = call.message.type;
  if (type != MessageType.Idle && type != MessageType.Taken) return copyFields(call, call.outbox.fields, 0);
  return writeSequenceNumber(call, copyFields(call, call.outbox.fields, 1 << FieldId.SequenceNumber));
}

/** 6.5.4.2. The server cannot see who is behind us, so the request also says whose it is and which SSRC will talk. */
function writeRequest(call: Call, user: Claim): usize {
  const message = call.message;
  const upstream = changetype<Member>(call.upstream);
  const ours = user.member.is(MemberFlag.Anonymous) ? REWRITTEN | (1 << FieldId.Location) : REWRITTEN;
  const group = min(upstream.setting(MemberSetting.MaxPriority), HIGHEST_HALF) << 4;
  const priority = call.has(CallSetting.SplitPriority) ? group | (user.priority & 15) : user.priority;
  let at = writeNumber(copyFields(call, call.outbox.fields, ours), FieldId.Priority, priority << 8);
  if (message.has(FieldId.FloorIndicator)) {
    const isBroadcast = (message.indicator & Indicator.Broadcast) != 0;
    at = writeNumber(
      at,
      FieldId.FloorIndicator,
      (message.indicator & ~URGENCY) | indicatorOf(user.callType, isBroadcast),
    );
  }
  if (user.nameLength) at = writeText(at, FieldId.UserId, user.name, user.nameLength);
  if (user.aliasLength) at = writeText(at, FieldId.FunctionalAlias, user.alias, user.aliasLength);
  return writeSsrc(at, user.audioSsrc);
}

/** Writes the user's Track Info with our reference on top. Returns 0 if the field cannot hold it. */
function push(call: Call, at: usize, user: Claim): usize {
  const member = user.member;
  const short = call.has(CallSetting.ShortTrackLength);
  let end: usize;
  if (user.track) {
    end = copyTrack(at, user.track, 0, short);
  } else {
    const length: usize = member.typeLength;
    const type = length ? member.participantType : UNKNOWN_TYPE;
    end = writeField(
      at,
      FieldId.TrackInfo,
      u32(member.is(MemberFlag.Queueing)),
      type,
      length ? length : UNKNOWN_LENGTH,
    );
  }
  store32(end, member.reference);
  const counted = trackLength(at, end + 4, short);
  store<u8>(at, counted, 1);
  return counted > LONGEST_VALUE ? 0 : end + 4;
}

function sendUp(call: Call, user: Claim, subtype: u32, at: usize): bool {
  const end = push(call, at, user);
  const fits = end != 0 && end - call.outbox.free <= usize(Limit.SentDatagram);
  if (fits) send(call, call.upstream, subtype, end);
  return fits;
}

/** Returns false if there is no room for our reference. */
export function passUp(call: Call, user: Claim): bool {
  const isRequest = call.message.type == MessageType.Request;
  return sendUp(
    call,
    user,
    subtypeOf(call),
    isRequest ? writeRequest(call, user) : copyFields(call, call.outbox.fields, 0),
  );
}

/** Gives up the floor or a place in the queue, for a user who cannot or will not. */
export function releaseFor(call: Call, user: Claim): void {
  sendUp(call, user, MessageType.Release, call.outbox.fields);
}
