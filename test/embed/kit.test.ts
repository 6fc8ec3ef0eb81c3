// The kit as `mcptt sdk` writes it. .ci/check-install builds its firmware and its CMake project, from the tarball.

import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { kitFiles } from "../../src/firmware/kit.js";
import { findWasm3Source } from "../../src/lab/engines/wasm3-source.js";
import { builtFile } from "../../src/modules.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { kitIn, wasm3Source } from "../support/kit.js";
import { describeWith, tool } from "../support/needs.js";
import { SMALL_WASM3, buildLibrary, here, runProgram } from "./mps2/run.js";

const THE_CALL = ` 120 ms  sip:engine-1@example.org may talk
 120 ms  sip:ladder-2@example.org hears a talker
 500 ms  sip:ladder-2@example.org waits in the queue
1000 ms  sip:engine-1@example.org stops
1000 ms  sip:engine-1@example.org hears a talker
1000 ms  sip:ladder-2@example.org may talk
2000 ms  sip:ladder-2@example.org stops
`;

describe("mcptt sdk", () => {
  it("makes the folder, and finds nothing to do the second time", () => {
    const folder = join(scratchFolder(), "a new", "kit");
    expect(mcptt(["sdk", folder])).toMatchObject({ status: 0, stdout: expect.stringContaining("README.md") });
    expect(readFileSync(join(folder, "radio.wasm")).equals(readFileSync(builtFile("radio.wasm")))).toBe(true);
    expect(mcptt(["sdk", folder])).toMatchObject({ status: 0, stdout: expect.stringContaining("up to date") });
  });

  it("writes nothing over or beside a user's file of the same name, unless forced", () => {
    const folder = scratchFolder();
    for (const name of ["Makefile", "notes.txt"]) writeFileSync(join(folder, name), "mine");
    expect(mcptt(["sdk", folder])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/in Makefile; .*--force/),
    });
    expect(readdirSync(folder)).toEqual(["Makefile", "notes.txt"]);
    expect(mcptt(["sdk", "--force", folder]).status).toBe(0);
    expect(readFileSync(join(folder, "Makefile"), "utf8")).toContain("firmware.elf");
    expect(readFileSync(join(folder, "notes.txt"), "utf8")).toBe("mine");
  });

  it("names a folder that cannot be made", () => {
    expect(mcptt(["sdk", builtFile("radio.wasm")])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("not a directory"),
    });
    if (existsSync("/proc")) expect(mcptt(["sdk", "/proc/absent/kit"]).stderr).toContain("cannot make /proc/absent");
  });
});

it("radio-small.wasm adds only the two marks, at the start of the host's memory", () => {
  const [plain, small] = ["radio.wasm", "radio-small.wasm"].map(
    (name) => new WebAssembly.Instance(new WebAssembly.Module(kitFiles().get(name)!)).exports,
  );
  expect(Object.keys(small).filter((name) => !(name in plain))).toEqual(["__data_end", "__heap_base"]);
  const [dataEnd, heapBase] = [small.__data_end, small.__heap_base] as WebAssembly.Global[];
  expect(heapBase.value).toBe(dataEnd.value);
  expect(heapBase.value % 16).toBe(0);
  expect(heapBase.value).toBeGreaterThanOrEqual((plain.memoryStart as () => number)());
  expect(() => (heapBase.value = 0)).toThrow("immutable");
});

