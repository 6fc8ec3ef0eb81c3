import { InputError } from "./errors.js";
import { escaped, jsonLine } from "./printable.js";

/** Returns the value with its type, or throws an InputError that names the key, the value and what is allowed. */
export type Check<T> = (value: unknown, key: string) => T;
export type Checked<C> = C extends Check<infer T> ? T : never;

type Shape = Record<string, Check<unknown>>;
type OptionalKeys<S extends Shape> = { [K in keyof S]: undefined extends Checked<S[K]> ? K : never }[keyof S];
type RecordOf<S extends Shape> = { [K in Exclude<keyof S, OptionalKeys<S>>]: Checked<S[K]> } & {
  [K in OptionalKeys<S>]?: Checked<S[K]>;
};

const LONGEST_QUOTE = 60;
/** Quoted as they are, these would make a wrong word look right. */
const UNSEEN = /[\u00a0\u00ad\u200b\u202f\u2060\ufeff]/g;
const MOST_SLIPS = 3;
const MOST_LISTED = 12;

function quote(value: unknown): string {
  if (typeof value !== "string" && typeof value !== "object") return String(value);
  // Only the top level is shown, since a value may be nested deeply enough to overflow the stack.
  const shallow = (_: string, part: unknown): unknown => (typeof part === "object" && part !== value ? "…" : part);
  const whole = jsonLine(JSON.parse(JSON.stringify(value, shallow))).replace(UNSEEN, escaped);
  return whole.length > LONGEST_QUOTE ? `${whole.slice(0, LONGEST_QUOTE)}…` : whole;
}

export function refuse(key: string, value: unknown, allowed: string): never {
  const found = value === undefined ? "missing" : quote(value);
  throw new InputError(`${key || "the value"} is ${found}, but must be ${allowed}`);
}

export function integer(min: number, max: number): Check<number> {
  return (value, key) =>
    typeof value === "number" && Number.isInteger(value) && value >= min && value <= max
      ? value
      : refuse(key, value, `a whole number from ${min} to ${max}`);
}

export function decimal(min: number, max: number): Check<number> {
  return (value, key) =>
    typeof value === "number" && value >= min && value <= max
      ? value
      : refuse(key, value, `a number from ${min} to ${max}`);
}

export const uint8 = integer(0, 0xff);
export const uint16 = integer(0, 0xffff);
export const uint32 = integer(0, 0xffffffff);

export const boolean: Check<boolean> = (value, key) =>
  typeof value === "boolean" ? value : refuse(key, value, "true or false");

const utf8 = new TextEncoder();

/** Text whose length is counted in UTF-8 bytes, as on the wire. */
export function text(minBytes: number, maxBytes: number): Check<string> {
  return (value, key) => {
    if (typeof value === "string" && value.length <= maxBytes) {
      const bytes = utf8.encode(value).length;
      if (bytes >= minBytes && bytes <= maxBytes) return value;
    }
    return refuse(key, value, `text of ${minBytes} to ${maxBytes} bytes`);
  };
}

export const path: Check<string> = (value, key) =>
  text(1, 4096)(value, key).includes("\0") ? refuse(key, value, "a path") : (value as string);

export function oneOf<const T extends string | number>(choices: readonly T[]): Check<T> {
  return (value, key) =>
    choices.includes(value as T) ? (value as T) : refuse(key, value, `one of ${choices.map(quote).join(", ")}`);
}

export function list<T>(item: Check<T>, maxLength: number): Check<T[]> {
  return (value, key) =>
    Array.isArray(value) && value.length <= maxLength
      ? value.map((entry, index) => item(entry, `${key}[${index}]`))
      : refuse(key, value, `a list of up to ${maxLength} entries`);
}

export function optional<T>(check: Check<T>): Check<T | undefined> {
  return (value, key) => (value === undefined ? undefined : check(value, key));
}

export function withDefault<T>(check: Check<T>, fallback: unknown): Check<T> {
  return (value, key) => check(value === undefined ? fallback : value, key);
}

export const object: Check<Record<string, unknown>> = (value, key) =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? (value as Record<string, unknown>)
    : refuse(key, value, "an object");

/** An object with just these keys. An unknown key is refused, with the right one if that is close. */
export function record<S extends Shape>(shape: S): Check<RecordOf<S>> {
  const names = Object.keys(shape);
  return (value, key) => {
    const given = object(value, key);
    const prefix = key ? `${key}.` : "";
    for (const name of Object.keys(given)) {
      if (Object.hasOwn(shape, name)) continue;
      throw new InputError(`unknown key ${quote(prefix + name)}${hint(name, names, (known) => `"${prefix}${known}"`)}`);
    }
    const checked: Record<string, unknown> = {};
    for (const name of names) {
      const entry = shape[name]?.(given[name], prefix + name);
      if (entry !== undefined) checked[name] = entry;
    }
    return checked as RecordOf<S>;
  };
}

/** The choice that the fewest edits turn `word` into, whatever the case. */
export function nearest(word: string, choices: readonly string[]): string {
  const typed = word.slice(0, LONGEST_QUOTE).toLowerCase();
  const distances = choices.map((choice) => editDistance(typed, choice.toLowerCase()));
  return choices[distances.indexOf(Math.min(...distances))] ?? "";
}

/** The same, but only if `word` may be a slip for it, or one is the start of the other. */
function closest(word: string, choices: readonly string[]): string | undefined {
  const bare = (name: string): string => name.slice(0, LONGEST_QUOTE).toLowerCase().replace(/[-_ ]/g, "");
  const typed = bare(word);
  const best = nearest(word, choices);
  if (best && editDistance(typed, bare(best)) <= Math.min(MOST_SLIPS, Math.floor(typed.length / 3))) return best;
  const related = choices.filter((choice) => {
    const [shorter = "", longer = ""] = [typed, bare(choice)].sort((a, b) => a.length - b.length);
    return shorter.length >= 3 && longer.startsWith(shorter);
  });
  return nearest(word, related) || undefined;
}

/** The end of a message about an unknown word: the choice that is close to it, or else all if they are few. */
export function hint(word: string, choices: readonly string[], spell: (choice: string) => string = quote): string {
  const meant = closest(word, choices);
  if (meant !== undefined) return `; did you mean ${spell(meant)}?`;
  const areFew = choices.length > 0 && choices.length <= MOST_LISTED;
  return areFew ? `; the choices are ${choices.map((choice) => spell(choice)).join(", ")}` : "";
}

/** Two neighbours that have changed places count as one edit. */
function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, column) => column);
  let above = row;
  for (let line = 0; line < from.length; line++) {
    const twoAbove = above;
    above = row;
    let left = line + 1;
    row = above.map((cost, column) => {
      if (column === 0) return left;
      const replace = (above[column - 1] ?? 0) + Number(from[line] !== to[column - 1]);
      const isSwap = line > 0 && from[line] === to[column - 2] && from[line - 1] === to[column - 1];
      return (left = Math.min(left + 1, cost + 1, replace, isSwap ? (twoAbove[column - 2] ?? 0) + 1 : Infinity));
    });
  }
  return row[to.length] ?? 0;
}
