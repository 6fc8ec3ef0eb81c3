// The non-controlling function, towards the floor control server (6.5.4), and the switch to that role (6.5.2.3).

import { FieldId, Indicator, Limit, MessageType, QueuePurpose, RevokeCause } from "../../abi";
import { callTypeOf } from "../../floor/rank";
import { CallSetting, CallState, CombinedAck } from "../../server-abi";
import { copyBytes } from "../../wire/bytes";
import { To, listenersOf } from "../call/audience";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { Member } from "../call/member";
import { announceIdle, announceTaken, reply, sendToMany } from "../call/messages";
import { pretend } from "../call/request";
import { Timer } from "../call/settings";
import { copyTrack, lastReference, referencesSize } from "../call/track";
import { passRequest, revokeSeat, seatOf, sendCombinedAck } from "./clients";
import { subtypeOf, writeDownward } from "./relay";

const HEARD = 1 << 16;
/** The rank of a seat that we granted ourselves, and that the server has yet to confirm. */
const CARRIED_OVER = u32.MAX_VALUE;

function hasDualBit(call: Call): bool {
  return (call.message.indicator & Indicator.DualFloor) != 0;
}

/** Notes that `user` has the floor, as the Granted or Taken being handled says. Returns the seat. */
function takeSeat(call: Call, user: Claim): Claim {
  const seat = hasDualBit(call) ? call.overrider : call.talker;
  user.audioSsrc = call.message.ssrcField(user.audioSsrc);
  user.callType = u8(callTypeOf(call.message.indicator));
  call.enter(CallState.Taken);
  if (seat == call.talker) call.unseat(call.overrider);
  if (seat.isSameUser(user) && seat.audioSsrc == user.audioSsrc) return seat;
  call.unseat(seat);
  call.seat(seat, user);
  if (seat == call.overrider) announceIdle(call, To.HearsOverriding, null);
  return seat;
}

/** On a dual floor, a Floor Idle ends the overrider if it has the dual-floor bit, and otherwise the first talker. */
function freeSeat(call: Call): void {
  const user = call.asker;
  if (hasDualBit(call)) {
    call.unseat(call.overrider);
    if (call.talker.holder) announceTaken(call, To.HearsBoth | To.HearsOverriding, call.talker);
    return;
  }
  call.unseat(call.talker);
  if (!call.isDual) {
    call.queue.length = 0;
    return call.enter(CallState.Idle);
  }
  user.copy(call.overrider);
  call.overrider.holder = null;
  call.talker.copy(user);
  announceTaken(call, To.HearsBoth | To.HearsOverridden, call.talker);
}

/** Floor Idle or Floor Taken without Track Info. */
function tellAll(call: Call, upstream: Member): void {
  const message = call.message;
  const type = message.type;
  const number = message.has(FieldId.SequenceNumber) ? message.number(FieldId.SequenceNumber) | HEARD : 0;
  if (number && number == call.heardNumber) return; // a duplicate, which could end the wrong talker
  call.heardNumber = number;

  let to = To.Everyone;
  if (type == MessageType.Taken) {
    call.asker.reset(upstream, 0);
    call.asker.keepDescription(message);
    to = listenersOf(call, takeSeat(call, call.asker));
  } else if (call.isDual) {
    to = hasDualBit(call) ? To.Everyone & ~To.HearsOverridden : To.Everyone & ~To.HearsOverriding;
  }
  const policy = call.setting(CallSetting.CombinedAck);
  const waits = message.ackRequired != 0 && policy != CombinedAck.AtOnce;
  const receivers = sendToMany(call, to, null, waits ? subtypeOf(call) : type, writeDownward(call));
  const isSimple = type == MessageType.Taken || !(call.isDual || hasDualBit(call));
  if (type == MessageType.Idle) freeSeat(call);

  // The Floor Taken that restores a listener after a dual floor resets who owes an Ack, so that one is not awaited.
  call.combinedAck = type;
  call.acksMissing = waits && isSimple ? (policy == CombinedAck.AfterAll ? receivers : min(receivers, 1)) : 0;
  if (message.ackRequired && call.acksMissing == 0) sendCombinedAck(call);
}

