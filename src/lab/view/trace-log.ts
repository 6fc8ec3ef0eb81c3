// Boils one trace down to what the page shows.

import type { FloorMessage } from "../../core/codec.js";
import { WireError } from "../../core/faults.js";
import { fromHex, hex } from "../../core/hex.js";
import { LARGEST_DATAGRAM } from "../../core/instance.js";
import { decimal, optional, text, uint32, oneOf } from "../../core/schema.js";
import type { Decoders } from "../capture/floor.js";
import { flatMessage, flatten, unflatten } from "../trace/flat.js";
import type { TraceInput, TraceOutput } from "../trace/lines.js";
import { peer } from "../trace/server.js";
import { CallLog, rowsOf } from "./call-log.js";
import type { Span } from "./call.js";
import { Party, type Said, checkCount } from "./recording.js";
import { addPacket } from "./spans.js";

const identity = optional(text(0, 255));
const word = text(1, 64);

/** The inputs and events that get a mark on the lane. The states and the messages show the others. */
const MARKED = new Set([
  ...["call-type", "call-release", "accept-grant", "cancel-request", "leave", "power-off"],
  ...["denied", "overridden", "revoked", "time-warning", "time-over", "ssrc-collision", "talker-call-type"],
]);

export interface Spoken extends Said {
  /** The SSRC that a server sent it to, or whether a radio sent it to its server. */
  to: number | "server" | "group";
}

export class TraceLog {
  readonly party = new Party();
  readonly ssrcs = new Set<number>();
  readonly sent: Spoken[] = [];
  readonly received: (Said & { onNetwork: boolean; member?: number })[] = [];
  readonly heard = new Map<number, Span[]>();
  /** The speech that a live server knew to be a member's, whatever its SSRC. */
  readonly heardMembers = new Map<number, Span[]>();
  /** A server's participants, and their user IDs. */
  readonly joined = new Map<number, string | undefined>();
  readonly malformed: { time: number; text: string }[] = [];
  readonly calls: CallLog;
  wasOffNetwork = false;
  private onNetwork = false;

  constructor(
    private readonly cores: Decoders,
    readonly name: string,
    config: Record<string, unknown>,
  ) {
    this.party.isServer = optional(oneOf(["radio", "server"]))(config.role, "for a drawing, role") === "server";
    this.party.userId = identity(config.userId, "userId");
    this.calls = new CallLog(cores.calls, config.calls, this.party.marks);
    this.wasOffNetwork = config.calls !== undefined;
    if (config.ssrc !== undefined) this.own(uint32(config.ssrc, "ssrc"));
  }

  take(line: TraceInput | TraceOutput): void {
    const span = (this.party.traced ??= [line.t, line.t]);
    span[1] = decimal(span[1], Number.MAX_SAFE_INTEGER)(line.t, "t");
    const isPress = "in" in line && (line.in === "ptt-down" || line.in === "ptt-up");
    if ("machine" in line && !isPress) this.unlessMalformed(line.t, () => this.calls.take(line));
    else if ("in" in line) this.input(line as TraceInput);
    else this.output(line);
    const lists = [this.sent, this.received, this.malformed, this.calls.sent, this.calls.received];
    checkCount(lists.reduce((count, { length }) => count + length, 0));
  }

  private own(ssrc: number): void {
    this.party.ssrc ??= ssrc;
    this.ssrcs.add(ssrc);
  }

  private input({ t: time, in: name, ...details }: TraceInput): void {
    const { party, onNetwork } = this;
    const held = party.presses.at(-1)?.[1] === Infinity ? party.presses.at(-1) : undefined;
    const from = optional(peer)(details.from, "from");
    const member = from === "upstream" ? undefined : from;
    if (name === "message" || name === "datagram") {
      const sender = {
        onNetwork: onNetwork || from === "upstream",
        member: member ?? optional(uint32)(details.ssrc, "ssrc"),
      };
      for (const message of this.messagesIn(time, name, details)) {
        this.received.push({ time, message, flat: flatten(message), ...sender });
      }
    } else if (name === "media") {
      const [heard, ssrc] =
        member === undefined ? [this.heard, uint32(details.ssrc, "ssrc")] : [this.heardMembers, member];
      addPacket(heard.get(ssrc) ?? heard.set(ssrc, []).get(ssrc) ?? [], time);
    } else if (name === "media-sent") {
      // In any other state the core mutes it.
      if (party.changes.at(-1)?.state === "has-permission") addPacket(party.speech, time);
    } else if (name === "ptt-down") {
      if (!held) party.presses.push([time, Infinity]);
    } else if (name === "ptt-up") {
      if (held) held[1] = time;
    } else if (name === "call-start") {
      this.onNetwork = details.onNetwork === true;
      this.wasOffNetwork ||= !this.onNetwork;
    } else if (name === "join") {
      this.joined.set(uint32(details.ssrc, "ssrc"), identity(details.userId, "userId"));
    } else {
      this.mark(time, name, details);
    }
  }

  private messagesIn(time: number, name: string, details: Record<string, unknown>): FloorMessage[] {
    if (name === "message") return [unflatten(flatMessage(details.message, "message"))];
    const datagram = fromHex(hex(LARGEST_DATAGRAM)(details.hex, "hex"));
    return this.unlessMalformed(time, () => this.cores.floor.decode(datagram)) ?? [];
  }

  private unlessMalformed<T>(time: number, decode: () => T): T | undefined {
    try {
      return decode();
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      this.malformed.push({ time, text: error.message });
      return undefined;
    }
  }

  private output(line: TraceOutput): void {
    if (line.out === "state") {
      this.party.enter(line.t, word(line.state, "state"));
    } else if (line.out === "message") {
      const flat = flatMessage(line.message, "message");
      const named = optional(peer)(line.to, "to");
      const to = named === "upstream" ? "server" : (named ?? (this.onNetwork ? "server" : "group"));
      this.own(flat.ssrc);
      this.sent.push({ time: line.t, message: unflatten(flat), flat, to });
    } else if (line.out === "event") {
      this.mark(line.t, line.event, line);
    }
  }

  private mark(time: number, name: string, details: Record<string, unknown>): void {
    if (!MARKED.has(name)) return;
    let label = name;
    if (name === "call-type") label = `${word(details.callType, "callType")} call`;
    if (name === "talker-call-type") label = `hears ${word(details.callType, "callType")} call`;
    this.party.marks.push([time, label.replaceAll("-", " "), rowsOf(details)]);
  }
}
