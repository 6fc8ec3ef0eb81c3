// The states that the benchmarks start from, and the messages that cause the most work in them.

import { FieldId, Indicator, Limit, MessageType } from "../../../assembly/abi.js";
import { Link } from "../../../src/lab/board/protocol.js";
import { QUEUEING, type Shape, heard, message, number, ssrcField, text } from "./datagrams.js";
import type { Situation } from "./meter.js";

const [ME, TALKER, OTHER] = [1, 2, 3];
const QUEUED = Array.from({ length: Link.QueueCapacity }, (_, index) => index);
export const MEDIA = { in: "media", ssrc: TALKER } as const;
export const PRESS = { in: "ptt-down" } as const;

export const USUAL_ID = "sip:engine-1@example.org";
/** As a radio sends it. */
export const TAKEN = heard(
  message(
    MessageType.Taken,
    TALKER,
    text(FieldId.GrantedParty, "sip:ladder-2@example.org"),
    number(FieldId.PermissionToRequest, 1),
    text(FieldId.UserId, "sip:ladder-2@example.org"),
    ssrcField(TALKER),
    QUEUEING,
  ),
);
export const LONGEST_ID = "m".repeat(Limit.UserId);
/** Ours is then as long as the IDs in the shortest fields, so each must be compared. */
export const SHORTEST_ID = "mm";

/** The longest of which a full queue still fits in a Floor Granted. They differ only at one end, or the other. */
const queuedId = (index: number, end: "first" | "last") =>
  end === "first" ? String(index).padEnd(122, "m") : String(index).padStart(122, "m");

const request = (ssrc: number, userId: string, priority: number) =>
  heard(
    message(MessageType.Request, ssrc, number(FieldId.Priority, priority << 8), text(FieldId.UserId, userId), QUEUEING),
  );

export function situations(userId: string, standard = false): Record<string, Situation> {
  const config = { userId, ssrc: ME, priority: 9, queueCapacity: Link.QueueCapacity, standard };
  const from = (name: string, state: string, steps: Situation["steps"]) => ({ name, state, steps, config });
  const offNetwork = { in: "call-start" } as const;
  const onNetwork = { in: "call-start", onNetwork: true } as const;
  const position = heard(
    message(MessageType.QueuePositionInfo, TALKER, text(FieldId.UserId, userId), number(FieldId.QueueInfo, 0x100)),
  );
  const talk = [{ in: "call-start", originator: true }, PRESS, { in: "media-sent" }] as const;
  const fullQueue = (end: "first" | "last") => QUEUED.map((index) => request(10 + index, queuedId(index, end), 1));
  const granted = heard(message(MessageType.Granted, TALKER));
  return {
    silence: from("silence", "silence", [offNetwork]),
    listening: from("listening", "has-no-permission", [offNetwork, MEDIA]),
    asking: from("asking", "pending-request", [offNetwork, MEDIA, PRESS]),
    queued: from("queued", "queued", [offNetwork, MEDIA, PRESS, position]),
    busiest: from("queued, with every timer running", "queued", [
      ...[offNetwork, MEDIA, PRESS, position, { in: "ptt-up" } as const, { ...MEDIA, ssrc: 98 }],
      heard(message(MessageType.Granted, TALKER, text(FieldId.UserId, userId))),
      ...[MEDIA, { in: "ask-queue-position" } as const, request(OTHER, "other", 0)],
    ]),
    talking: from("talking with a full queue", "has-permission", [...talk, ...fullQueue("first")]),
    challenging: from("talking beside a rival", "has-permission", [...talk, MEDIA, "deadline"]),
    talkingToo: from("talking with a full queue of common prefixes", "has-permission", [...talk, ...fullQueue("last")]),
    handingOver: from("handing a full queue over", "pending-granted", [
      ...talk,
      ...fullQueue("first"),
      { in: "ptt-up" },
    ]),
    idleOnNetwork: from("on the network, idle", "has-no-permission", [onNetwork]),
    listeningOnNetwork: from("on the network, listening", "has-no-permission", [onNetwork, MEDIA]),
    askingOnNetwork: from("on the network, asking", "pending-request", [onNetwork, MEDIA, PRESS]),
    queuedOnNetwork: from("on the network, queued", "queued", [onNetwork, MEDIA, PRESS, position]),
    amongSeveral: from("on the network, hearing several", "has-no-permission", [
      onNetwork,
      heard(message(MessageType.Taken, TALKER, number(FieldId.FloorIndicator, Indicator.MultiTalker))),
      { ...MEDIA, ssrc: 98 },
    ]),
    talkingOnNetwork: from("on the network, talking", "has-permission", [
      onNetwork,
      PRESS,
      granted,
      { in: "media-sent" },
    ]),
  };
}

