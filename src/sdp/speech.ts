import type { MediaDescription } from "sdp-transform";
import { integer } from "../core/schema.js";
import { asNumber } from "./fmtp.js";

export type SpeechFormat =
  | {
      codec: "amr-wb";
      payloadType: number;
      /** False for the bandwidth-efficient format of RFC 4867. */
      octetAlign: boolean;
      /** The modes that may be sent, in rising order. Absent when all nine may. */
      modeSet?: number[];
    }
  | { codec: "opus"; payloadType: number };

export const amrMode = integer(0, 8);
export const sortedModes = (modes: number[]): number[] => [...new Set(modes)].sort((a, b) => a - b);

/** Names are case-insensitive (RFC 4855 section 3), and spaces around them are common. */
function parametersOf(config: string): Map<string, string> {
  const pairs = config.toLowerCase().replaceAll(" ", "").split(";");
  return new Map(pairs.map((pair) => pair.split("=")).map(([name = "", value = "1"]) => [name, value]));
}

function amrWb(payloadType: number, config: string): SpeechFormat | undefined {
  const parameters = parametersOf(config);
  const isSet = (name: string): boolean => integer(0, 1)(asNumber(parameters.get(name) ?? "0"), name) === 1;
  // Each of these changes the payload's layout (RFC 4867 section 8.1), so ignoring one would play noise.
  if (isSet("crc") || isSet("robust-sorting") || parameters.has("interleaving")) return undefined;
  const modes = parameters.get("mode-set")?.split(",");
  return {
    codec: "amr-wb",
    payloadType,
    octetAlign: isSet("octet-align"),
    ...(modes && { modeSet: sortedModes(modes.map((mode) => amrMode(asNumber(mode), "a mode of mode-set"))) }),
  };
}

/** The formats of an audio line that we can speak, most preferred first. */
export function readFormats({ payloads, rtp, fmtp }: MediaDescription): SpeechFormat[] {
  const listed = new Set(String(payloads).split(" ").map(Number));
  return [...listed].flatMap((payloadType) => {
    const map = payloadType <= 127 && rtp.find(({ payload }) => asNumber(payload) === payloadType);
    if (!map) return [];
    const name = `${map.codec}/${map.rate}/${map.encoding ?? 1}`.toLowerCase();
    if (name.startsWith("opus/48000/")) return { codec: "opus", payloadType };
    if (name !== "amr-wb/16000/1") return [];
    const configs = fmtp.filter(({ payload }) => asNumber(payload) === payloadType).map(({ config }) => config);
    return amrWb(payloadType, configs.join(";")) ?? [];
  });
}

/** As TS 26.179 peers say. Both hold of us, since we never change mode and repeat no frame (RFC 4867 section 8.1). */
const ALWAYS_SAID = ["mode-change-capability=2", "max-red=0"];

export function writeFormats(formats: SpeechFormat[]): Pick<MediaDescription, "payloads" | "rtp" | "fmtp"> {
  return {
    payloads: formats.map(({ payloadType }) => payloadType).join(" "),
    // Opus is always announced as 48 kHz stereo (RFC 7587 section 7).
    rtp: formats.map(({ codec, payloadType: payload }) =>
      codec === "opus"
        ? { payload, codec: "opus", rate: 48000, encoding: 2 }
        : { payload, codec: "AMR-WB", rate: 16000, encoding: 1 },
    ),
    fmtp: formats.flatMap((format) => {
      if (format.codec === "opus") return [];
      const parts = [format.octetAlign && "octet-align=1", format.modeSet && `mode-set=${format.modeSet.join(",")}`];
      return { payload: format.payloadType, config: [...parts.filter(Boolean), ...ALWAYS_SAID].join(";") };
    }),
  };
}

function commonFormat(theirs: SpeechFormat, ours: SpeechFormat): SpeechFormat | undefined {
  if (theirs.codec === "opus" || ours.codec === "opus") return theirs.codec === ours.codec ? theirs : undefined;
  // RFC 4867 section 8.3.1: the framing must match, and a mode-set is taken whole or not at all.
  if (theirs.octetAlign !== ours.octetAlign) return undefined;
  const allowed = ours.modeSet;
  if (!allowed) return theirs;
  if (!theirs.modeSet) return { ...theirs, modeSet: allowed };
  return theirs.modeSet.every((mode) => allowed.includes(mode)) ? theirs : undefined;
}

/** The first of the peer's formats that one of ours matches, under the peer's payload type, and ours beside it. */
export function chooseFormat(
  theirs: SpeechFormat[],
  ours: SpeechFormat[],
): { format: SpeechFormat; own: SpeechFormat } | undefined {
  for (const wanted of theirs) {
    const sameNumber = ours.filter(({ payloadType }) => payloadType === wanted.payloadType);
    for (const own of [...sameNumber, ...ours]) {
      const format = commonFormat(wanted, own);
      if (format) return { format, own };
    }
  }
  return undefined;
}
