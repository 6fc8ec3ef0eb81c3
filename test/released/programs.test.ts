// A program written against a release works with every later one. Mend the code, never the files in version-1/.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { Deframer, encodeFrame } from "../../src/lab/board/framing.js";
import * as protocol from "../../src/lab/board/protocol.js";
import { cliPath, mcptt } from "../support/cli.js";
import { keptJson, keptText, output } from "./kept.js";
import { declaredSurface, headerSurface, lost, moduleSurface } from "./surface.js";

/** As a program finds it: through the `exports` of package.json. */
const { resolve } = createRequire(import.meta.url);
const manifestPath = resolve("mcptt-floor/package.json");
const manifest = JSON.parse(readFileSync(manifestPath, "utf8"));
const inPackage = (path: string) => fileURLToPath(new URL(path, pathToFileURL(manifestPath)));

it("the C header has every released name, with its value or signature", () => {
  const released = headerSurface(keptText("abi/mcptt_floor.h"));
  expect(released).toMatchObject({
    MCPTT_STATUS_TOO_LONG: ["-8"],
    MCPTT_INDICATOR_NORMAL: ["32768"],
    MCPTT_RADIO_EXPORTS: expect.arrayContaining(["int32_t radioWait(void *, uint32_t, uint32_t)"]),
  });
  expect(lost(released, headerSurface(readFileSync(inPackage("build/mcptt_floor.h"), "utf8")))).toEqual([]);
});

it.each(["radio", "server"])("%s.wasm has every released export, and needs no import", async (name) => {
  const bytes = readFileSync(resolve(`mcptt-floor/${name}.wasm`));
  const { instance } = await WebAssembly.instantiate(bytes);
  expect((instance.exports.abiVersion as () => number)()).toBe(1);
  expect(lost(keptJson(`abi/${name}-exports.json`), moduleSurface(bytes))).toEqual([]);
});

describe("the firmware's link", () => {
  it("has every released number", () => {
    const released = keptJson("abi/link.json");
    // The report may gain words at its end.
    expect(protocol.ReportWord.Count).toBeGreaterThanOrEqual(released.ReportWord.Count);
    delete released.ReportWord.Count;
    expect({ ...protocol }).toMatchObject(released);
  });

  it("writes and reads a frame as it did", () => {
    const { bytes, payload, ...header } = keptJson("abi/link-frame.json");
    const frame = { ...header, payload: Uint8Array.from(Buffer.from(payload, "hex")) };
    expect(Buffer.from(encodeFrame(frame)).toString("hex")).toBe(bytes);
    expect(new Deframer().take(Buffer.from(bytes, "hex"))).toMatchObject([frame]);
  });
});

describe("the package", () => {
  it.each<[string, string[]]>(Object.entries(keptJson("abi/values.json")))(
    "%s exports every released function and class",
    async (entry, names) => {
      const exported = await import(pathToFileURL(resolve(entry)).href);
      expect(names.filter((name) => typeof exported[name] !== "function")).toEqual([]);
    },
  );

  it("declares every released type, key, method, input and event", () => {
    const now = declaredSurface({
      "mcptt-floor": inPackage(manifest.exports["."].types),
      "mcptt-floor/core": inPackage(manifest.exports["./core"].types),
    });
    expect(lost(keptJson("abi/declarations.json"), now)).toEqual([]);
  });

  it("installs the command, which tells its version", () => {
    expect(inPackage(manifest.bin.mcptt)).toBe(cliPath);
    expect(output(["--version"]).trim()).toBe(manifest.version);
  });
});

describe("the commands", () => {
  const commands = Object.entries<string[]>(keptJson("abi/flags.json")).filter(([, flags]) => flags.length > 0);

  // Flags are parsed in order. A mistake after them all shows that each was taken, and keeps the command from running.
  it.each(commands)("%s takes every released flag", (command, flags) => {
    const [name, value] = flags[0].split(" ");
    const [mistake, complaint] = value ? [name, "argument missing"] : [`${name}=VALUE`, "does not take an argument"];
    const given = flags.map((flag) => flag.replace(/^(--\S+) /, "$1=")).flatMap((flag) => flag.split(" "));
    const { status, stderr } = mcptt([command, ...given, mistake]);
    expect(stderr).toMatch(new RegExp(`'(-\\w, )?${name}( <value>)?' ${complaint}`));
    expect(status).toBe(2);
  });

  it("encode and decode keep their JSON", () => {
    const message = { type: "Floor Request", ssrc: 1, fields: [{ id: 0, priority: 5 }] };
    const hex = "80cc0003000000014d43505400020500\n";
    expect(output(["encode", "-"], JSON.stringify(message))).toBe(hex);
    expect(JSON.parse(output(["decode", "--json", "-"], hex))).toMatchObject(message);
  });
});
