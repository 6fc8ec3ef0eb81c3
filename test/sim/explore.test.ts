import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import asc from "assemblyscript/asc";
import { describe, expect, it } from "vitest";
import { builtFile } from "../../src/modules.js";
import { CASTS, OPENINGS, explore } from "./explore/search.js";

const DEPTH = 4;

describe.each(Object.entries(CASTS))("the shipped module, %s", (_, cast) => {
  const module = new WebAssembly.Module(readFileSync(builtFile("radio.wasm")));

  it.each(Object.entries(OPENINGS))("breaks no rule near %s", (_, opening) => {
    const { states, violation } = explore(module, cast, opening, DEPTH);
    expect(violation).toBeUndefined();
    expect(states).toBeGreaterThan(2000);
  });
});

/** Compiles the radio with one piece of one file replaced. */
async function withFault(file: string, right: string, wrong: string) {
  const path = resolve("assembly", file);
  expect(readFileSync(path, "utf8")).toContain(right);
  let binary!: Uint8Array<ArrayBuffer>;
  const { error } = await asc.main(
    ["assembly/radio.ts", "--target", "radio", "--optimizeLevel", "0", "--shrinkLevel", "0"],
    {
      readFile(name, folder) {
        try {
          const source = readFileSync(resolve(folder, name), "utf8");
          return resolve(folder, name) === path ? source.replace(right, wrong) : source;
        } catch {
          return null;
        }
      },
      writeFile: (_, contents) => void (binary = contents as typeof binary),
    },
  );
  expect(error).toBeNull();
  return new WebAssembly.Module(binary);
}

describe("a planted fault is caught", () => {
  it.each([
    {
      fault: "two radios go on talking on a loss-free channel",
      file: "offnet/extensions/arbitrating.ts",
      right: "if (isRival && answersRequest(radio)) yieldTo",
      wrong: "if (isRival && answersRequest(radio) && sender < radio.ssrc) yieldTo",
      cast: "B outranks, C is standard-only",
      opening: "two talkers",
    },
    {
      fault: "a radio has yielded for good, and nobody talks",
      file: "offnet/extensions/arbitrating.ts",
      right: "radio.hasClaim = true;",
      wrong: "",
      cast: "equals without a queue",
      opening: "two talkers",
    },
    {
      fault: "a radio transmits without permission",
      file: "offnet/participant.ts",
      right: "case On.T205:",
      wrong: "case On.MediaSent: radio.turn.mediaPasses = true; return; case On.T205:",
      cast: "equals with a queue",
      opening: "a talker that was asked",
    },
    {
      fault: "a radio keeps permission past the time limit",
      file: "offnet/actions.ts",
      right: "if (radio.isExtended) radio.start(Setting.T206);",
      wrong: "",
      cast: "equals without a queue",
      opening: "an idle floor",
    },
  ])("$fault", async ({ fault, file, right, wrong, cast, opening }) => {
    const { violation } = explore(await withFault(file, right, wrong), CASTS[cast]!, OPENINGS[opening]!, DEPTH);
    expect(violation?.fault).toBe(fault);
  });
});
