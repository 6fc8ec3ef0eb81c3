// T100 and T101 last a second, and 3GPP allows 300 ms for access. A message whose answer is overdue by the measure of
// this link is therefore repeated early. These repeats come on top of the standard's, and move none of its timers.
// They come late and as a pair, which leaves more room for jitter than two evenly spaced ones would.

import { Setting, State } from "../../abi";
import { Exchange, ROUND_TRIPS_SIZE, RoundTrip } from "../../session/round-trip";
import { Session, Told } from "../../session/session";
import { Timer } from "../../session/settings";
import { clearWords } from "../../wire/bytes";
import { sendRelease, sendRequest } from "./actions";

/** In milliseconds. A server on a fast link may still pause for this long. */
const MARGIN: u32 = 100;
const BETWEEN_REPEATS: u32 = 30;
/** One overdue answer is most likely a loss. After two in a row, the link may have become slower. */
const MOST_SETBACKS: u32 = 2;
/** A greeting that comes sooner travelled with the call's set-up, and says nothing of the link. */
const SOONEST_GREETING: u32 = 20;

/** A new call may be on another link. */
export function forgetRoundTrips(radio: Session): void {
  const greeting = radio.roundTrip(Exchange.Greeting);
  clearWords(changetype<usize>(greeting), ROUND_TRIPS_SIZE);
  greeting.sentAt = radio.now;
  greeting.isTiming = !radio.isOriginator;
  radio.roundTrip(Exchange.Request).sentAt = radio.longAgo;
  radio.roundTrip(Exchange.Release).sentAt = radio.longAgo;
}

function pendingExchange(radio: Session): RoundTrip {
  return radio.roundTrip(radio.state == State.PendingRequest ? Exchange.Request : Exchange.Release);
}

/** A request on a taken floor may pre-empt, and is then answered only once the talker has stopped. */
function awaitsOnlyServer(radio: Session): bool {
  return radio.transmissions == 1 && (radio.state != State.PendingRequest || radio.told == Told.Nothing);
}

/** The Floor Idle that seems to answer a release may have been on its way already, so a grant's time is the least. */
function expectedRoundTrip(radio: Session, exchange: RoundTrip): u32 {
  const toGrant = radio.roundTrip(Exchange.Request).peak;
  const toGreet = radio.roundTrip(Exchange.Greeting).peak;
  if (toGrant) return max(toGrant, exchange.peak);
  return toGreet < SOONEST_GREETING ? 0 : 2 * toGreet;
}

/** The answer to a tap would seem to answer the next press at once. */
function mayHearEarlierAnswer(radio: Session, exchange: RoundTrip): bool {
  const span: u32 = exchange.peak ? 2 * exchange.peak : radio.setting(Setting.T101) * radio.setting(Setting.C101);
  return radio.since(exchange.sentAt) < span;
}

/** We have just sent a new Floor Request or Floor Release. */
export function beginExchange(radio: Session): void {
  const exchange = pendingExchange(radio);
  exchange.isTiming = awaitsOnlyServer(radio) && !mayHearEarlierAnswer(radio, exchange);
  exchange.sentAt = radio.now;
  const expected = expectedRoundTrip(radio, exchange);
  // After a repeat an answer cannot be timed, so the repeats rest until one can (Karn's rule, RFC 6298).
  if (exchange.isTiming && expected && exchange.setbacks < MOST_SETBACKS) {
    radio.startFor(Timer.EarlyRepeat, expected + expected / 2 + MARGIN);
  }
}

export function repeatEarly(radio: Session): void {
  const exchange = pendingExchange(radio);
  if (!awaitsOnlyServer(radio)) return;
  if (radio.state == State.PendingRequest) sendRequest(radio);
  else sendRelease(radio);
  if (!exchange.isTiming) return;
  exchange.isTiming = false;
  exchange.setbacks++;
  radio.roundTrip(Exchange.Greeting).peak = 0; // it was only a guess, and gets one chance
  radio.startFor(Timer.EarlyRepeat, BETWEEN_REPEATS);
}

function stopTiming(radio: Session, exchange: RoundTrip): void {
  if (exchange.isTiming) exchange.add(max(radio.since(exchange.sentAt), 1));
  exchange.isTiming = false;
}

/** Not for Floor Deny or Queue Position Info: a server can refuse at once, and still be slow to grant. */
export function timeAnswer(radio: Session): void {
  if (awaitsOnlyServer(radio)) stopTiming(radio, pendingExchange(radio));
}

/** A server greets a radio that joins with Floor Idle or Floor Taken (6.3.5.2.2), which is all that a first press has. */
export function timeGreeting(radio: Session): void {
  stopTiming(radio, radio.roundTrip(Exchange.Greeting));
}
