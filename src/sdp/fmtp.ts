import { type Check, boolean, optional, record, refuse, text, uint32, uint8 } from "../core/schema.js";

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

/**
 * Reads parameters such as "mc_queueing;mc_priority=5", or a whole `a=fmtp:MCPTT` line.
 * Unknown ones are ignored. A value out of range, or two different values, is an InputError.
 */
export function parseFmtp(parameters: string): FloorParameters {
  const found: Partial<Record<Key, number | boolean>> = {};
  const words = text(0, LONGEST_TEXT)(parameters, "fmtp")
    .toLowerCase()
    .replace(/\s+/g, " ")
    .replace(/ ?= ?(?!mc_)/g, "=")
    .split(/[;, ]|:(?=mc_| )/); // Some equipment separates them with colons.
  for (const word of words) {
    const [spelling = "", value] = word.split(/=(.*)/s);
    const parameter = PARAMETERS.find(({ name }) => name === spelling.replace(QUEUEING, "mc_queueing"));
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

/** The inverse of `parseFmtp`. It is empty when nothing is set. */
export function formatFmtp(parameters: Partial<FloorParameters>): string {
  const checked = checkParameters(parameters, "");
  return PARAMETERS.flatMap(({ key, name }) => {
    const value = checked[key];
    return typeof value === "number" ? `${name}=${value}` : value ? name : [];
  }).join(";");
}
