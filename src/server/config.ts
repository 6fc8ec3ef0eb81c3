import {
  type Check,
  boolean,
  integer,
  list,
  optional,
  path,
  record,
  refuse,
  text,
  uint32,
  withDefault,
} from "../core/schema.js";
import { userIdWarnings } from "../input/user-id.js";
import { MOST_MEMBERS, type ServerConfig, serverShape } from "../core/server-config.js";
import {
  COMMAND_SHAPES,
  type CallCommand,
  type LegSettings,
  callName,
  commandOf,
  legShape,
} from "../core/server-inputs.js";
import { endpoint, formatAddress, isMulticast } from "../net/address.js";
import { fmtpWarnings } from "../sdp/fmtp.js";
import { type SdpSettings, speechFormat, speechFormats } from "../sdp/settings.js";
import type { SpeechFormat } from "../sdp/speech.js";
import type { Protecting } from "./guard.js";
import { type LteCommand, lteShapes } from "./lte/commands.js";

/** How a member, or the controlling function, is reached and recognised. */
export interface Reach {
  /** "HOST:PORT" or "HOST:PORT/FLOORPORT". Packets go there, and are taken only from there. */
  address?: string;
  /** The parameters in the answer's `a=fmtp:MCPTT`. */
  fmtp?: string;
  /** The speech that it sends and expects. Without it, it gets packets as their talker sent them. */
  format?: SpeechFormat;
}

export interface MemberReach extends Reach {
  /** Take the address from the member's first valid packet, as behind a NAT. With "always", from each one. */
  learnAddress?: boolean | "always";
  /** Know it by its address, whatever SSRC it chooses. The default is true with an `offer`. */
  anySsrc?: boolean;
  /** An SDP offer, in place of `address`, `fmtp` and `format`. The reply has the answer. */
  offer?: string;
}

export interface Upstream extends LegSettings, Reach {
  address: string;
  /** The SSRC in its floor messages. It is needed when several calls have the same controlling function. */
  ssrc?: number;
  /** The `user` of the CSK that this function shares with it. */
  userId?: string;
}

type CommandNamed<Name> = Extract<CallCommand, { in: Name }>;
type Start = Omit<CommandNamed<"call-start">, "upstream"> & Protecting & { upstream?: Upstream; chat?: boolean };
type Join = CommandNamed<"join"> & MemberReach;

/** The core's commands, with what a network needs besides. */
export type ControlCommand =
  | Exclude<CallCommand, { in: "call-start" | "switch" | "join" | "update" }>
  | Start
  | { in: "switch"; call: string; upstream: Upstream }
  | Join
  | (CommandNamed<"update"> & MemberReach)
  | { in: "status"; call: string };

export type ServerCommand = ControlCommand | LteCommand<Join>;

/** docs/server/server.md gives the defaults. */
export interface UdpServerConfig extends ServerConfig, Protecting {
  listen?: string;
  /** The host to put in SDP answers, if it is not that of `listen`. */
  advertise?: string;
  formats?: SdpSettings["formats"];
  /** The class of service that every packet is marked with. */
  dscp?: number;
  keyFile?: string;
  /** Started at once. */
  calls?: (Omit<Start, "in"> & { members?: Omit<Join, "in" | "call">[] })[];
}

/** Addresses stay text, so that a checked configuration can be checked again. */
function unicast(lowestPort: 0 | 1): Check<string> {
  return (value, key) => {
    const checked = endpoint(lowestPort)(value, key);
    return isMulticast(checked.host) ? refuse(key, value, "the address of one host") : formatAddress(checked);
  };
}

const fmtp = optional(text(0, 8192));
const format = optional(speechFormat);
const upstream = record({
  ...legShape,
  address: unicast(1),
  fmtp,
  format,
  ssrc: optional(uint32),
  userId: optional(text(1, 255)),
});
const learning: Check<boolean | "always"> = (value, key) =>
  typeof value === "boolean" || value === "always" ? value : refuse(key, value, 'true or false, or "always"');
const reach = {
  address: optional(unicast(1)),
  fmtp,
  format,
  learnAddress: optional(learning),
  anySsrc: optional(boolean),
  offer: optional(text(1, 65536)),
};
const protecting = { protectMedia: optional(boolean), protectFloorControl: optional(boolean) };
const start = { ...COMMAND_SHAPES["call-start"], ...protecting, upstream: optional(upstream), chat: optional(boolean) };
const join = { ...COMMAND_SHAPES.join, ...reach };

export const checkServerCommand = commandOf<ServerCommand>({
  ...COMMAND_SHAPES,
  "call-start": start,
  switch: { upstream },
  join,
  update: { ...COMMAND_SHAPES.update, ...reach },
  status: {},
  ...lteShapes(join),
});

export const listenAddress = unicast(0);

export const checkUdpServerConfig = record({
  ...serverShape,
  listen: withDefault(listenAddress, 5004),
  advertise: optional(text(1, 253)),
  formats: optional(speechFormats),
  dscp: optional(integer(0, 63)),
  keyFile: optional(path),
  ...protecting,
  calls: withDefault(
    list(record({ call: callName, ...start, members: optional(list(record(join), MOST_MEMBERS)) }), 100_000),
    [],
  ),
});

/** What is mistyped in a command, but no reason to refuse it. */
export function commandWarnings({
  fmtp,
  upstream,
  userId,
}: {
  fmtp?: string;
  upstream?: Reach;
  userId?: string;
}): string[] {
  return [
    ...userIdWarnings(userId),
    ...fmtpWarnings(fmtp ?? ""),
    ...fmtpWarnings(upstream?.fmtp ?? "").map((warning) => `upstream: ${warning}`),
  ];
}

/** The same for a configuration. A mistake that was copied to many members is told once, where it first stands. */
export function configWarnings({ calls = [] }: UdpServerConfig): string[] {
  const places = new Map<string, { first: string; others: number }>();
  function note(place: string, warnings: string[]): void {
    for (const warning of warnings) {
      const known = places.get(warning);
      if (known) known.others++;
      else places.set(warning, { first: place, others: 0 });
    }
  }
  for (const [index, call] of calls.entries()) {
    note(`calls[${index}]`, commandWarnings(call));
    call.members?.forEach((member, number) => note(`calls[${index}].members[${number}]`, commandWarnings(member)));
  }
  return [...places].map(
    ([warning, { first, others }]) => `${first}${others ? ` and ${others} more` : ""}: ${warning}`,
  );
}
