// The situations that the specs of several rule files start from. Each spec file here is named for a file of
// assembly/offnet/extensions, and each group in it for a rule.

import { CallType, Input } from "../../../assembly/abi";
import { Bench, ME, extended } from "../bench";
import { inSilence, queued, requesting } from "../off-network-states";
import { request } from "../packet";
import { EMERGENCY, toldToWait } from "./packets";

export const ASKS = "Request u5, > pending request";
export const GRANTS_TO_9 = "overridden, Granted u9, stop transmitting, > pending granted, talker 9 u9";

export function inEmergency(): Bench {
  const radio = extended();
  radio.input(Input.CallType, CallType.Emergency);
  return radio;
}

/** Plays radio 1, which asked for the floor in an emergency. */
export function hearingMayday(radio: Bench = extended()): Bench {
  inSilence(radio).hear(request(1, 1, EMERGENCY));
  radio.wait(120);
  radio.media(1);
  return radio;
}

/** Has just taken the floor, with the button down, and challenged `rival`. */
export function challenging(rival: u32, radio: Bench = extended()): Bench {
  requesting(radio).wait(120);
  radio.media(rival);
  return radio;
}

/** Is queued behind radio 1, with the button up. */
export function queuedAndReleased(): Bench {
  const radio = queued(extended());
  radio.input(Input.PttUp);
  return radio;
}

/** Hears no talker, and radio 3 has told it to wait. */
export function queuedOnHearsay(): Bench {
  const radio = requesting(extended());
  radio.hear(toldToWait(3, ME));
  return radio;
}

/** Lets time pass, with a packet from `talker` every 20 ms. */
export function keepTalking(radio: Bench, talker: u32, milliseconds: i32): Bench {
  for (; milliseconds > 0; milliseconds -= 20) {
    radio.wait(min(milliseconds, 20));
    radio.media(talker);
  }
  return radio;
}
