// A radio brought into each off-network state. Where another radio talks, it is radio 1.

import { Input, Start } from "../../assembly/abi";
import { Bench, ME } from "./bench";
import { positionInfo, request } from "./packet";

export function inSilence(radio: Bench = new Bench()): Bench {
  radio.input(Input.CallStart);
  return radio;
}

export function listening(radio: Bench = new Bench()): Bench {
  inSilence(radio).media(1);
  return radio;
}

/** Asks for an idle floor. */
export function requesting(radio: Bench = new Bench()): Bench {
  inSilence(radio).input(Input.PttDown);
  return radio;
}

/** Asks while radio 1 talks. */
export function interrupting(radio: Bench = new Bench()): Bench {
  listening(radio).input(Input.PttDown);
  return radio;
}

export function talking(radio: Bench = new Bench()): Bench {
  radio.input(Input.CallStart, Start.Originator);
  return radio;
}

/** Has granted the floor to radio 2, with radio 3 queued behind it if `withQueue`. */
export function granting(withQueue: bool, radio: Bench = new Bench()): Bench {
  talking(radio).hear(request(2));
  if (withQueue) radio.hear(request(3));
  radio.input(Input.PttUp);
  return radio;
}

export function queued(radio: Bench = new Bench()): Bench {
  interrupting(radio).hear(positionInfo(1, ME, 1));
  return radio;
}
