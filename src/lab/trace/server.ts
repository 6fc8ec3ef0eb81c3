// A floor control server with one call, driven by trace lines.

import { Limit } from "../../../assembly/abi.js";
import { fromHex, hex } from "../../core/hex.js";
import { LARGEST_DATAGRAM } from "../../core/instance.js";
import { type Check, boolean, decimal, object, oneOf, optional, record, text, uint32 } from "../../core/schema.js";
import { serverShape } from "../../core/server-config.js";
import type { ServerEvent } from "../../core/server-events.js";
import { COMMAND_SHAPES, type Peer, type ServerInput, callName } from "../../core/server-inputs.js";
import type { ServerCore } from "../../core/server.js";
import { legOfAnswer } from "../../sdp/leg.js";
import { flatMessage, flatten, unflatten } from "./flat.js";
import type { TraceOutput, TracePlayer } from "./lines.js";

const call = "trace";
/** The standard's tables to the letter, and room for any call. */
const DEFAULTS = { revokeIdleMedia: false, queueCapacity: Limit.QueueCapacity, maxMembers: 0xffff };
/** T4 repeats for as long as nothing happens, so a longer gap would take long to play. */
const LONGEST_GAP = 2 ** 31;

const { affiliated, required, temporaryGroup, ambientListening } = COMMAND_SHAPES["call-start"];
/** How a live server started the call. */
const liveCall = optional(record({ name: optional(callName), ...COMMAND_SHAPES["call-start"] }));
const checkConfig = record({ ...serverShape, affiliated, required, temporaryGroup, ambientListening, call: liveCall });
const commands = [
  "join",
  "update",
  "leave",
  "cancel",
  "revoke",
  "proceed",
  "switch",
  "call-type",
  "call-releasing",
  "call-release",
];
const inputName = oneOf([...commands, "message", "datagram", "media", "tick", "end"]);
const fmtpText = optional(text(0, 8192));
const messageDetails = record({ message: flatMessage, ssrc: optional(uint32) });
export const peer: Check<Peer> = (value, key) => (value === "upstream" ? value : uint32(value, key));
const datagramDetails = record({ ssrc: optional(uint32), from: optional(peer), hex: hex(LARGEST_DATAGRAM) });
const mediaDetails = record({ ssrc: uint32, from: optional(peer) });

export function outputLines(core: ServerCore, t: number, events: ServerEvent[]): TraceOutput[] {
  return events.flatMap((event): TraceOutput[] => {
    if (event.event !== "send") return [{ t, out: "event", ...event }];
    const { to } = event;
    return core.decode(event.datagram).map((message) => ({ t, out: "message", to, message: flatten(message) }));
  });
}

export function serverPlayer(core: ServerCore, config: unknown): TracePlayer {
  const { affiliated, required, temporaryGroup, ambientListening, call: live, ...settings } = checkConfig(config, "");
  const server = core.createServer({ ...(live ? {} : DEFAULTS), ...settings });
  const setup = Object.fromEntries(Object.entries(live ?? {}).filter(([key]) => key !== "name"));
  server.handle(0, { in: "call-start", call, affiliated, required, temporaryGroup, ambientListening, ...setup });
  /** Each member, by every SSRC that it may use: its own, mc_floor_ssrc and mc_ssrc. */
  const members = new Map<number, number>();
  const pending: TraceOutput[] = [];
  let now = 0;

  function run(t: number, input: ServerInput): void {
    const { events, forwardTo } = server.handle(t, input);
    for (const output of outputLines(core, t, events)) pending.push(output);
    if (input.in === "media" && forwardTo.length) {
      pending.push({ t, out: "event", event: "forward", ssrc: input.ssrc, to: forwardTo });
    }
  }

  function command(name: string, { fmtp, ...details }: Record<string, unknown>): void {
    const parameters = fmtpText(fmtp, "fmtp");
    const { receiveSsrc, ...leg } = parameters === undefined ? {} : legOfAnswer(parameters);
    const withdrawn = name === "update" && parameters !== undefined ? { priority: null } : {};
    const input = { in: name, ...withdrawn, ...leg, ...details, call } as ServerInput & {
      ssrc: number;
      audioSsrc?: number;
    };
    if (name === "leave" && !members.has(uint32(input.ssrc, "ssrc"))) return;
    run(now, input);
    if (name === "leave") {
      for (const [alias, member] of members) if (member === input.ssrc) members.delete(alias);
    } else if (name === "join" || name === "update") {
      for (const alias of [receiveSsrc, input.audioSsrc, input.ssrc])
        if (alias !== undefined) members.set(alias, input.ssrc);
    }
  }

  /** What comes from anyone who is not a participant is ignored. */
  function receive(ssrc: number, datagram?: Uint8Array, from: Peer | undefined = members.get(ssrc)): void {
    if (from === undefined) return;
    run(now, datagram ? { in: "datagram", call, from, datagram } : { in: "media", call, from, ssrc });
  }

  function take(name: string, details: Record<string, unknown>): void {
    if (name === "message") {
      const { message, ssrc = message.ssrc } = messageDetails(details, "");
      receive(ssrc, core.encode(unflatten(message)));
    } else if (name === "datagram") {
      const { ssrc, from, hex: digits } = datagramDetails(details, "");
      receive(from === undefined ? uint32(ssrc, "ssrc") : 0, fromHex(digits), from);
    } else if (name === "media") {
      const { ssrc, from } = mediaDetails(details, "");
      receive(ssrc, undefined, from);
    } else if (commands.includes(name)) {
      command(name, details);
    }
  }

  return {
    step(line) {
      const { t, in: given, late, ...details } = object(line, "the line");
      const name = inputName(given, "in");
      now = decimal(now, now + LONGEST_GAP)(t, "t");
      // A live server's timers fired within the input, or at a tick, and not at their deadlines.
      const isLate = optional(boolean)(late, "late");
      if (isLate && name === "tick") run(now, { in: "tick" });
      for (let due; !isLate && (due = server.deadline) !== undefined && due <= now;) run(due, { in: "tick" });
      take(name, details); // If the line is refused, what the timers gave comes with the next one.
      return pending.splice(0);
    },
  };
}
