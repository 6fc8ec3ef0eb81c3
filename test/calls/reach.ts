// A quick model of how soon call control reaches radios when each receiver loses 30 % of everything.

import type { CallsCore } from "../../src/core/calls/calls-core.js";
import { type Member, Net } from "./net.js";

const LOSS = 0.3;
const PACKET = 20;
const GIVE_UP = 30_000;

/** Whether the radio of each index follows only the standard. */
export type Mix = (index: number) => boolean;
type Trial = (core: CallsCore, seed: number, mix: Mix) => { time: number; messages: number };

function netOf(core: CallsCore, kind: "group" | "alert", size: number, seed: number, mix: Mix) {
  const net = new Net(core, kind, {}, seed);
  net.add(...Array.from({ length: size }, (_, index) => ({ standard: mix(index) })));
  return net;
}

/** Each side makes a call of its own, out of the others' range. */
function callApart(net: Net, ...sides: Member[][]) {
  net.loses = (from, to) => !sides.some((side) => side.includes(from) && side.includes(to));
  for (const [first] of sides) {
    first.do("call");
    net.run(1500);
  }
  net.run(net.random.upTo(10_000));
}

/** Messages are counted until a second after it is done. `isDone` learns who has just heard speech. */
function measure(net: Net, talkers: Member[], isDone: (hearers: Set<Member>) => boolean, begin = () => {}) {
  const start = net.now;
  net.sent = [];
  net.loses = () => net.random.chance(LOSS);
  begin();
  let time = Infinity;
  while (net.now - start < Math.min(time + 1000, GIVE_UP)) {
    const hearers = new Set<Member>();
    for (const talker of talkers) {
      for (const member of net.members.filter((other) => other !== talker && !net.random.chance(LOSS))) {
        hearers.add(member);
        member.do({ in: "media", ssrc: talker.name.charCodeAt(0) });
      }
    }
    if (time === Infinity && isDone(hearers)) time = net.now - start;
    net.run(PACKET);
  }
  net.close();
  return { time, messages: net.sent.length };
}

/** Until the last radio, which was out of range, is in the call and hears a packet. */
export const lateEntry =
  (members: number): Trial =>
  (core, seed, mix) => {
    const net = netOf(core, "group", members + 1, seed, mix);
    const newcomer = net.members[members];
    callApart(net, net.members.slice(0, members));
    net.members[0].do("ptt-down");
    return measure(net, [net.members[0]], (hearers) => newcomer.state === "in-call" && hearers.has(newcomer));
  };

/** The first half's call is the older, and wins. */
export const merge =
  (half: number, talking: "winner" | "loser" | "both"): Trial =>
  (core, seed, mix) => {
    const net = netOf(core, "group", 2 * half, seed, mix);
    const [winner, loser] = [net.members[0], net.members[half]];
    callApart(net, net.members.slice(0, half), net.members.slice(half));
    const talkers = { winner: [winner], loser: [loser], both: [winner, loser] }[talking];
    for (const talker of talkers) talker.do("ptt-down");
    return measure(net, talkers, () => net.members.every(({ callId }) => callId === winner.callId));
  };

export const upgrade: Trial = (core, seed, mix) => {
  const net = netOf(core, "group", 20, seed, mix);
  callApart(net, net.members);
  const isKnown = () => net.members.every(({ callType }) => callType === "emergency");
  return measure(net, [], isKnown, () => net.members[0].raise());
};

export const alert: Trial = (core, seed, mix) => {
  const net = netOf(core, "alert", 20, seed, mix);
  const [sender, ...others] = net.members;
  const isKnown = () => others.every((member) => member.told("alert").length > 0);
  return measure(net, [], isKnown, () => sender.do("call"));
};

/** The time, to 20 ms, and the number of messages that 99 % of the trials stayed within. */
export function reach(core: CallsCore, trial: Trial, mix: Mix, trials: number) {
  const results = Array.from({ length: trials }, (_, seed) => trial(core, seed, mix));
  const within = (key: "time" | "messages") =>
    results.map((result) => result[key]).sort((one, other) => one - other)[Math.ceil(trials * 0.99) - 1];
  return { time: within("time"), messages: within("messages") };
}
