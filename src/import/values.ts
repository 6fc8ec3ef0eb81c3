// Finds elements and reads their values. What is read counts as used; an empty element counts as absent.

import { Limit, SettingLimit } from "../../assembly/abi.js";
import { InputError } from "../core/errors.js";
import { refuse } from "../core/schema.js";
import { type Notes, some } from "./notes.js";
import type { XmlElement } from "./xml.js";

export type Found = XmlElement | undefined;

export const SECOND = 1000;
const MOST_UNUSED = 100;
/** xs:duration. Years and months have no fixed length, and "P1M" is often a slip for "PT1M". */
const DURATION = /^P(?=.)(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?|\.\d+)S)?)?$/;
const DURATION_UNITS = [86_400 * SECOND, 3600 * SECOND, 60 * SECOND, SECOND];

export const placeOf = ({ source, line, name }: XmlElement): string => `${source.name}:${line}: ${name}`;

export function use(element: XmlElement): XmlElement {
  const steps = element.path.split("/");
  steps.forEach((_, index) => element.source.used.add(steps.slice(0, index + 1).join("/")));
  return element;
}

export function all(parent: Found, path: string): XmlElement[] {
  const step = (found: XmlElement[], name: string): XmlElement[] =>
    found.flatMap(({ children }) => children.filter((child) => child.name === name));
  return path.split("/").reduce(step, parent ? [parent] : []);
}

/** An element that may stand once. A repeat is refused unless it agrees, since either might be meant. */
export function one(parent: Found, path: string): Found {
  const [first, ...others] = all(parent, path);
  const rival = others.find(({ text }) => text !== first?.text);
  if (rival) throw new InputError(`${placeOf(rival)} contradicts the one on line ${first?.line}; keep one of them`);
  return first;
}

export const textOf = (element: Found): string | undefined => (element?.text ? use(element).text : undefined);

export function flagOf(element: Found): boolean | undefined {
  if (!element || !textOf(element)) return undefined;
  if (/^(true|1|false|0)$/i.test(element.text)) return /^(true|1)$/i.test(element.text);
  return refuse(placeOf(element), element.text, "true or false");
}

/** Being there means true, unless it says otherwise. */
export const isPresent = (element: Found): boolean => element !== undefined && (flagOf(use(element)) ?? true);

export function numberOf(element: Found, max: number, unit: string = ""): number | undefined {
  if (!element || !textOf(element)) return undefined;
  if (/^\+?\d+$/.test(element.text) && Number(element.text) <= max) return Number(element.text);
  return refuse(placeOf(element), element.text, `a whole number ${unit && `of ${unit} `}from 0 to ${max}`);
}

/** In milliseconds. */
export function durationOf(element: Found): number | undefined {
  if (!element || !textOf(element)) return undefined;
  const [, ...parts] =
    DURATION.exec(element.text) ??
    refuse(placeOf(element), element.text, 'a duration without years or months, such as "PT30S" or "PT1M"');
  const exact = DURATION_UNITS.reduce((sum, unit, index) => sum + unit * Number(parts[index] ?? 0), 0);
  return exact && Math.max(1, Math.round(exact));
}

/** Fits a value to a setting that runs from 1 to `max`. Servers write 0 for "not set". */
export function fitted(element: Found, value: number | undefined, max: number, notes: Notes): number | undefined {
  if (!element || value === undefined) return undefined;
  if (value === 0) notes.assume(element.name, `0 in ${element.source.name} is no real value, so the default stays`);
  if (value > max) notes.warn(placeOf(element), `${element.text.slice(0, 40)} is too much, and becomes ${max}`);
  return Math.min(value, max) || undefined;
}

export const timerOf = (element: Found, notes: Notes, max: number = SettingLimit.Timer): number | undefined =>
  fitted(element, durationOf(element), max, notes);

export const counterOf = (element: Found, notes: Notes): number | undefined =>
  fitted(element, numberOf(element, 0xffff), SettingLimit.Counter, notes);

export function checkUri(value: string | undefined, key: string): string {
  const isUri = value && Buffer.byteLength(value) <= Limit.UserId && !/[\s\p{C}\ufffd]/u.test(value);
  return isUri ? value : refuse(key, value, `a URI of up to ${Limit.UserId} bytes, without spaces`);
}

export const uriOf = (element: XmlElement, attribute?: string): string =>
  attribute
    ? checkUri(use(element).attributes[attribute], `${placeOf(element)}'s ${attribute}`)
    : checkUri(use(element).text, placeOf(element));

/** The elements that nothing has read, on one line for each parent. */
export function unusedIn(root: XmlElement): string[] {
  const { name, used } = root.source;
  if (used.size === 0) return [`not used: ${name}: all of it`];
  const unused = new Map<string, Set<string>>();
  function visit({ path, children }: XmlElement): void {
    for (const child of children) {
      if (used.has(child.path)) visit(child);
      else unused.set(path, (unused.get(path) ?? new Set<string>()).add(child.name));
    }
  }
  visit(root);
  return [...unused].map(
    ([path, names]) => `not used: ${name}: ${path && `${path}: `}${some([...names], MOST_UNUSED)}`,
  );
}
