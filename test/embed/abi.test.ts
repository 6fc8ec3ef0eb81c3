import { execFileSync, execSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import * as abi from "../../assembly/abi.js";
import { readAbi } from "../../src/firmware/header/abi.js";
import { macroName } from "../../src/firmware/header/header.js";
import { builtFile } from "../../src/modules.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { isFullRun } from "../support/seed.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const modules = readdirSync(builtFile("")).filter((name) => name.endsWith(".wasm"));
const { exports } = readAbi();

/** The number of parameters of each exported function, from the binary itself. */
function functionsOf(file: string) {
  const module = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(builtFile(file))));
  const functions = Object.entries(module.exports).filter(([, value]) => typeof value === "function");
  return Object.fromEntries(functions.map(([name, value]) => [name, (value as () => number).length]));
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

  it("has each of them in docs/abi.md, with its parameters", () => {
    const page = readFileSync(join(root, "docs/abi.md"), "utf8");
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

it.runIf(isFullRun)(
  "a clean build in another folder gives the same bytes",
  () => {
    const cwd = scratchFolder();
    for (const name of ["assembly", "src", "package.json", "asconfig.json", "asconfig.transform.js"]) {
      cpSync(join(root, name), join(cwd, name), { recursive: true });
    }
    symlinkSync(join(root, "node_modules"), join(cwd, "node_modules"));
    mkdirSync(join(cwd, "build"));
    execSync("npm run build:wasm && npm run build:header", { cwd, env: { ...process.env, TZ: "Asia/Tokyo" } });
    expect(readdirSync(join(cwd, "build")).sort()).toEqual(["mcptt_floor.h", ...modules].sort());
    for (const name of readdirSync(join(cwd, "build"))) {
      expect(readFileSync(join(cwd, "build", name)).equals(readFileSync(builtFile(name))), name).toBe(true);
    }
  },
  180_000,
);
