// How the core's names, comments and types are spelled in C.

import type { Abi } from "./abi.js";

export const GENERATED = "/* Generated from the source of mcptt-floor. Do not edit. */";

export const snakeCase = (name: string): string => name.replace(/(?<=[a-z\d])(?=[A-Z])/g, "_").toLowerCase();

/** Input.PttDown is MCPTT_INPUT_PTT_DOWN. */
export const macroName = (...parts: string[]): string => ["mcptt", ...parts.map(snakeCase)].join("_").toUpperCase();

export class CWriter {
  private readonly enumerations: Set<string>;

  constructor(abi: Abi) {
    this.enumerations = new Set(abi.enumerations.map(({ name }) => name));
  }

  /** Each line is a comment of its own, so that it may stand inside a macro. */
  comment(text: string, indent = ""): string[] {
    const inC = text.replace(/\b([A-Z]\w+)\.([A-Z]\w+)/g, (all, type: string, member: string) =>
      this.enumerations.has(type) ? macroName(type, member) : all,
    );
    return text ? inC.split("\n").map((line) => `${indent}/* ${line} */`) : [];
  }

  /** A record crosses as its address. */
  type(type: string): string {
    if (type === "void") return type;
    return type === "i32" || type === "isize" || this.enumerations.has(type) ? "int32_t" : "uint32_t";
  }
}