function hearGranted(call: Call, user: Claim): void {
  const index = call.queue.find(user);
  const seat = seatOf(call, user);
  if (index >= 0) {
    user.copy(call.queue.at(index)); // which has the user's name
    call.queue.remove(index);
  } else if (seat) {
    user.copy(seat);
  }
  user.member.revokeCause = 0;
  const taken = takeSeat(call, user);
  taken.rank = 0;
  announceTaken(call, listenersOf(call, taken), taken);
}

/** A message with Track Info, popped into `user`. */
function tellOne(call: Call, user: Claim): void {
  const type = call.message.type;
  const seat = seatOf(call, user);
  if (call.message.ackRequired) user.member.acksToPass |= 1 << type;
  reply(call, user, subtypeOf(call), writeDownward(call));
  switch (type) {
    case MessageType.Granted:
      return hearGranted(call, user);
    case MessageType.Idle:
      call.queue.length = 0;
      return;
    case MessageType.QueuedRequests:
      if (call.message.number(FieldId.QueuedRequestsPurpose) == QueuePurpose.Result) return;
      call.queue.drop(user);
      break;
    case MessageType.Deny:
      call.queue.drop(user);
      break;
    case MessageType.QueuePositionInfo:
      break;
    default:
      return;
  }
  // The talker from before the switch has not won the floor of the larger call.
  if (seat && seat.rank == CARRIED_OVER) revokeSeat(call, seat, RevokeCause.PreEmpted);
}

/** Handles `call.message`, which is from the controlling function. */
export function hearServer(call: Call, upstream: Member): void {
  const message = call.message;
  const type = message.type;
  const track = message.field(FieldId.TrackInfo);
  const user = call.asker;
  if (type == MessageType.Request || type == MessageType.Release || type == MessageType.QueuePositionRequest) return;
  if (message.end - message.fields > usize(Limit.SentDatagram - Limit.Header - 4)) return;

  const member = referencesSize(track) ? call.find(lastReference(track)) : null;
  if (member) {
    const rest = call.outbox.free;
    if (referencesSize(track) > 4) copyTrack(rest, track, 4, true);
    user.reset(member, referencesSize(track) > 4 ? rest : 0);
    if (user.fitsSeat) tellOne(call, user);
  } else if (type == MessageType.Granted || type == MessageType.Revoke) {
    // Nobody here can answer. Without a Floor Release the server would wait, or repeat itself.
    const cause = message.number(FieldId.RejectCause);
    if (type == MessageType.Revoke && !track) {
      revokeSeat(call, call.overrider, cause);
      revokeSeat(call, call.talker, cause);
    }
    user.reset(upstream, track);
    reply(call, user, MessageType.Release, call.outbox.fields);
  } else if (!referencesSize(track) && (type == MessageType.Idle || type == MessageType.Taken)) {
    tellAll(call, upstream);
  }
}

/** Sends a stored request up, with the fields that the participant gave it. */
function askAgain(call: Call, stored: Claim): void {
  copyBytes(call.outbox.fields, stored.fields, stored.fieldsSize);
  pretend(call, stored.member, MessageType.Request, call.outbox.fields + stored.fieldsSize);
  passRequest(call, call.asker);
}

function carryOver(call: Call, seat: Claim): void {
  if (!seat.holder) return;
  seat.rank = CARRIED_OVER;
  askAgain(call, seat);
}

/** 6.5.2.3.3. A talker goes on until the server answers. The active queue becomes the passive one. */
export function attach(call: Call, upstream: Member): void {
  call.stop(~((1 << Timer.MediaT8) | (1 << Timer.Invite)));
  if (!call.isDual) call.overrider.holder = null;
  if (call.state == CallState.PendingRevoke) call.unseat(call.talker);
  call.dualRevokeCause = 0;
  call.upstream = upstream;
  call.enter(call.talker.holder || call.isDual ? CallState.Taken : CallState.Initialising);
  carryOver(call, call.talker);
  carryOver(call, call.overrider);
  call.toHandOver = call.queue.length;
  handOverNext(call);
}

/** One request a turn, so that the outbox stays bounded. The timer is due at once, so no input comes between. */
export function handOverNext(call: Call): void {
  if (call.toHandOver == 0) return;
  askAgain(call, call.queue.at(call.queue.length - call.toHandOver--));
  if (call.toHandOver) call.startFor(Timer.HandOver, 0);
}
