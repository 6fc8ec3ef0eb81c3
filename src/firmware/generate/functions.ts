// The kit's plain functions: one for each export of radio.wasm, declared once and defined for each kind of engine.

import type { Abi, Signature } from "./abi.js";
import { CWriter, GENERATED, snakeCase } from "./c-writer.js";

const signaturesOf = (abi: Abi): Signature[] => ["codec", "radio"].flatMap((entry) => abi.exports.get(entry) ?? []);

/** radioInput is mcptt_radio_input. */
function prototype(writer: CWriter, { name, parameters, result }: Signature): string {
  const declared = parameters.map((each) => `${writer.type(each.type)} ${snakeCase(each.name)}`);
  return `${writer.type(result)} mcptt_${snakeCase(name)}(${declared.join(", ") || "void"})`;
}

const argumentsOf = ({ parameters }: Signature): string =>
  parameters.map(({ name }) => `(uint32_t)${snakeCase(name)}`).join(", ");

export function declarations(abi: Abi): string {
  const writer = new CWriter(abi);
  const lines = signaturesOf(abi).flatMap((each) => [
    ...writer.comment(each.comment),
    `${prototype(writer, each)};`,
    "",
  ]);
  return [GENERATED, "/* Include mcptt_core.h, not this file. */", "", ...lines].join("\n");
}

/** `translated` gives the name of the C function that an export became. */
export function compiledDefinitions(abi: Abi, translated: (name: string) => string): string {
  const writer = new CWriter(abi);
  return signaturesOf(abi)
    .map((each) => {
      const call = `${translated(each.name)}(${argumentsOf(each)})`;
      return `${prototype(writer, each)} {\n  return (${writer.type(each.result)})${call};\n}\n`;
    })
    .join("\n");
}

/** For an interpreter's host, which defines `call`. There is always room in `arguments` for a result. */
export function interpretedDefinitions(abi: Abi): string {
  const writer = new CWriter(abi);
  const signatures = signaturesOf(abi);
  const index = ({ name }: Signature): string => `FUNCTION_${snakeCase(name).toUpperCase()}`;
  const definitions = signatures.flatMap((each) => [
    `${prototype(writer, each)} {`,
    `  uint32_t arguments[] = {${argumentsOf(each) || 0}};`,
    `  return (${writer.type(each.result)})call(${index(each)}, ${each.parameters.length}, arguments);`,
    "}",
    "",
  ]);
  return [
    GENERATED,
    "",
    ...["enum {", ...signatures.map((each) => `  ${index(each)},`), "  FUNCTION_COUNT", "};"],
    `enum { MOST_ARGUMENTS = ${Math.max(...signatures.map(({ parameters }) => parameters.length))} };`,
    ...["static const char *const FUNCTION_NAMES[] = {", ...signatures.map(({ name }) => `  "${name}",`), "};"],
    "",
    ...definitions,
  ].join("\n");
}
