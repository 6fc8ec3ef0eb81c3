// Turns a file's bytes into a tree of local names. Operators' tools get namespaces wrong too often to rely on them.

import { isAscii, isUtf8 } from "node:buffer";
import { DOMParser, type Element, Node, ParseError } from "@xmldom/xmldom";
import { InputError } from "../core/errors.js";
import { LINE_BREAK, decodeText } from "../input/text.js";
import type { Notes } from "./notes.js";

export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  /** Trimmed, with CDATA and without comments. */
  text: string;
  /** What stands in `anyExt` counts as its parent's. */
  children: XmlElement[];
  /** From below the root, such as "on-network/Timers/T100". */
  path: string;
  line: number;
  source: Source;
}

export interface Source {
  name: string;
  /** The paths that have been read. */
  used: Set<string>;
}

export const LARGEST_DOCUMENT = 4 << 20;
const DEEPEST_NESTING = 32;
const MOST_NODES = 100_000;
const LONGEST_TAG = 8192;
const LONGEST_REASON = 160;

const DECLARATION = /^\s*<\?xml\s[^<>]*\?>/;
const ENCODING = /\sencoding\s*=\s*["']([^"']{1,40})["']/;
// Each branch also matches what is left open, so that one pass is enough. Group 1 is a tag, with what may follow it.
const MARKUP = /<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|<\?[^]*?(?:\?>|$)|(<[^<]*)/g;
/** XML forbids these. They also give away UTF-32 and ISO 2022. */
const CONTROL = /[^\t\n\r -\uffff]/;
const TAG = /^(?:[^>"']|"[^"]*"|'[^']*')*>/;

/** A byte-order mark, or UTF-16's zero bytes, outrank the declaration: editors save a file anew and leave that as it was. */
function decode(bytes: Buffer, name: string, notes: Notes): string {
  const declaration = DECLARATION.exec(bytes.toString("latin1", 0, 1024))?.[0] ?? "";
  const label = ENCODING.exec(declaration)?.[1];
  if (!label || /^(utf-?(8|16)|unicode)|ascii$/i.test(label) || isAscii(bytes)) return decodeText(bytes, name);
  if (isUtf8(bytes)) {
    notes.assume(name, `it declares ${label}, but its bytes are UTF-8, and are read as that`);
    return decodeText(bytes, name);
  }
  try {
    // Unless it streams, Node 20 reads Windows-1252 as Latin-1.
    const decoder = new TextDecoder(label, { fatal: true });
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new InputError(`${name} cannot be read as "${label}", which it declares; save it as UTF-8`);
  }
}

/** Refuses, before the parser has spent any time or memory on it, what no operator's document needs. */
function checkLimits(text: string, name: string): void {
  const refuse = (offset: number, reason: string): never => {
    throw new InputError(`${name}:${text.slice(0, offset).split(LINE_BREAK).length}: ${reason}`);
  };
  if (!text.trim()) throw new InputError(`${name} is empty`);
  const control = text.search(CONTROL);
  if (control >= 0) refuse(control, "not XML (it has a control character); save it as UTF-8 text");
  if (!text.trimStart().startsWith("<")) refuse(text.search(/\S/), 'not XML, which starts with "<"');
  let [depth, nodes] = [0, 0];
  for (const { 1: rest, index } of text.matchAll(MARKUP)) {
    if (!rest?.startsWith("</") && ++nodes > MOST_NODES) refuse(index, `more than the limit of ${MOST_NODES} elements`);
    if (!rest) continue;
    if (/^<!(DOCTYPE|ENTITY)/i.test(rest)) refuse(index, "a DTD is not allowed; remove the <!DOCTYPE …>");
    const tag = TAG.exec(rest.slice(0, LONGEST_TAG))?.[0];
    if (!tag) return refuse(index, `not XML (a tag is not closed, or is longer than ${LONGEST_TAG} characters)`);
    if (tag.startsWith("</")) depth--;
    else if (depth >= DEEPEST_NESTING) refuse(index, `nested more than ${DEEPEST_NESTING} levels deep`);
    else if (!tag.endsWith("/>")) depth++;
  }
}

function parse(text: string, name: string): Element {
  let reason = "";
  function onError(_: string, message: string): void {
    // U+FFFD is a legal character, of which the parser only warns.
    if (message.startsWith("Unicode replacement character")) return;
    reason ||= message.slice(0, LONGEST_REASON);
    throw new InputError(reason);
  }
  // The declaration has done its job, and the parser would refuse it after a blank line.
  const body = text.replace(DECLARATION, (declaration) => declaration.replace(/[^\r\n]/g, ""));
  try {
    return new DOMParser({ onError }).parseFromString(body, "text/xml").documentElement as Element;
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    throw new InputError(`${name}:${error.locator?.lineNumber || 1}: not XML (${reason || error.message})`);
  }
}

const isElement = (node: Node): node is Element => node.nodeType === Node.ELEMENT_NODE;
const isText = ({ nodeType }: Node): boolean => nodeType === Node.TEXT_NODE || nodeType === Node.CDATA_SECTION_NODE;

function childrenOf(element: Element): Element[] {
  return [...element.childNodes]
    .filter(isElement)
    .flatMap((child) => (child.localName === "anyExt" ? childrenOf(child) : child));
}

function simplify(element: Element, path: string, source: Source): XmlElement {
  const attributes = [...element.attributes].filter(({ name }) => !/^xmlns(:|$)/.test(name));
  const texts = [...element.childNodes].filter(isText).map(({ nodeValue }) => nodeValue);
  return {
    name: element.localName ?? "",
    attributes: Object.fromEntries(attributes.map(({ localName, value }) => [localName, value.trim()])),
    text: texts.join("").trim(),
    children: childrenOf(element).map((child) => simplify(child, `${path}${path && "/"}${child.localName}`, source)),
    path,
    line: element.lineNumber ?? 1,
    source,
  };
}

/** Returns the root. */
export function readXml(bytes: Buffer, name: string, notes: Notes): XmlElement {
  const text = decode(bytes, name, notes);
  checkLimits(text, name);
  return simplify(parse(text, name), "", { name, used: new Set() });
}