describeWith([tool("make"), tool("gcc"), tool("g++"), tool("clang")], "the compiled engine", () => {
  const STRICT = "-Wall -Wextra -pedantic -Wconversion -Wshadow -Wundef -Werror";

  it.each([
    ["gcc", "-std=c99 -Os -ffreestanding"],
    ["clang", "-std=c11 -O1 -fsanitize=address,undefined -fno-sanitize-recover=all"],
  ])("holds the example's call, without a warning from %s %s", async (compiler, flags) => {
    const inKit = kitIn(scratchFolder());
    await inKit("make", `CC=${compiler}`, `CFLAGS=${flags}`, `WARNINGS=${STRICT}`);
    expect((await inKit("./call")).stdout).toBe(THE_CALL);
  });

  it.each(["g++", "clang++"])("links with a C++ program from %s, and compiles as C++ itself", async (compiler) => {
    const inKit = kitIn(scratchFolder());
    const asCpp = [...STRICT.split(" "), "-Iinclude", "-x", "c++"];
    await inKit("make", "libmcptt.a", "CFLAGS=-O0");
    await inKit(compiler, ...asCpp, "examples/call.c", "-x", "none", "libmcptt.a", "-o", "call");
    expect((await inKit("./call")).stdout).toBe(THE_CALL);
    await inKit(compiler, ...asCpp, "-fsyntax-only", "core/compiled.c");
  });

  it("gives just the memory that it was built with, and traps beyond it", async () => {
    const inKit = kitIn(scratchFolder());
    await inKit("make", "libmcptt.a", "CFLAGS=-O0");
    await inKit("make", "libmcptt.a", "CFLAGS=-O0", "MEMORY=5000");
    await inKit("gcc", "-Iinclude", here("../bounds.c"), "libmcptt.a", "-o", "bounds");
    expect((await inKit("./bounds")).stdout).toBe("refused 5001; fits traps traps traps\n");
  });

  it.each([
    [["ENGINE=other"], "must be compiled, wasm3 or wamr"],
    [["ENGINE=wasm3", "WASM3="], "needs WASM3=FOLDER"],
    [["ENGINE=wamr", "WAMR=absent"], "needs WAMR=FOLDER"],
  ])("make %s says what is wrong", async (variables, complaint) => {
    await expect(kitIn(scratchFolder())("make", ...variables)).rejects.toThrow(complaint);
  });
});

describeWith([tool("make"), tool("gcc"), wasm3Source], "the engine wasm3", () => {
  const engine = ["ENGINE=wasm3", `WASM3=${findWasm3Source()}`];

  describeWith([tool("arm-none-eabi-gcc"), tool("qemu-system-arm")], "on an emulated Cortex-M3", () => {
    it("holds the example's call", async () => {
      const inKit = kitIn(scratchFolder());
      await buildLibrary(inKit, [...engine, `CPPFLAGS=${SMALL_WASM3}`, "WARNINGS=-Wall -Wextra -Werror"]);
      expect(await runProgram(inKit, "examples/call.c")).toBe(THE_CALL);
      expect(kitFiles().get("README.md")!.toString()).toContain(SMALL_WASM3);
    });
  });

  it("traps beyond its memory, and has stack for the deepest chain of calls", async () => {
    const inKit = kitIn(scratchFolder());
    await inKit("make", "libmcptt.a", "CFLAGS=-O0", ...engine);
    const run = async (source: string) => {
      await inKit("gcc", "-Iinclude", "-Icore", `-I${findWasm3Source()}`, here(source), "libmcptt.a", "-lm");
      return (await inKit("./a.out")).stdout;
    };
    expect(await run("../bounds.c")).toContain("fits traps traps traps");

    const frames = (await run("../wasm3-frames.c")).trim().split("\n").map(Number);
    const code = kitFiles().get("core/compiled.inc")!.toString();
    const names = [...code.matchAll(/^static \w+ (w2c_radio_\w+)\(/gm)].map(([, name]) => name);
    const bodies = [...code.matchAll(/^\w+ w2c_radio_\w+\(.*\{\n([^]*?)^\}/gm)].map(([, body]) => body);
    expect([names.length, bodies.length]).toEqual([frames.length, frames.length]);
    const depths: number[] = [];
    // This would never end if the module were recursive.
    const depth = (index: number): number => {
      const callees = bodies[index].match(/w2c_radio_\w+/g) ?? [];
      return (depths[index] ??= frames[index] + Math.max(0, ...callees.map((name) => depth(names.indexOf(name)))));
    };
    const deepest = Math.max(...frames.map((_, index) => depth(index)));
    expect(deepest).toBeGreaterThan(2 * Math.max(...frames));
    expect(deepest).toBeLessThan(Number(/STACK_SIZE = (\d+)/.exec(kitFiles().get("core/wasm3.c")!.toString())![1]));
  });
});
