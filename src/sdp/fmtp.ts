import { jsonLine } from "../core/printable.js";
import { type Check, boolean, nearest, optional, record, refuse, text, uint32, uint8 } from "../core/schema.js";

/** The parameters of `a=fmtp:MCPTT` (TS 24.380 clause 12). */
export interface FloorParameters {
  /** mc_queueing */
  queueing: boolean;
  /** mc_priority: the highest priority that the client may ask for. */
  priority?: number;
  /** mc_granted */
  granted: boolean;
  /** mc_implicit_request */
  implicitRequest: boolean;
  /** mc_ssrc: the audio SSRC to use after an accepted implicit request. */
  ssrc?: number;
  /** mc_floor_ssrc: the SSRC that the peer is to put in its floor messages. */
  floorSsrc?: number;
  /** mc_no_floor_ctrl */
  noFloorControl: boolean;
}

type Key = keyof FloorParameters;

const LONGEST_TEXT = 8192;

/** In the order in which they are written. A parameter without a range is a flag. */
const PARAMETERS: { key: Key; name: string; range?: Check<number> }[] = [
  { key: "queueing", name: "mc_queueing" },
  { key: "priority", name: "mc_priority", range: uint8 },
  { key: "granted", name: "mc_granted" },
  { key: "implicitRequest", name: "mc_implicit_request" },
  { key: "ssrc", name: "mc_ssrc", range: uint32 },
  { key: "floorSsrc", name: "mc_floor_ssrc", range: uint32 },
  { key: "noFloorControl", name: "mc_no_floor_ctrl" },
];

/** Spellings from the drafts and from other implementations. */
const QUEUEING = /^mc_que(?:u|ue)?ing$/;
/** The words of "a=fmtp:MCPTT", when a whole line is given. */
const LINE_START = /^(?:(?:a=)?fmtp:?)?(?:mcptt)?$/;

const checkParameters = record(
  Object.fromEntries(PARAMETERS.map(({ key, range }) => [key, range ? optional(range) : optional(boolean)])),
);

/** Digits become a number, and anything else stays as it is for the error message. */
export const asNumber = (value: unknown): unknown =>
  typeof value === "string" && /^\d{1,15}$/.test(value) ? Number(value) : value;

function flag(value: string | undefined, name: string): boolean {
  if (value === undefined || value === "1" || value === "true") return true;
  return value === "0" || value === "false" ? false : refuse(name, value, "given without a value");
}

function wordsOf(parameters: string): string[] {
  return parameters
    .toLowerCase()
    .replace(/\s+/g, " ")
    .replace(/ ?= ?(?!mc_)/g, "=")
    .split(/[;, ]|:(?=mc_| )/); // Some equipment separates them with colons.
}

function parameterSpelled(spelling: string): (typeof PARAMETERS)[number] | undefined {
  return PARAMETERS.find(({ name }) => name === spelling.replace(QUEUEING, "mc_queueing"));
}

/**
 * Reads parameters such as "mc_queueing;mc_priority=5", or a whole `a=fmtp:MCPTT` line.
 * Unknown ones are ignored. A value out of range, or two different values, is an InputError.
 */
export function parseFmtp(parameters: string): FloorParameters {
  const found: Partial<Record<Key, number | boolean>> = {};
  for (const word of wordsOf(text(0, LONGEST_TEXT)(parameters, "fmtp"))) {
    const [spelling = "", value] = word.split(/=(.*)/s);
    const parameter = parameterSpelled(spelling);
    if (!parameter) {
      const known = PARAMETERS.find(({ name }) => spelling.startsWith(`${name}:`));
      if (known) refuse(known.name, word, `written as ${known.name}${known.range ? "=NUMBER" : ""}`);
      continue;
    }
    const { key, name, range } = parameter;
    const read = range ? range(asNumber(value), name) : flag(value, name);
    if ((found[key] ??= read) !== read) refuse(name, read, `the same each time that it is given`);
  }
  return {
    queueing: false,
    granted: false,
    implicitRequest: false,
    noFloorControl: false,
    ...found,
  } as FloorParameters;
}

/** A name without what is easily left out or mistaken: its prefix and its separators. */
const stemOf = (name: string): string => name.replace(/[_-]/g, "").replace(/^mc(?:ptt)?/, "");

/** One is the start of the other, or they differ in one place, by two letters at most. */
function isSlipOf(typed: string, meant: string): boolean {
  const shorter = Math.min(typed.length, meant.length);
  let [head, tail] = [0, 0];
  while (head < shorter && typed[head] === meant[head]) head++;
  while (head + tail < shorter && typed.at(-1 - tail) === meant.at(-1 - tail)) tail++;
  const alike = head + tail;
  return (head === shorter && head >= 4) || (alike >= 3 && Math.max(typed.length, meant.length) - alike <= 2);
}

/** One message for each parameter that `parseFmtp` would ignore. It is for text that a person typed, not a peer's. */
export function fmtpWarnings(parameters: string): string[] {
  const spellings = wordsOf(parameters)
    .filter((word) => !LINE_START.test(word))
    .map((word) => word.replace(/(?<=.)=.*/s, ""));
  return [...new Set(spellings)]
    .filter((spelling) => spelling !== "" && !parameterSpelled(spelling))
    .map((spelling) => {
      const close = PARAMETERS.map(({ name }) => name).filter((name) => isSlipOf(stemOf(spelling), stemOf(name)));
      const hint = close.length > 0 ? `; did you mean "${nearest(spelling, close)}"?` : "";
      return `unknown fmtp parameter ${jsonLine(spelling)} is ignored${hint}`;
    });
}

/** The inverse of `parseFmtp`. It is empty when nothing is set. */
export function formatFmtp(parameters: Partial<FloorParameters>): string {
  const checked = checkParameters(parameters, "");
  return PARAMETERS.flatMap(({ key, name }) => {
    const value = checked[key];
    return typeof value === "number" ? `${name}=${value}` : value ? name : [];
  }).join(";");
}
