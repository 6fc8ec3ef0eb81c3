// The numbers of the firmware's link, as C.

import { crc32 } from "node:zlib";
import * as protocol from "../../lab/board/protocol.js";
import { GENERATED, snakeCase } from "./c-writer.js";

/** Command.TestMode is COMMAND_TEST_MODE. */
function enumeration(name: string, members: object): string {
  const lines = Object.entries(members)
    .filter(([, value]) => typeof value === "number")
    .map(([member, value]) => `  ${snakeCase(name + member).toUpperCase()} = ${value},\n`);
  return `enum ${snakeCase(name)} {\n${lines.join("")}};\n`;
}

/** A board reports the checksum of the module that it was built from. */
export function protocolHeader(module: Uint8Array): string {
  const enumerations = Object.entries({ ...protocol, Module: { Checksum: crc32(module) | 0 } });
  return [GENERATED, "#pragma once\n", ...enumerations.map((entry) => enumeration(...entry))].join("\n");
}
