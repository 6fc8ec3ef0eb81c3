// The exports of build/radio.wasm. `address` is the memory that the host set aside for one radio in one call.

import { CallType, Input, Limit, MessageType, Setting, Start, Status } from "./abi";
import { Queue } from "./floor/queue";
import { NO_TIMER } from "./floor/timers";
import { dispatch, takeInput } from "./session/dispatch";
import { hearSameTalker } from "./session/same-talker";
import { Session } from "./session/session";
import { DEFAULTS, SETTING_COUNT, checkSetting } from "./session/settings";
import { FIRST_MESSAGE, FIRST_TIMER } from "./session/trigger";
import { clearWords, copyBytes } from "./wire/bytes";
import { Message, decodeFirst, decodeMessage } from "./wire/message";

export * from "./codec";

/** The bytes that a radio needs, or Status.OutOfRange. A capacity of 0 turns queueing off. */
export function radioSize(queueCapacity: u32): isize {
  if (queueCapacity > u32(Limit.QueueCapacity)) return Status.OutOfRange;
  return Limit.RadioScratch + Session.size + Queue.size(queueCapacity);
}

/** Sets up a radio with the default settings, in no call. The user ID is copied. */
export function radioInit(address: usize, queueCapacity: u32, ssrc: u32, userId: usize, length: usize): Status {
  const size = radioSize(queueCapacity);
  if (size < 0 || length - 1 >= usize(Limit.UserId)) return Status.OutOfRange;
  const radio = Session.at(address);
  clearWords(address, size);
  copyBytes(radio.settings, DEFAULTS, SETTING_COUNT << 2);
  radio.me.set(0, 0, userId, length);
  radio.queue.init(queueCapacity);
  return radioSet(address, Setting.Ssrc, ssrc);
}

/** Allowed at any time. A running timer keeps its deadline. */
export function radioSet(address: usize, key: Setting, value: u32): Status {
  const status = checkSetting(key, value);
  if (status == Status.Ok) store<u32>(Session.at(address).settings + (key << 2), value);
  return status;
}

/** Returns true if a timer was due, and fired instead of the input. Otherwise it changes nothing. */
function timerFires(radio: Session, now: u32): bool {
  const timer = radio.timers.expire(now);
  if (timer == NO_TIMER) return false;
  radio.now = now;
  dispatch(radio, FIRST_TIMER + timer, 0);
  return true;
}

@inline function checkInput(input: Input, value: u32): Status {
  if (u32(input) > u32(Input.Media)) return Status.UnknownInput;
  if (input == Input.CallType && value > u32(CallType.Emergency)) return Status.OutOfRange;
  return input == Input.CallStart && value >= u32(Start.Ambient << 1) ? Status.OutOfRange : Status.Ok;
}

/** Takes an Input. For Input.Media and Input.MediaSent, Status.Ok lets the packet pass and Status.Muted stops it. */
export function radioInput(address: usize, now: u32, input: Input, value: u32): Status {
  const radio = Session.at(address);
  radio.outbox.clear();
  const status = checkInput(input, value);
  if (status != Status.Ok) return status;
  if (timerFires(radio, now)) return Status.TimerFired;
  radio.now = now;
  if (input == Input.Media && hearSameTalker(radio, value)) return Status.Ok;
  radio.turn.mediaPasses = false;
  takeInput(radio, input, value);
  return input < Input.MediaSent || radio.turn.mediaPasses ? Status.Ok : Status.Muted;
}

/**
 * Takes the first message in what is left of a datagram. Returns how many bytes it used, which is none if a timer
 * fired instead; or a fault, if any part of the datagram is malformed.
 */
export function radioReceive(address: usize, now: u32, datagram: usize, length: usize): i32 {
  const radio = Session.at(address);
  const message = radio.message;
  radio.outbox.clear();
  if (timerFires(radio, now)) return Status.TimerFired;
  // To check the whole rest again with each message would make the work grow with the square of their number.
  const isChecked = datagram == radio.rest && length == radio.restLength;
  const spare = changetype<Message>(radio.outbox.free);
  const used = isChecked ? decodeMessage(message, datagram, length) : decodeFirst(message, spare, datagram, length);
  if (used < 0) return used;
  radio.now = now;
  radio.restLength = length - used;
  radio.rest = radio.restLength ? datagram + used : 0;
  if (message.type != MessageType.None) dispatch(radio, FIRST_MESSAGE + message.type, message.ssrc);
  return used;
}

/** The address of the next OutputRecord of the last input, or 0. */
export function radioOutput(address: usize): usize {
  return Session.at(address).outbox.next();
}

/** The milliseconds until the radio needs an Input.Tick, or -1 if no timer runs. */
export function radioWait(address: usize, now: u32): i32 {
  return Session.at(address).timers.wait(now);
}
