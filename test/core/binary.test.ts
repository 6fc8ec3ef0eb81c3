import binaryen from "assemblyscript/binaryen";
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { builtFile } from "../../src/modules.js";
import { describeWith, tool } from "../support/needs.js";

const NEWER_FEATURES =
  "mutable-globals saturating-float-to-int sign-extension simd multi-value bulk-memory reference-types";

it("radio.wasm is at most 20 KiB", () => {
  expect(readFileSync(builtFile("radio.wasm")).length).toBeLessThanOrEqual(20 * 1024);
});

it("calls.wasm is at most 20 KiB", () => {
  expect(readFileSync(builtFile("calls.wasm")).length).toBeLessThanOrEqual(20 * 1024);
});

describe.each(readdirSync(builtFile("")).filter((name) => name.endsWith(".wasm")))("%s", (name) => {
  const bytes = readFileSync(builtFile(name));
  const module = binaryen.readBinary(bytes);
  const text = module.emitText();

  it("has no imports", () => {
    expect(WebAssembly.Module.imports(new WebAssembly.Module(bytes))).toEqual([]);
  });

  it("has no memory.grow, start function, mutable global, indirect call or float", () => {
    expect(text).toContain("i32.load");
    expect(text.match(/memory\.grow|\(start |\(mut |call_indirect|\bf(32|64)\b/g)).toBeNull();
  });

  it("is valid with the MVP's features alone", () => {
    module.setFeatures(binaryen.Features.MVP);
    expect(module.validate()).toBeTruthy();
  });

  describeWith([tool("wasm-validate")], "wabt", () => {
    it("agrees that it is MVP", () => {
      const flags = NEWER_FEATURES.split(" ").map((feature) => `--disable-${feature}`);
      expect(spawnSync("wasm-validate", [...flags, builtFile(name)], { encoding: "utf8" })).toMatchObject({
        status: 0,
        stderr: "",
      });
    });
  });
});
