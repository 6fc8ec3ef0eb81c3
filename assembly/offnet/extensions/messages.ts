// The standard's messages, as the extensions use them and tell them apart.

import { FieldId, MessageType, QueuePosition } from "../../abi";
import { Requester } from "../../floor/queue";
import { indicatorOf } from "../../floor/rank";
import { Session } from "../../session/session";
import { sameBytes } from "../../wire/bytes";
import { writeNumber, writeSsrc, writeText } from "../../wire/writer";
import { isForMe } from "../actions";
import { writeName, writeOwnName, writeQueueInfo, writeRequest, writeTaken } from "../messages";

/** The Reject Cause of a witness: cause 1, and the phrase "out of range". */
const OUT_OF_RANGE = memory.data<u8>([0, 1, 111, 117, 116, 32, 111, 102, 32, 114, 97, 110, 103, 101]);
const OUT_OF_RANGE_LENGTH: usize = 14;

/** For how many milliseconds we have had the floor, as far as a field can hold it. */
export function seniority(radio: Session): u32 {
  return min(radio.since(radio.facts.turnStartedAt), 0xffff);
}

/** Off the network the standard has no use for Message Sequence Number, so other radios skip it (8.1.4). */
function sendWithSeniority(radio: Session, type: MessageType, at: usize): void {
  radio.send(type, writeNumber(at, FieldId.SequenceNumber, seniority(radio)));
}

function sendWithoutSeniority(radio: Session, type: MessageType): void {
  radio.send(type, writeNumber(writeOwnName(radio), FieldId.SequenceNumber, 0));
}

/** The message is a challenge, an enquiry, a Floor Taken in answer to one, or a witness's Floor Release. */
export function isMidTurn(radio: Session): bool {
  return radio.message.has(FieldId.SequenceNumber);
}

export function sendChallenge(radio: Session): void {
  sendWithSeniority(radio, MessageType.Request, writeRequest(radio));
}

export function sendEnquiry(radio: Session): void {
  sendWithoutSeniority(radio, MessageType.QueuePositionRequest);
}

export function sendTakenAgain(radio: Session): void {
  sendWithSeniority(radio, MessageType.Taken, writeTaken(radio));
}

/** A witness has no queue, so the position is undisclosed. */
function writeWait(radio: Session, who: Requester): usize {
  let at = writeName(radio.outbox.fields, FieldId.UserId, who);
  at = writeName(writeSsrc(at, who.ssrc), FieldId.QueuedUserId, who);
  return writeQueueInfo(at, QueuePosition.Undisclosed, who.rank);
}

export function sendWait(radio: Session, who: Requester): void {
  radio.send(MessageType.QueuePositionInfo, writeWait(radio, who));
}

/** Tells a talker to wait. The indicator is that of the talker whom we play instead. */
export function sendDrownedOut(radio: Session, who: Requester): void {
  const at = writeNumber(writeWait(radio, who), FieldId.FloorIndicator, indicatorOf(radio.toldCallType, false));
  radio.send(MessageType.QueuePositionInfo, at);
}

function writeOutOfRange(radio: Session, who: Requester): usize {
  return writeSsrc(writeText(radio.outbox.fields, FieldId.RejectCause, OUT_OF_RANGE, OUT_OF_RANGE_LENGTH), who.ssrc);
}

/**
 * A standard-only radio takes whoever refuses it for the arbitrator, and plays nobody else, not even a mayday, until
 * that radio releases (7.2.3.4). So a Floor Release follows.
 */
export function sendOutOfRange(radio: Session, who: Requester): void {
  radio.send(MessageType.Deny, writeName(writeOutOfRange(radio, who), FieldId.UserId, who));
  sendWithoutSeniority(radio, MessageType.Release);
}

/** Without a User ID, only a radio of ours takes the Floor Deny for its own. */
export function sendMayBeOutOfRange(radio: Session, who: Requester): void {
  radio.send(MessageType.Deny, writeOutOfRange(radio, who));
}

/** Whether the Floor Deny or Queue Position Info is from a listener that answers for its talker. */
export function isFromWitness(radio: Session): bool {
  const message = radio.message;
  if (message.type == MessageType.QueuePositionInfo) return message.queuePosition == QueuePosition.Undisclosed;
  return (
    message.length(FieldId.RejectCause) == OUT_OF_RANGE_LENGTH &&
    sameBytes(message.bytes(FieldId.RejectCause), OUT_OF_RANGE, OUT_OF_RANGE_LENGTH)
  );
}

/** Whether the Floor Deny or Queue Position Info answers our Floor Request. "Not queued" answers an earlier probe. */
export function answersRequest(radio: Session): bool {
  return isForMe(radio) && radio.message.queuePosition != QueuePosition.NotQueued;
}
