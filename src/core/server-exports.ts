import type { CallInput, CallSetting, MemberSetting } from "../../assembly/server-abi.js";
import type { CodecExports } from "./instance.js";
import type { RuleNumbers } from "./server-config.js";
import type { CallStateName, ServerEvent } from "./server-events.js";
import type { Peer } from "./server-inputs.js";

/** docs/embedding/abi.md describes each function. */
export interface ServerExports extends CodecExports {
  serverInit(server: number): void;
  serverAddRule(server: number, ...rule: [...RuleNumbers, participantType: number, length: number]): number;
  serverOutput(server: number): number;
  callSize(queueCapacity: number): number;
  callInit(call: number, server: number, queueCapacity: number, ssrc: number): number;
  callSet(call: number, key: CallSetting, value: number): number;
  callInput(call: number, now: number, input: CallInput, member: number, value: number): number;
  callReceive(call: number, now: number, member: number, datagram: number, length: number): number;
  callWait(call: number, now: number): number;
  callClaim(call: number, index: number): number;
  seatsSize(maxTalkers: number): number;
  callSetSeats(call: number, seats: number, maxTalkers: number): number;
  memberSetAlias(member: number, alias: number, length: number): number;
  memberSize(userIdLength: number, typeLength: number): number;
  memberInit(
    member: number,
    audioSsrc: number,
    reference: number,
    userId: number,
    userIdLength: number,
    participantType: number,
    typeLength: number,
  ): number;
  memberSet(member: number, key: MemberSetting, value: number): number;
}

export interface ServerOutcome {
  events: ServerEvent[];
  /** After `media`: who gets that packet. It is empty unless the sender has the floor. */
  forwardTo: Peer[];
}

/** A request that is granted or queued. `ssrc` is that of its audio. */
export interface FloorClaim {
  member: Peer;
  ssrc: number;
  priority: number;
}

export interface CallStatus {
  role: "controlling" | "non-controlling";
  state: CallStateName;
  members: number[];
  /** In the order of their grants. Unless it is a multi-talker call, a second overrides the first. */
  talkers: FloorClaim[];
  /** In the order of granting. A non-controlling function's is its passive queue, in the order of asking. */
  queue: FloorClaim[];
  missing: string[];
}
