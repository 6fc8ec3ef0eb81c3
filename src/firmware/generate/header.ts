// The ABI as a header for C99 and C++.

import type { Abi, Enumeration, Signature } from "./abi.js";
import { CWriter, GENERATED, macroName, snakeCase } from "./c-writer.js";
import type { MemoryPlan } from "./memory-plan.js";

class HeaderWriter extends CWriter {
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
}

const OPENING = `/* mcptt-floor: the ABI of its WebAssembly modules, for hosts in C and C++. docs/embedding/abi.md explains how to use it. */
${GENERATED}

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

const planText = ({ memoryStart, radioSize }: MemoryPlan): string => `/*
 * For a static memory plan. Unlike every other number here, these hold only for the modules that came with this header.
 */

/* What memoryStart() returns in each module. */
${Object.entries(memoryStart)
  .map(([module, address]) => `#define ${macroName(module, "memoryStart")} ${address}`)
  .join("\n")}

/* What radioSize() returns for a queue of 0 to MCPTT_LIMIT_QUEUE_CAPACITY. It is a multiple of 4. */
#define MCPTT_RADIO_SIZE(queue_capacity) (${radioSize.base} + ${radioSize.perPlace} * (queue_capacity))
`;

export function headerText(abi: Abi, plan: MemoryPlan): string {
  const writer = new HeaderWriter(abi);
  return [
    OPENING,
    ...abi.constants.flatMap(({ name, comment, value }) => [
      ...writer.comment(comment),
      `#define ${macroName(name)} ${value}`,
      "",
    ]),
    ...abi.enumerations.flatMap((enumeration) => writer.enumeration(enumeration)),
    planText(plan),
    ABOUT_EXPORTS,
    ...[...abi.exports].flatMap(([module, signatures]) => writer.exports(module, signatures)),
    "#endif\n",
  ].join("\n");
}
