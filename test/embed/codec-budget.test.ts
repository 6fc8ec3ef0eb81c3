import { expect, it } from "vitest";
import { meetsTarget } from "../bench/benchmark.js";
import { countCodec } from "../bench/codec.js";
import { describeWith, referenceData, tool } from "../support/needs.js";

const x86 = { name: "an x86-64 processor", present: process.arch === "x64" };

describeWith([x86, tool("wasm2c"), tool("gcc"), tool("valgrind"), referenceData], "the codec benchmark", () => {
  it("decodes each packet in no more instructions than plain C, and allocates nothing", async () => {
    const figures = await countCodec("guard pages");
    expect(figures.filter(({ name }) => name.startsWith("decode"))).toHaveLength(7);
    expect(figures.filter((figure) => !meetsTarget(figure))).toEqual([]);
  });
});
