// Tells what a file is from its first bytes, so that every command names a wrong file in the same words.

import { visit } from "jsonc-parser";
import { InputError } from "../core/errors.js";
import { decodeLoosely } from "./text.js";

/** What each kind is, and what to do with one that a command cannot read. */
const ADVICE = {
  capture: "a capture; use mcptt decode or mcptt view",
  trace: "a trace; use mcptt view or mcptt replay",
  scenario: "a scenario for the simulator; use mcptt sim or mcptt view",
  messages: "decoded messages in JSON; use mcptt encode",
  hex: "datagrams in hex; use mcptt decode",
  "radio-settings": "a radio's settings; use mcptt radio --config",
  "server-settings": "a server's settings; use mcptt server --config",
  sdp: "an SDP description; use mcptt radio --sdp",
  sip: "a SIP message; use mcptt radio --sdp",
  xml: "an XML document; use mcptt import",
  keys: "a key file; use mcptt key list, or give it with --key-file",
  wav: "a WAV recording; use mcptt radio --microphone",
  page: "a web page; open it in a browser",
  gzip: "packed with gzip; unpack it first",
  zstd: "packed with zstd; unpack it first",
  lz4: "packed with lz4; unpack it first",
  xz: "packed with xz; unpack it first",
  bzip2: "packed with bzip2; unpack it first",
  zip: "a zip archive; unpack it first",
  tar: "a tar archive; unpack it first",
  snoop: "a snoop capture; convert it with editcap -F pcapng",
  netmon: "a Network Monitor capture; convert it with editcap -F pcapng",
  rtf: "rich text; save it as plain text",
  pdf: "a PDF document; copy its text into a plain file",
  binary: "not pcap, pcapng, or text in UTF-8 or UTF-16",
} as const;

/** "json" and "text" are all that the start tells. They are never refused: the reader's own message says more. */
export type Kind = keyof typeof ADVICE | "json" | "text";

const TELLING_BYTES = 1 << 16;

/** Matched against the first twelve bytes, in hex. */
const MAGIC: [RegExp, Kind][] = [
  [/^(a1b2(c3d4|3c4d|cd34)|(d4c3|4d3c|34cd)b2a1)/, "capture"],
  // Blank lines of text can start as pcapng does, but have no zero where its length is.
  [/^0a0d0d0a(?=.{16})(..){0,3}00/, "capture"],
  [/^1f8b/, "gzip"],
  [/^28b52ffd/, "zstd"],
  [/^04224d18/, "lz4"],
  [/^fd377a58/, "xz"],
  [/^425a68/, "bzip2"],
  [/^504b0304/, "zip"],
  [/^736e6f6f7000/, "snoop"],
  [/^474d4255/, "netmon"],
  [/^52494646.{8}57415645/, "wav"],
  [/^7b5c727466/, "rtf"],
  [/^255044462d/, "pdf"],
  [/^(..)*000000/, "binary"],
];

/** Matched against the text after any comment lines. */
const OPENINGS: [RegExp, Kind][] = [
  [/^<(!doctype html|html)/i, "page"],
  [/^<[?!a-z]/i, "xml"],
  [/^v=0\s/, "sdp"],
  [/^(SIP\/2\.0 \d{3}|[A-Z]+ \S+ SIP\/2\.0)/, "sip"],
  [/^(\[\s*(gmk|pck|csk|musik|mscck)\s*\]|(key|salt|mki)\s*[=:\s]\s*["']?(0x)?[\da-f]{2})/i, "keys"],
  [/^((0x)?[\da-f]{2}[ :,-]*){8}|^(0x)?0{4,8}:?\s+[\da-f]{2}|^[\d:.]+ IP6? /i, "hex"],
];

/** The first row that has one of an object's keys tells its kind. */
const TELLING_KEYS: [string[], Kind][] = [
  [["config", "in", "out"], "trace"],
  [["event"], "json"],
  [["type", "error"], "messages"],
  [["radios"], "scenario"],
  [["userId", "channels"], "radio-settings"],
  [["calls"], "server-settings"],
  [["duration"], "scenario"],
];
const LONGEST_JSON_LOOK = 2048;

/** The keys of the first object, as far as it is there. */
function firstKeys(text: string): string[] {
  const keys: string[] = [];
  let [depth, hasEnded] = [0, false];
  visit(text, {
    onObjectBegin: () => void depth++,
    onObjectEnd: () => void (hasEnded ||= --depth === 0),
    onObjectProperty: (key) => void (depth === 1 && !hasEnded && keys.push(key)),
  });
  return keys;
}

/** `start` is as much of the file's start as is at hand. */
export function kindOf(start: Buffer): Kind {
  if (start.toString("latin1", 257, 262) === "ustar" && start.includes(0)) return "tar";
  const digits = start.toString("hex", 0, 12);
  const byMagic = MAGIC.find(([magic]) => magic.test(digits));
  if (byMagic) return byMagic[1];
  const text = decodeLoosely(start.subarray(0, TELLING_BYTES))
    .replace(/^[ \t]*(#|\/\/).*/gm, "")
    .trimStart();
  if (!/^(\/\*|(\[\s*)?\{\s*(["/]|$))/.test(text))
    return OPENINGS.find(([opening]) => opening.test(text))?.[1] ?? "text";
  // The parser recurses, so it gets no more than it can nest.
  const keys = firstKeys(text.replace(/\s+/g, (gap) => (/[\r\n]/.test(gap) ? "\n" : " ")).slice(0, LONGEST_JSON_LOOK));
  return TELLING_KEYS.find(([telling]) => telling.some((key) => keys.includes(key)))?.[1] ?? "json";
}

export const isDefinite = (kind: Kind): kind is keyof typeof ADVICE => kind in ADVICE;

/** Such as "a trace". */
export const nameOfKind = (kind: Kind): string => (isDefinite(kind) ? ADVICE[kind].replace(/;.*/, "") : kind);

/** Throws an InputError such as "a.jsonl is a trace; use mcptt view or mcptt replay", if the kind is clearly another. */
export function expectKind({ name, kind }: { name: string; kind: Kind }, accepted: readonly Kind[]): void {
  if (isDefinite(kind) && !accepted.includes(kind)) throw new InputError(`${name} is ${ADVICE[kind]}`);
}
