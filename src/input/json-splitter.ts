// Finds where each value ends in a stream of JSON: one a line, pretty-printed, or the entries of an array.

import { InputError } from "../core/errors.js";
import type { Line } from "./text.js";

const LONGEST_VALUE = 1 << 20;
/** A text, a comment or a bracket. Texts and comments end with their line. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|\/\/.*|\/\*.*?(?:\*\/|$)|[{}[\]]/g;
const BETWEEN_VALUES = /(?:[\s,]|\/\*.*?\*\/|(?:#|\/\/).*)*/y;
/** A power cut can leave zeros where the end of a file was to be. */
const ZEROS = /^\0+$/;

interface OpenValue extends Line {
  depth: number;
  indent: number;
}

export class JsonSplitter {
  private open: OpenValue | undefined;
  private isInArray = false;
  private lastLine = 0;

  /** The values that end in this line. They are not checked. */
  take({ number, text }: Line): Line[] {
    const values: Line[] = [];
    const indent = text.search(/\S/);
    if (this.open && text[indent] === "#") return values;
    if (this.open && text[indent] === "{" && breaksOff(this.open, indent)) values.push(this.close(this.open));
    if (this.open) this.open.text += "\n".repeat(Math.min(number - this.lastLine, LONGEST_VALUE));
    this.lastLine = number;

    for (let at = 0; at < text.length;) {
      if (this.open) {
        at = extend(this.open, text, at);
        if (this.open.depth === 0) values.push(this.close(this.open));
        continue;
      }
      BETWEEN_VALUES.lastIndex = at;
      at += BETWEEN_VALUES.exec(text)?.[0].length ?? 0;
      if (text[at] === (this.isInArray ? "]" : "[")) {
        this.isInArray = !this.isInArray;
        at++;
      } else if (text[at] === "{" || ZEROS.test(text.slice(at))) {
        this.open = { number, text: text.charAt(at++), depth: 1, indent };
      } else if (at < text.length) {
        this.isInArray &&= !text.trimEnd().endsWith("]");
        return [...values, { number, text: text.slice(at).replace(/[,\]]?\s?$/, "") }];
      }
    }
    return values;
  }

  /** At the end of the file: what was begun and never ended. */
  rest(): Line | undefined {
    return this.open ?? (this.isInArray ? { number: this.lastLine, text: "" } : undefined);
  }

  private close(value: Line): Line {
    this.open = undefined;
    return value;
  }
}

/** Whether a line that starts with a brace starts the next value. So one broken line does not swallow those after it. */
function breaksOff({ text, indent }: OpenValue, nextIndent: number): boolean {
  const isPrettyPrinted = /^\{\s*\n/.test(text);
  return nextIndent <= indent && !(isPrettyPrinted && /[[:,]$/.test(text.trimEnd()));
}

/** Adds to the value as much of the line as belongs to it, and returns where that ends. */
function extend(value: OpenValue, line: string, from: number): number {
  TOKEN.lastIndex = from;
  for (let token; value.depth > 0 && (token = TOKEN.exec(line)?.[0]);) {
    if (token === "{" || token === "[") value.depth++;
    else if (token === "}" || token === "]") value.depth--;
  }
  const end = value.depth === 0 ? TOKEN.lastIndex : line.length;
  value.text += line.slice(from, end);
  if (value.text.length > LONGEST_VALUE) {
    throw new InputError(
      `the value from line ${value.number} on is longer than the limit of ${LONGEST_VALUE} characters`,
    );
  }
  return end;
}
