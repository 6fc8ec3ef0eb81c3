// The second format of a key file: a section for each operator's key. No message quotes a line, since any may hold a key.

import { InputError, within } from "../../core/errors.js";
import { LINE_BREAK, type Line } from "../../input/text.js";
import {
  KIND_NAMES,
  type KeyKind,
  LATEST_TIME,
  MOST_KEYS,
  MOST_MEMBERS_TRIED,
  type OperatorKey,
  checkKey,
  hexId,
  refuseSharedIds,
  suitsKind,
  timeInWords,
} from "./key.js";

type Term = Exclude<keyof OperatorKey, "kind">;
type Draft = Partial<Record<Term, unknown>> & { kind: KeyKind };

type Section = [heading: Line, ...entries: Line[]];

interface Entry {
  term: Term;
  read(value: string, name: string): unknown;
  /** It may be given on this many lines, and makes a list. */
  most?: number;
}

const HEADING = /^\[([^\]]*)\]$/;
const LINE = /^([a-z][a-z-]*)(?:\s*[=:]|\s)(.*)$/is;
const TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d)?(?:\.\d+)? ?(Z|UTC|[+-]\d\d:?\d\d)$/;
/** In 2001. A smaller number is more likely a date without its dashes. */
const EARLIEST_TIME = 1e9;
/** In 5138. A larger number is more likely a date and a time without their signs, unless it is the last there is. */
const LATEST_TYPED_TIME = 1e11;
const ANSWERS = new Map([
  ...["yes", "true"].map((word) => [word, true] as const),
  ...["no", "false"].map((word) => [word, false] as const),
]);

function hexBytes(value: string, name: string, least: number, most: number = least): Buffer {
  const digits = value.replace(/^0x/i, "").replace(/[\s:]/g, "");
  if (!/^[\da-f]*$/i.test(digits)) throw new InputError(`the ${name} must be in hexadecimal digits`);
  if (digits.length % 2 === 0 && digits.length >= 2 * least && digits.length <= 2 * most) {
    // Not Buffer.from, whose pool is shared with buffers that others may print.
    return Buffer.alloc(digits.length / 2, digits, "hex");
  }
  const allowed = least === most ? `${2 * least}` : `an even number of ${2 * least} to ${2 * most}`;
  throw new InputError(`the ${name} must have ${allowed} hexadecimal digits, not ${digits.length}`);
}

function secondsOfDate(value: string): number {
  const [, day, minute, second = ":00", zone = ""] = TIME.exec(value.toUpperCase()) ?? [];
  const local = `${day}T${minute}${second}`;
  // Date.parse takes 30 February for a day in March.
  const isReal = new Date(`${local}Z`).toJSON()?.startsWith(local);
  return isReal ? Date.parse(local + zone.replace("UTC", "Z").replace(/(\d\d)(\d\d)/, "$1:$2")) / 1000 : NaN;
}

/** Returns seconds since 1970. A time without its zone would mean something else on each radio. */
export function readTime(value: string, name: string): number {
  const seconds = /^\d+$/.test(value) ? Number(value) : secondsOfDate(value);
  const isLikely = seconds >= EARLIEST_TIME && seconds <= (/^\d+$/.test(value) ? LATEST_TYPED_TIME : LATEST_TIME);
  if (value === "0" || seconds === LATEST_TIME || isLikely) return seconds;
  throw new InputError(`the ${name} must be a time with its zone, such as 2031-05-01T06:00Z, or seconds since 1970`);
}

function readAnswer(value: string, name: string): boolean {
  const answer = ANSWERS.get(value.toLowerCase());
  if (answer === undefined) throw new InputError(`"${name}" must be yes or no`);
  return answer;
}