export const SENDERS = {
  "the talker": TALKER,
  "a mayday": 50,
  "a stranger": 99,
  "the grantee": 10,
  "our own SSRC": ME,
};

/** The same states with the longest IDs, once the table of ranks is full and has the talker and the mayday last. */
export function mediaSituations(): Situation[] {
  const emergency = number(FieldId.FloorIndicator, Indicator.Emergency);
  const mayday = heard(
    message(MessageType.Request, SENDERS["a mayday"], text(FieldId.UserId, "e".repeat(255)), emergency),
  );
  const crowd = [60, 61, 62, 63, 64, 65, TALKER].map((ssrc) => request(ssrc, `u${ssrc}`, 1));
  return Object.values(situations(LONGEST_ID)).map((situation) => {
    const [start, ...rest] = situation.steps;
    // A talker would give the floor to the mayday.
    const wouldYield = ["has-permission", "pending-granted"].includes(situation.state);
    return wouldYield ? situation : { ...situation, steps: [start, ...crowd, mayday, ...rest] };
  });
}

export function shapes(userId: string): Record<string, Shape> {
  const named = (id: string) => text(FieldId.UserId, id);
  const entry = (index: number, id: string) => [
    ...ssrcField(10 + index),
    ...text(FieldId.QueuedUserId, id),
    ...number(FieldId.QueueInfo, 0x101),
  ];
  const shape = (name: string, type: MessageType, ssrc: number, first: number[], last?: number[]) => ({
    name,
    type,
    ssrc,
    first,
    last,
  });
  const lastQueued = named(queuedId(Link.QueueCapacity - 1, "first"));
  const grant = (name: string, first: number[], last: number[]) =>
    shape(name, MessageType.Granted, TALKER, first, last);
  // The walk through a Floor Granted's queue must start at the first field, and go on to the last.
  const opening = [...number(FieldId.QueueSize, 2), ...entry(0, "")];
  return {
    grantToUs: grant("Floor Granted to us", [...named(userId), ...opening], entry(1, "")),
    grantToOther: grant("Floor Granted to another", [...ssrcField(OTHER), ...opening], entry(1, userId)),
    tinyQueue: grant(
      "Floor Granted with a full queue",
      named(userId),
      QUEUED.flatMap((index) => entry(index, "mm")),
    ),
    longQueue: grant(
      "Floor Granted with long IDs",
      named(userId),
      QUEUED.flatMap((index) => entry(index, queuedId(index, "first"))),
    ),
    preemption: shape("pre-emptive Floor Request", MessageType.Request, OTHER, [
      ...number(FieldId.Priority, 0xff00),
      ...named(queuedId(9, "first")),
    ]),
    rise: shape("Floor Request of a queued radio", MessageType.Request, OTHER, [
      ...number(FieldId.Priority, 0x200),
      ...lastQueued,
      ...QUEUEING,
    ]),
    newcomer: shape("Floor Request of a new radio", MessageType.Request, OTHER, [
      ...named(queuedId(9, "first")),
      ...QUEUEING,
    ]),
    release: shape("Floor Release", MessageType.Release, 10, lastQueued),
    question: shape("Floor Queue Position Request", MessageType.QueuePositionRequest, OTHER, lastQueued),
    answer: shape("Floor Queue Position Info", MessageType.QueuePositionInfo, TALKER, [
      ...named(userId),
      ...number(FieldId.QueueInfo, 0xfe00),
    ]),
    taken: shape("Floor Taken", MessageType.Taken, OTHER, named(LONGEST_ID)),
    deny: shape("Floor Deny", MessageType.Deny, TALKER, named(userId)),
    revoke: shape("Floor Revoke", MessageType.Revoke, TALKER, number(FieldId.RejectCause, 4)),
  };
}
