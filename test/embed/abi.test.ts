import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import * as abi from "../../assembly/abi.js";
import { readAbi } from "../../src/firmware/generate/abi.js";
import { macroName } from "../../src/firmware/generate/c-writer.js";
import { builtFile } from "../../src/modules.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const modules = readdirSync(builtFile("")).filter((name) => name.endsWith(".wasm"));
const { exports } = readAbi();

const exportsOf = (file: string) =>
  new WebAssembly.Instance(new WebAssembly.Module(readFileSync(builtFile(file)))).exports as Record<
    string,
    (...values: number[]) => number
  >;

/** The number of parameters of each exported function, from the binary itself. */
function functionsOf(file: string) {
  const functions = Object.entries(exportsOf(file)).filter(([, value]) => typeof value === "function");
  return Object.fromEntries(functions.map(([name, value]) => [name, value.length]));
}

describe.each(modules)("%s", (file) => {
  const signatures = [
    ...(file === "calls.wasm" ? [] : exports.get("codec")!),
    ...exports.get(file.replace(".wasm", ""))!,
  ];

  it("has just the functions that the header lists", () => {
    expect(Object.fromEntries(signatures.map(({ name, parameters }) => [name, parameters.length]))).toEqual(
      functionsOf(file),
    );
  });

  it("has each of them in docs/embedding/abi.md, with its parameters", () => {
    const page = readFileSync(join(root, "docs/embedding/abi.md"), "utf8");
    const calls = signatures.map(
      ({ name, parameters }) => `\`${name}(${parameters.map(({ name }) => name).join(", ")})\``,
    );
    expect(calls.filter((call) => !page.includes(call))).toEqual([]);
    expect(page).toContain(`version **${abi.ABI_VERSION}**`);
  });
});

describeWith([tool("gcc"), tool("clang++")], "the C header", () => {
  const numbers = Object.entries(abi).flatMap(([name, value]): [string, number][] =>
    typeof value === "number"
      ? [[macroName(name), value]]
      : Object.keys(value)
          .filter((member) => typeof value[member] === "number")
          .map((member) => [macroName(name, member), value[member]]),
  );

  it.each([
    ["gcc", "c", "c99"],
    ["clang++", "c++", "c++98"],
    ["clang++", "c++", "c++20"],
  ])("has the core's numbers, and declares its exports, in %s as %s (%s)", (compiler, language, standard) => {
    const source = join(scratchFolder(), "check.c");
    const lines = [
      '#include "mcptt_floor.h"',
      "#define DECLARE(result, name, parameters, arguments) result name parameters;",
      ...[...exports.keys()].map((module) => `${macroName(module, "exports")}(DECLARE)`),
      ...numbers.map(([name, value]) => `typedef char check_${name}[${name} == ${value} ? 1 : -1];`),
      "int32_t press(void *core) { return radioInput(core, 1024, 0, MCPTT_INPUT_PTT_DOWN, 0); }\n",
    ];
    writeFileSync(source, lines.join("\n"));
    const strict = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-fsyntax-only"];
    expect(numbers.length).toBeGreaterThan(150);
    execFileSync(compiler, ["-x", language, `-std=${standard}`, ...strict, `-I${builtFile("")}`, source]);
  });
});

describeWith([tool("gcc")], "the header's memory plan", () => {
  it("has what the modules answer, for every queue", () => {
    const folder = scratchFolder();
    const starts = ["RADIO", "SERVER", "CALLS"].map((module) => `printf("%d ", MCPTT_${module}_MEMORY_START);`);
    const sizes = 'for (int queue = 0; queue <= 253; queue++) printf("%d ", MCPTT_RADIO_SIZE(queue + 1 - 1));';
    const input = `#include <stdio.h>\n#include "mcptt_floor.h"\nint main(void) { ${starts.join("")} ${sizes} }`;
    execFileSync("gcc", ["-x", "c", `-I${builtFile("")}`, "-", "-o", join(folder, "plan")], { input });

    const [radio, ...others] = ["radio.wasm", "server.wasm", "calls.wasm"].map(exportsOf);
    const expected = [radio, ...others].map(({ memoryStart }) => memoryStart());
    for (let queue = 0; queue <= 253; queue++) expected.push(radio.radioSize(queue));
    expect(String(execFileSync(join(folder, "plan")))).toBe(`${expected.join(" ")} `);
    expect(expected.filter((size) => size % 4)).toEqual([]);
  });
});

it("docs/embedding/abi.md gives the longest queue that fits in the first page, beside a datagram", () => {
  const { memoryStart, radioSize } = exportsOf("radio.wasm");
  const fits = (queue: number) => memoryStart() + radioSize(queue) + abi.Limit.ReceivedDatagram <= 1 << 16;
  const longest = Array.from({ length: 254 }, (_, queue) => queue).findLast(fits);
  expect(readFileSync(join(root, "docs/embedding/abi.md"), "utf8")).toContain(`a queue of at most ${longest}`);
});
