// The ABI as a header for C99 and C++.

import type { Abi, Enumeration, Signature } from "./abi.js";

export const snakeCase = (name: string): string => name.replace(/(?<=[a-z\d])(?=[A-Z])/g, "_").toLowerCase();

/** Input.PttDown is MCPTT_INPUT_PTT_DOWN. */
export const macroName = (...parts: string[]): string => ["mcptt", ...parts.map(snakeCase)].join("_").toUpperCase();

class HeaderWriter {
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

  enumeration({ name, comment, members }: Enumeration): string[] {
    return [
      ...this.comment(comment),
      `enum mcptt_${snakeCase(name)} {`,
      ...members.flatMap((member, index) => [
        ...this.comment(member.comment, "  "),
        `  ${macroName(name, member.name)} = ${member.value}${index < members.length - 1 ? "," : ""}`,
      ]),
      "};",
      "",
    ];
  }

  exports(module: string, signatures: Signature[]): string[] {
    const lines = signatures.flatMap(({ name, comment, parameters, result }) => {
      const declared = ["void *instance", ...parameters.map((each) => `${this.type(each.type)} ${each.name}`)];
      const passed = ["instance", ...parameters.map((each) => each.name)];
      return [
        ...this.comment(comment, "  "),
        `  X(${this.type(result)}, ${name},`,
        `    (${declared.join(", ")}),`,
        `    (${passed.join(", ")}))`,
      ];
    });
    return [[`#define ${macroName(module, "exports")}(X)`, ...lines].join(" \\\n"), ""];
  }

  /** A record crosses as its address. */
  private type(type: string): string {
    if (type === "void") return type;
    return type === "i32" || type === "isize" || this.enumerations.has(type) ? "int32_t" : "uint32_t";
  }
}

const OPENING = `/* mcptt-floor: the ABI of its WebAssembly modules, for hosts in C and C++. docs/abi.md explains how to use it. */
/* Generated from the core's source by "npm run build". */

#ifndef MCPTT_FLOOR_H
#define MCPTT_FLOOR_H

#include <stdint.h>
`;

const ABOUT_EXPORTS = `/* Reads one word of a record. An address is an offset into the module's memory, which is little-endian. */
static inline uint32_t mcptt_word(const uint8_t *memory, uint32_t address) {
  const uint8_t *at = memory + address;
  return (uint32_t)at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

/*
 * The exports, as lists of X(result, name, parameters, arguments). radio.wasm and server.wasm also have the codec's.
 * "instance" is your engine's handle for the module; every other value is a WebAssembly i32.
 * Define X to call your engine. For "wasm2c -n radio" of wabt 1.0.32:
 *
 *   #define BIND(result, name, parameters, arguments) \\
 *     static inline result name parameters { return (result)Z_radioZ_##name arguments; }
 *   MCPTT_CODEC_EXPORTS(BIND)
 *   MCPTT_RADIO_EXPORTS(BIND)
 */
`;

export function headerText(abi: Abi): string {
  const writer = new HeaderWriter(abi);
  return [
    OPENING,
    ...abi.constants.flatMap(({ name, comment, value }) => [
      ...writer.comment(comment),
      `#define ${macroName(name)} ${value}`,
      "",
    ]),
    ...abi.enumerations.flatMap((enumeration) => writer.enumeration(enumeration)),
    ABOUT_EXPORTS,
    ...[...abi.exports].flatMap(([module, signatures]) => writer.exports(module, signatures)),
    "#endif\n",
  ].join("\n");
}
