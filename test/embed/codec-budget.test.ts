import { beforeAll, expect, it } from "vitest";
import { meetsTarget } from "../bench/benchmark.js";
import { type CodecCase, countCodec, figuresOf } from "../bench/codec.js";
import { describeWith, referenceData, tool } from "../support/needs.js";
import { referenceLines } from "../support/reference.js";

const x86 = { name: "an x86-64 processor", present: process.arch === "x64" };

describeWith([x86, tool("wasm2c"), tool("gcc"), tool("valgrind")], "the codec benchmark", () => {
  let cases: CodecCase[];
  beforeAll(async () => void (cases = await countCodec([])));

  it("takes a tenth of the baseline's instructions or fewer, and allocates nothing", () => {
    expect(cases).toHaveLength(3);
    expect(figuresOf(cases, "guard pages").filter((figure) => !meetsTarget(figure))).toEqual([]);
  });

  describeWith([referenceData], "its packets", () => {
    it("are those that the baseline was counted on", () => {
      const vectors = referenceLines("vectors/floor-messages.jsonl").filter(({ name }) =>
        name.endsWith("benchmark case"),
      );
      expect(Object.fromEntries(cases.map(({ name, hex }) => [`Floor ${name}: benchmark case`, hex]))).toEqual(
        Object.fromEntries(vectors.map(({ name, hex }) => [name, hex])),
      );
    });
  });
});
