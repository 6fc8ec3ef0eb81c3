import {
  type Check,
  boolean,
  integer,
  list,
  object,
  oneOf,
  optional,
  record,
  refuse,
  uint16,
  uint32,
  uint8,
  withDefault,
} from "../core/schema.js";
import { FRAME_MS } from "../media/pcm.js";
import { host } from "./description.js";
import { MAXPTIME, type Negotiated } from "./negotiated.js";
import { type SpeechFormat, amrMode, sortedModes } from "./speech.js";

/** One end of one call leg. */
export interface SdpSettings {
  role: "client" | "controlling" | "non-controlling";
  /** Where this end receives; off-network, the group's multicast address. */
  address: string;
  audioPort: number;
  /** 0 rejects or removes the floor line. */
  floorPort: number;
  /** The hop limit written after an IPv4 multicast address. Default 255. */
  ttl?: number;
  /** Most preferred first. Default: AMR-WB, bandwidth-efficient as 97 and octet-aligned as 98, as the radio sends. */
  formats?: SpeechFormat[];
  /** Default 20. */
  ptime?: number;
  /** Use RTP/SAVP, and accept nothing else. Default false. */
  secure?: boolean;
  /** Default true. A non-controlling function follows the controlling function instead. */
  queueing?: boolean;
  /** A client: the priority to ask for. A server: this member's <user-priority>, which limits it. */
  priority?: number;
  /** The SSRC that the peer is to put in its floor messages. */
  floorSsrc?: number;
  /** Offer and accept mc_no_floor_ctrl. Default false. */
  noFloorControl?: boolean;
  /** On a non-controlling function's leg to a client: what it negotiated with the controlling function. */
  upstream?: Negotiated;
}

type Defaulted = "ttl" | "formats" | "ptime" | "secure" | "queueing" | "noFloorControl";
export type CheckedSettings = SdpSettings & Required<Pick<SdpSettings, Defaulted>>;

const payloadType = integer(96, 127);

const modeSet: Check<number[]> = (value, key) => {
  const modes = list(amrMode, 9)(value, key);
  return modes.length > 0 ? sortedModes(modes) : refuse(key, value, "a list of at least one mode");
};

const opus = record({ codec: oneOf(["opus"]), payloadType });
const amrWb = record({
  codec: oneOf(["amr-wb"]),
  payloadType,
  octetAlign: withDefault(boolean, false),
  modeSet: optional(modeSet),
});

export const speechFormat: Check<SpeechFormat> = (value, key) =>
  (oneOf(["amr-wb", "opus"])(object(value, key).codec, `${key}.codec`) === "opus" ? opus : amrWb)(value, key);

export const speechFormats: Check<SpeechFormat[]> = (value, key) => {
  const all = list(speechFormat, 32)(value, key);
  const distinct = new Set(all.map((entry) => entry.payloadType)).size;
  return distinct > 0 && distinct === all.length ? all : refuse(key, value, "formats with different payload types");
};

export const DEFAULT_FORMATS: SpeechFormat[] = [
  { codec: "amr-wb", payloadType: 97, octetAlign: false },
  { codec: "amr-wb", payloadType: 98, octetAlign: true },
];

const shape = record({
  role: oneOf(["client", "controlling", "non-controlling"]),
  address: host,
  audioPort: integer(1, 0xffff),
  floorPort: uint16,
  ttl: withDefault(uint8, 255),
  formats: withDefault(speechFormats, DEFAULT_FORMATS),
  ptime: withDefault(oneOf(Array.from({ length: MAXPTIME / FRAME_MS }, (_, index) => (index + 1) * FRAME_MS)), 20),
  secure: withDefault(boolean, false),
  queueing: withDefault(boolean, true),
  priority: optional(uint8),
  floorSsrc: optional(uint32),
  noFloorControl: withDefault(boolean, false),
  upstream: optional(object),
});

export function checkSettings(settings: SdpSettings): CheckedSettings {
  const checked = shape(settings, "");
  if (checked.upstream && checked.role !== "non-controlling") {
    refuse("role", checked.role, `"non-controlling" when "upstream" is given`);
  }
  return checked;
}
