// Who takes part in a search, who hears whom, and where the search starts.

import { CallType } from "../../../assembly/abi.js";

export const RADIOS = [0, 1, 2];
export const ssrcOf = (radio: number) => radio + 1;
export const nameOf = (radio: number) => "ABC"[radio]!;

export interface Member {
  priority?: number;
  queueCapacity: number;
  standard?: boolean;
  /** From the start. */
  callType?: CallType;
  /** Its user may change to this call type at any step. */
  raises?: CallType;
}

export interface Layout {
  hears(radio: number, sender: number): boolean;
  casts: Record<string, Member[]>;
  /** In an opening, "hears" is of the last packet of that radio. */
  openings: Record<string, string>;
}

const QUEUEING = { queueCapacity: 2 };
const PLAIN = { queueCapacity: 0 };
const STANDARD = { ...QUEUEING, standard: true };
const { Emergency, ImminentPeril } = CallType;

const takes = (name: string) => `${name} press, ${name} timer, ${name} timer, ${name} timer, ${name} speak`;
const asks = (name: string, talker: string) => `${name} press, ${talker} hears ${name}, ${name} hears ${talker}`;

export const IN_RANGE: Layout = {
  hears: (radio, sender) => radio !== sender,
  casts: {
    "equals without a queue": [{ ...PLAIN, raises: Emergency }, PLAIN, PLAIN],
    "equals with a queue": [{ ...QUEUEING, raises: Emergency }, QUEUEING, QUEUEING],
    "B outranks, C is standard-only": [{ ...QUEUEING, raises: Emergency }, { ...QUEUEING, priority: 5 }, STANDARD],
  },
  openings: {
    "an idle floor": "",
    "three requesters": "A press, A timer, A timer, B press, B timer, B timer, C press, C timer, C timer",
    "two talkers": `${takes("A")}, ${takes("C")}, B hears C`,
    "three talkers": `${takes("A")}, ${takes("B")}, ${takes("C")}`,
    "a talker that was asked": `${takes("C")}, A hears C, ${asks("A", "C")}`,
    "the end of a turn": `${takes("C")}, ${asks("A", "C")}, ${asks("B", "C")}, A release, C release`,
  },
};

const B_PLAYS_C = `${takes("C")}, B hears C`;

/** A and C cannot hear each other. */
export const LINE: Layout = {
  hears: (radio, sender) => Math.abs(radio - sender) === 1,
  casts: {
    "equals without a queue": [{ ...PLAIN, raises: ImminentPeril }, PLAIN, PLAIN],
    "equals with a queue": [{ ...QUEUEING, raises: Emergency }, QUEUEING, QUEUEING],
    "C is standard-only": [{ ...QUEUEING, raises: Emergency }, QUEUEING, STANDARD],
    "C is standard-only and in an emergency": [
      { ...QUEUEING, raises: ImminentPeril },
      QUEUEING,
      { ...STANDARD, callType: Emergency },
    ],
    "B is in an emergency, C in imminent peril": [
      { ...QUEUEING, raises: Emergency },
      { ...QUEUEING, callType: Emergency },
      { ...QUEUEING, callType: ImminentPeril },
    ],
  },
  openings: {
    "an idle floor": "",
    "a hidden requester": `${B_PLAYS_C}, A press, B hears A`,
    "a requester that the witness answered": `${B_PLAYS_C}, A press, B hears A, B timer, A hears B`,
    "an urgent talker whose messages were lost": `${B_PLAYS_C}, A raise, ${takes("A")}`,
    "a hidden talker beside an urgent one": `${takes("A")}, B hears A, A raise, ${takes("C")}`,
    "a talker that was first": `${takes("A")}, A pause, ${takes("B")}`,
    "the end of a turn in the middle": `${takes("B")}, ${asks("C", "B")}, ${asks("A", "B")}, B release`,
  },
};

export const LAYOUTS = { "all in range": IN_RANGE, "in a line": LINE };
