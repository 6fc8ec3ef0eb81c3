// The lines of a trace that name a machine of call control.

import type { CallsCore } from "../../core/calls/calls-core.js";
import type { CallMessage } from "../../core/calls/monp/codec.js";
import { fromHex, hex } from "../../core/hex.js";
import { LARGEST_DATAGRAM } from "../../core/instance.js";
import { object, optional, text } from "../../core/schema.js";
import type { Mark, Row } from "./call.js";

type Line = { t: number } & Record<string, unknown>;
export interface CallSaid {
  time: number;
  call: CallMessage;
  /** The other user of a private call. */
  peerId?: string;
}

const identity = optional(text(1, 0xffff));
const UNSHOWN_KEYS = ["t", "in", "out", "event", "late", "first"];

/** What gets a mark on the lane, by the event or the input. */
const MARKS = new Map([
  ["started", "joins call"],
  ["ended", "call ended"],
  ["incoming", "incoming call"],
  ["alert", "hears alert"],
  ["alert-ended", "alert ended"],
  ["refused", "call refused"],
  ["accept", "answers"],
  ["leave", "leaves"],
]);

/** A line's plain keys, for the details of its mark. */
export const rowsOf = (line: Record<string, unknown>): Row[] =>
  Object.entries(line)
    .filter(([key, value]) => !UNSHOWN_KEYS.includes(key) && typeof value !== "object" && value !== undefined)
    .map(([key, value]) => [key, String(value)]);

export class CallLog {
  readonly sent: CallSaid[] = [];
  readonly received: CallSaid[] = [];
  readonly groupId: string | undefined;
  private lastHeard = "";

  constructor(
    private readonly core: CallsCore,
    config: unknown,
    private readonly marks: Mark[],
  ) {
    this.groupId = identity(optional(object)(config, "calls")?.groupId, "calls.groupId");
  }

  /** Throws a WireError for a malformed datagram. */
  take(line: Line): void {
    const { t: time, machine } = line;
    const peerId = identity(line.peerId, "peerId");
    if (line.out === "message") return void this.sent.push({ time, call: this.checked(line.message), peerId });
    if (line.in === "message" || line.in === "datagram") {
      // A packet has a line for each machine that it was given to.
      const [before, heard] = [this.lastHeard, JSON.stringify([time, line.hex, line.message])];
      this.lastHeard = heard;
      if (heard === before) return;
      const call = line.in === "message" ? this.checked(line.message) : this.decoded(line.hex);
      return void this.received.push({ time, call, peerId });
    }
    const name = String(line.event ?? line.in);
    const ownAlert = machine === "alert" && { call: "raises alert", leave: "cancels alert" }[name];
    const label = typeof ownAlert === "string" ? ownAlert : MARKS.get(name);
    if (label && line.first !== false) this.marks.push([time, label, rowsOf(line)]);
  }

  private decoded(digits: unknown): CallMessage {
    return this.core.decodeCall(fromHex(hex(LARGEST_DATAGRAM)(digits, "hex")));
  }

  private checked(message: unknown): CallMessage {
    return this.core.decodeCall(this.core.encodeCall(message as CallMessage));
  }
}
