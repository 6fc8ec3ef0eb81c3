// Machines of one kind on a simulated clock, joined by a network that takes 2 ms and loses what a test tells it to.

import type { CallsCore } from "../../src/core/calls/calls-core.js";
import type { CallControl, CallControlHost } from "../../src/core/calls/monp/call-control.js";
import type { CallMessage } from "../../src/core/calls/monp/codec.js";
import type { CallControlEvent } from "../../src/core/calls/monp/events.js";
import type { CallControlConfig, CallControlInput, CallControlSettings } from "../../src/core/calls/monp/inputs.js";
import { Random } from "../../src/lab/sim/random.js";

export const GROUP = "sip:fire@example.org";
export const EPOCH = 1_700_000_000;
const DELAY = 2;

/** "GROUP CALL PROBE" is "PROBE". */
const shortName = (type: string) => type.replace(/^(GROUP|PRIVATE) (CALL|EMERGENCY CALL|EMERGENCY) /, "");

export class Member {
  readonly events: CallControlEvent[] = [];
  readonly control: CallControl;
  /** How far its clock is ahead, in milliseconds. */
  skew = 0;
  judgeSdp: CallControlHost["judgeSdp"] = (sdp) => (sdp.includes("foreign") ? "unusable" : "usable");
  callType = "normal";
  callId?: number;

  constructor(
    private readonly net: Net,
    readonly name: string,
    config: CallControlConfig,
  ) {
    this.control = net.core.createCallControl(config, {
      utc: (now) => EPOCH * 1000 + now + this.skew,
      random: () => net.random.uint32(),
      judgeSdp: (sdp, message) => this.judgeSdp(sdp, message),
      knowsUser: (userId) => userId.length === 1,
    });
  }

  get state() {
    return this.control.state;
  }

  do(input: CallControlInput | Exclude<CallControlInput["in"], "media" | "datagram">) {
    const events = this.control.handle(this.net.now, typeof input === "string" ? { in: input } : input);
    for (const event of events) {
      this.events.push(event);
      if (event.event === "call-type") this.callType = event.callType;
      if (event.event === "started") this.callId = event.callId;
      if (event.event === "send") this.net.send(this, event.datagram);
    }
    return events;
  }

  raise(callType: "emergency" | "imminent-peril" = "emergency") {
    return this.do({ in: "call", callType });
  }

  hear(message: CallMessage) {
    return this.do({ in: "datagram", datagram: this.net.core.encodeCall(message) });
  }

  told<Name extends CallControlEvent["event"]>(name: Name) {
    return this.events.filter((event): event is Extract<CallControlEvent, { event: Name }> => event.event === name);
  }
}

export class Net {
  now = 0;
  readonly members: Member[] = [];
  readonly random: Random;
  sent: { at: number; from: string; name: string; message: CallMessage }[] = [];
  loses: (from: Member, to: Member, name: string) => boolean = () => false;
  private readonly flying: { at: number; to: Member; datagram: Uint8Array }[] = [];

  constructor(
    readonly core: CallsCore,
    private readonly kind: CallControlConfig["kind"],
    private readonly settings: CallControlSettings = {},
    seed = 1,
  ) {
    this.random = new Random(seed);
  }

  /** They are named A, B, C… A private call is between A and B. */
  add(...each: CallControlSettings[]) {
    return each.map((own) => {
      const userId = String.fromCharCode(65 + this.members.length);
      const { kind } = this;
      const party = kind === "private" ? { kind, peerId: userId === "A" ? "B" : "A" } : { kind, groupId: GROUP };
      const member = new Member(this, userId, { userId, sdp: `of ${userId}`, ...party, ...this.settings, ...own });
      this.members.push(member);
      return member;
    });
  }

  get states() {
    return this.members.map(({ state }) => state).join();
  }

  get types() {
    return this.members.map(({ callType }) => callType).join();
  }

  /** What was sent since this was last asked. */
  said() {
    return this.sent.splice(0).map(({ from, name }) => `${from} ${name}`);
  }

  send(from: Member, datagram: Uint8Array) {
    const message = this.core.decodeCall(datagram);
    const name = shortName(message.type);
    this.sent.push({ at: this.now, from: from.name, name, message });
    for (const to of this.members) {
      if (to !== from && !this.loses(from, to, name)) this.flying.push({ at: this.now + DELAY, to, datagram });
    }
  }

  run(duration: number) {
    const end = this.now + duration;
    for (;;) {
      const deadlines = this.members.map(({ control }) => control.deadline ?? Infinity);
      const next = Math.min(...deadlines, this.flying[0]?.at ?? Infinity);
      if (next > end) break;
      this.now = next;
      const arrival = this.flying[0]?.at === next ? this.flying.shift() : undefined;
      if (arrival) arrival.to.do({ in: "datagram", datagram: arrival.datagram });
      else this.members[deadlines.indexOf(next)].do("tick");
    }
    this.now = end;
  }

  close() {
    for (const { control } of this.members) control.close();
  }
}