export function readName(value: string, name: string): string {
  if (/\s;/.test(value)) throw new InputError(`the ${name} has a ";" after a space; only "#" starts a comment there`);
  if (/,(\s|\w+:)/.test(value)) throw new InputError(`the ${name} looks like a list; give each name by itself`);
  if (value !== "" && Buffer.byteLength(value) <= 255 && !/[\p{C}#"“”]/u.test(value)) return value;
  throw new InputError(`the ${name} must have 1 to 255 bytes, and no "#", quotation mark or invisible character`);
}

/** An ID with a space or a comma in it is two, and would match nobody. */
export function readUserId(value: string, name: string): string {
  if (/\s|,\w+:/.test(value)) throw new InputError(`the ${name} must be one user ID`);
  return readName(value, name);
}

function readCsId(value: string, name: string): number {
  if (/^\d{1,3}$/.test(value) && Number(value) <= 255) return Number(value);
  throw new InputError(`the ${name} must be a number from 0 to 255`);
}

const ENTRIES = new Map<string, Entry>([
  ["key", { term: "key", read: (value, name) => hexBytes(value, name, 16) }],
  ["id", { term: "id", read: (value, name) => hexBytes(value, name, 4).readUInt32BE() }],
  ["rand", { term: "rand", read: (value, name) => hexBytes(value, name, 16, 255) }],
  ["activation", { term: "activation", read: readTime }],
  ["expiry", { term: "expiry", read: readTime }],
  ["revoked", { term: "revoked", read: readAnswer }],
  ["user", { term: "user", read: readUserId }],
  ["caller", { term: "caller", read: readUserId }],
  ["group", { term: "groups", read: readName, most: 1000 }],
  ["member", { term: "members", read: readUserId, most: MOST_MEMBERS_TRIED }],
  ["cs-id", { term: "csId", read: readCsId }],
]);

function readHeading(line: string): KeyKind {
  const kind = KIND_NAMES.find((name) => name === HEADING.exec(line)?.[1]?.trim().toLowerCase());
  if (!kind)
    throw new InputError(`expected one of ${KIND_NAMES.map((name) => `[${name}]`).join(", ")} alone on its line`);
  return kind;
}

function readEntry(line: string, draft: Draft): void {
  const [, typed = "", rest = ""] = LINE.exec(line) ?? [];
  const name = typed.toLowerCase();
  const entry = ENTRIES.get(name);
  if (!entry || !suitsKind(entry.term, draft.kind)) {
    const allowed = [...ENTRIES].flatMap(([known, { term }]) => (suitsKind(term, draft.kind) ? known : []));
    throw new InputError(`in [${draft.kind}], expected one of ${allowed.join(", ")}, then "=" and its value`);
  }
  const { term, read, most } = entry;
  const value = read(
    rest
      .trim()
      .replace(/^(["'])(.*)\1$/s, "$2")
      .trim(),
    name,
  );
  if (most === undefined && term in draft) throw new InputError(`the ${name} is given twice`);
  if (most === undefined) draft[term] = value;
  else if (((draft[term] ??= []) as unknown[]).push(value) > most)
    throw new InputError(`a key takes up to ${most} lines of "${name}"`);
}

function complete(draft: Draft): OperatorKey {
  const missing = (["key", "id", "rand"] as const).find((term) => !(term in draft));
  if (missing) throw new InputError(`the ${missing} is missing`);
  return checkKey(draft, "");
}

function linesOf(source: string): Line[] {
  return source
    .split(LINE_BREAK)
    .map((whole, index) => ({ number: index + 1, text: whole.replace(/#.*/s, "").trim() }))
    .filter(({ text }) => text !== "" && !text.startsWith(";"));
}

function sectionsOf(source: string): Section[] {
  const sections: Section[] = [];
  for (const line of linesOf(source)) {
    if (line.text.startsWith("[")) sections.push([line]);
    else if (!sections.at(-1)?.push(line)) {
      throw new InputError(
        `line ${line.number}: in a file with sections, nothing but comments may stand before the first`,
      );
    }
  }
  if (sections.length > MOST_KEYS) throw new InputError(`a file holds up to ${MOST_KEYS} keys`);
  return sections;
}

function readSection([heading, ...lines]: Section): OperatorKey {
  const draft: Draft = { kind: within(`line ${heading.number}`, () => readHeading(heading.text)) };
  for (const { number, text } of lines) within(`line ${number}`, () => readEntry(text, draft));
  return within(`the [${draft.kind}] at line ${heading.number}`, () => complete(draft));
}

export const hasSections = (source: string): boolean =>
  source.split(LINE_BREAK).some((line) => line.trim().startsWith("["));

/** Reads one file, time after time. A server's speech waits meanwhile, so only the sections that are new are parsed. */
export class SectionReader {
  #known = new Map<string, OperatorKey>();

  read(source: string): OperatorKey[] {
    const entries = sectionsOf(source).map((section) => {
      const whole = section.map(({ text }) => text).join("\n");
      return [whole, this.#known.get(whole) ?? readSection(section)] as const;
    });
    const keys = entries.map(([, key]) => key);
    refuseSharedIds(keys);
    this.#known = new Map(entries);
    return keys;
  }
}

/** The terms come before the key, so that a file that is cut short never holds a key without them. */
export function formatSection({
  kind,
  key,
  id,
  rand,
  activation,
  expiry,
  user,
  caller,
  groups = [],
}: OperatorKey): string {
  const hex = (bytes: Uint8Array): string => [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  const entries = [
    ["id", hexId(id)],
    ["user", user],
    ["caller", caller],
    ...groups.map((group) => ["group", group]),
    ["activation", activation && timeInWords(activation)],
    ["expiry", expiry && timeInWords(expiry)],
    ["rand", hex(rand)],
    ["key", hex(key)],
  ];
  return `[${kind}]\n${entries.flatMap(([name, value]) => (value ? `${name} = ${value}\n` : [])).join("")}`;
}
