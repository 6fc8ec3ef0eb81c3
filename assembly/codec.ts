// The exports that every module has.

import { ABI_VERSION } from "./abi";

export { meaningOf as fieldMeaning } from "./wire/field";
export { decodeMessage } from "./wire/message";
export { readField, readItem } from "./wire/reader";
export { writeField, writeHeader, writeItem } from "./wire/writer";

export function abiVersion(): u32 {
  return ABI_VERSION;
}

/** The memory from here up is the host's to divide. Below it lie the module's constants. */
export function memoryStart(): usize {
  return (__heap_base + 7) & ~7;
}
