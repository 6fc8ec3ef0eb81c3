// The search for the input that costs the core the most.

import { Limit } from "../../../assembly/abi.js";
import type { RadioInput } from "../../../src/core/radio-inputs.js";
import { loadRadioCore } from "../../../src/modules.js";
import {
  type Filler,
  type Shape,
  PACKET_FILLERS,
  fieldFillers,
  filled,
  heard,
  message,
  repeated,
} from "./datagrams.js";
import type { Cost, Meter, Situation } from "./meter.js";
import { LONGEST_ID, MEDIA, SHORTEST_ID, shapes, situations } from "./situations.js";

export interface Finding extends Cost {
  name: string;
}

const core = await loadRadioCore();
const SAMPLE_BYTES = 64;
const START_BYTES = 208;
/** About what a byte of filler costs. A longer message leaves room for less of it. */
const FILLER_COST = 13;
const descending = <T>(list: T[], key: (item: T) => number) => list.toSorted((one, other) => key(other) - key(one));

function isAccepted(filler: Filler) {
  try {
    return core.decode(filled(shapes(SHORTEST_ID).deny, filler, 160).datagram).length > 0;
  } catch {
    return false;
  }
}

const bareSize = ({ first, last = [] }: Shape) => Limit.Header + first.length + last.length;

/** Fillers by their cost a byte, from short samples. Of those that cost the same, one will do. */
async function rank(meter: Meter, situation: Situation, shape: Shape, candidates: Filler[]) {
  const byCost = new Map<number, Filler>();
  for (const filler of candidates) {
    const { longest } = await meter.countIn(situation, filled(shape, filler, bareSize(shape) + SAMPLE_BYTES));
    byCost.set(longest, filler);
  }
  return descending([...byCost], ([cost]) => cost).map(([, filler]) => filler);
}

const INPUTS: RadioInput[] = [
  ...(["ptt-down", "ptt-up", "accept-grant", "cancel-request", "ask-queue-position", "media-sent"] as const).map(
    (name) => ({ in: name }),
  ),
  MEDIA,
  { in: "call-type", callType: "emergency" },
  { in: "call-start", originator: true },
  { in: "call-start", onNetwork: true },
  { in: "call-release" },
];

/** A radio walks through a Floor Granted a second time, to adopt its queue or to find its own place. */
const SECOND_WALKS = [
  ["asking", "grantToUs"],
  ["queued", "grantToOther"],
];

export interface Scope {
  /** How many of the costliest candidates go on from one round to the next. */
  breadth: number;
  states: RegExp;
  fillers: RegExp;
}

export const EVERYTHING: Scope = { breadth: 4, states: /./, fillers: /./ };
/** Where the whole search finds the costliest inputs. */
export const SHORTLIST: Scope = { breadth: 1, states: /^talking with a full queue$/, fillers: / (13|14|16|70|72)/ };

/** Returns the costliest first. */
export async function searchWorst(meter: Meter, { breadth, states, fillers }: Scope): Promise<Finding[]> {
  const findings: Finding[] = [];
  async function attempt(situation: Situation, name: string, step: Situation["steps"][number]) {
    const cost = await meter.countIn(situation, step);
    findings.push({ name: `${situation.name}: ${name}`, ...cost });
    return cost.longest;
  }

  // Every state meets its timer, every input, and every message without a filler.
  const pairs = [];
  for (const situation of Object.values(situations(LONGEST_ID)).filter(({ name }) => states.test(name))) {
    await attempt(situation, "a timer", "deadline");
    for (const input of INPUTS) await attempt(situation, input.in, input);
    for (const shape of Object.values(shapes(LONGEST_ID))) {
      const bare = heard(message(shape.type, shape.ssrc, shape.first, shape.last ?? []));
      pairs.push({
        situation,
        shape,
        cost: (await attempt(situation, shape.name, bare)) - bareSize(shape) * FILLER_COST,
      });
    }
  }

  // The costliest pairs are filled up with what costs the most to check.
  const short = { ...situations(SHORTEST_ID), ...shapes(SHORTEST_ID) };
  const fields = fieldFillers().filter((filler) => fillers.test(filler.name) && isAccepted(filler));
  const toCheck = (await rank(meter, short.silence, short.revoke, fields)).slice(0, breadth);
  async function fill(situation: Situation, shape: Shape, chosen: Filler[]) {
    for (const filler of chosen) await attempt(situation, `${shape.name}, ${filler.name}`, filled(shape, filler));
  }
  for (const { situation, shape } of descending(pairs, ({ cost }) => cost).slice(0, breadth)) {
    await fill(situation, shape, [...toCheck, ...PACKET_FILLERS]);
  }

  // A second walk has costly fields of its own. They fill the message, or only its start, as the walk may give up.
  for (const [state, kind] of SECOND_WALKS) {
    const toWalk = (await rank(meter, short[state], short[kind], fields)).slice(0, breadth);
    for (const userId of [SHORTEST_ID, LONGEST_ID]) {
      const [situation, shape] = [situations(userId)[state], shapes(userId)[kind]];
      await fill(situation, shape, toWalk);
      for (const { name, bytes } of toWalk) {
        const first = [...shape.first, ...repeated(bytes, START_BYTES)];
        await fill(situation, { ...shape, name: `${shape.name}, ${name}`, first }, [toCheck[0], PACKET_FILLERS[0]]);
      }
    }
  }
  return descending(findings, ({ longest }) => longest);
}
