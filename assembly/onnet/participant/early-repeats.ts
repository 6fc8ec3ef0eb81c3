// T100 and T101 last a second, and 3GPP allows 300 ms for access. A message whose answer is overdue by the measure of
// this link is therefore repeated early. These repeats come on top of the standard's, and move none of its timers.

import { Setting, State } from "../../abi";
import { Session, Told } from "../../session/session";
import { Timer } from "../../session/settings";
import { sendRelease, sendRequest } from "./actions";

const MOST_EARLY_REPEATS: u32 = 3;
const MOST_SETBACKS: u32 = 4;
/** In milliseconds. A server on a fast link may still pause for this long. */
const SHORTEST_WAIT: u32 = 100;
const MARGIN: u32 = 20;
/** A greeting that comes sooner travelled with the call's set-up, and says nothing of the link. */
const SOONEST_GREETING: u32 = 20;

/** After a repeat an answer cannot be timed, so the wait doubles until one can (Karn's rule, RFC 6298). */
function awaitEarlyAnswer(radio: Session): void {
  const roundTrip = radio.roundTrip;
  const wait = max(roundTrip.peak + roundTrip.peak / 2 + MARGIN, SHORTEST_WAIT) << roundTrip.setbacks;
  if (roundTrip.peak && roundTrip.earlyRepeats < MOST_EARLY_REPEATS) radio.startFor(Timer.EarlyRepeat, wait);
}

/** We have just sent a new Floor Request or Floor Release. */
export function beginExchange(radio: Session): void {
  const roundTrip = radio.roundTrip;
  if (roundTrip.earlyRepeats && !roundTrip.isTiming) roundTrip.setbacks = min(roundTrip.setbacks + 1, MOST_SETBACKS);
  roundTrip.sentAt = radio.now;
  roundTrip.earlyRepeats = 0;
  // A request that pre-empts is answered only once the talker has stopped.
  roundTrip.isTiming = radio.state == State.PendingRelease || radio.told == Told.Nothing;
  if (roundTrip.isTiming) awaitEarlyAnswer(radio);
}

export function repeatEarly(radio: Session): void {
  const isRequest = radio.state == State.PendingRequest;
  if (radio.transmissions > 1 || (isRequest && radio.told != Told.Nothing)) return;
  if (isRequest) sendRequest(radio);
  else sendRelease(radio);
  radio.roundTrip.isTiming = false;
  radio.roundTrip.earlyRepeats++;
  awaitEarlyAnswer(radio);
}

function takeSample(radio: Session): u32 {
  const roundTrip = radio.roundTrip;
  const isTiming = roundTrip.isTiming;
  roundTrip.isTiming = false;
  return isTiming ? max(radio.since(roundTrip.sentAt), 1) : 0;
}

export function timeAnswerToRequest(radio: Session): void {
  const sample = takeSample(radio);
  if (sample && radio.transmissions == 1 && radio.told == Told.Nothing) radio.roundTrip.add(sample);
}

/** Floor Idle or Floor Taken may have been on its way already, so it can only show that the link is slower. */
export function timeAnswerToRelease(radio: Session): void {
  const sample = takeSample(radio);
  const peak = radio.roundTrip.peak;
  if (sample && peak && radio.transmissions == 1) radio.roundTrip.add(max(sample, peak));
}

/** A server greets a radio that joins with Floor Idle or Floor Taken (6.3.5.2.2), which is all that a first press has. */
export function timeGreeting(radio: Session): void {
  const oneWay = takeSample(radio);
  if (oneWay >= SOONEST_GREETING && oneWay < radio.setting(Setting.T101) && !radio.roundTrip.peak) {
    radio.roundTrip.add(2 * oneWay);
  }
}
