import fc from "fast-check";
import { expect, it } from "vitest";
import { describeWith, tool } from "../support/needs.js";
import { nativeFirmware } from "./support/native.js";

describeWith([tool("clang")], "the firmware's debouncing", () => {
  const run = nativeFirmware("button");

  /** One character a millisecond: the level, or "!" for a pulse too short to be read. The first is the start. */
  function debounced(levels: string, interrupts = true) {
    let level = Number(levels[0]);
    const bytes = [...levels].map((character) => {
      const before = level;
      if (character !== "!") level = Number(character);
      return level | (interrupts && (character === "!" || level !== before) ? 2 : 0);
    });
    return `0${run(Uint8Array.from(bytes))}`;
  }
  const [up, down] = [(ms) => "0".repeat(ms), (ms) => "1".repeat(ms)];

  it.each([
    [
      "acts on the first edge, and ignores the bounces",
      `00101101${down(30)}0100101${up(30)}`,
      up(2) + down(36) + up(37),
    ],
    ["finds a release inside the window at its end", `011${up(40)}`, up(1) + down(20) + up(22)],
    [
      "finds a new press inside the window at its end",
      `0${down(30)}00${down(30)}`,
      up(1) + down(30) + up(20) + down(12),
    ],
    ["acts on an edge whose level is gone", `0!${up(30)}`, up(1) + down(20) + up(11)],
    ["ignores a button that is down at the start", down(100), up(100)],
    ["ignores it still after a bounce", `1110${down(60)}`, up(64)],
    ["takes its next press", `1${up(30)}${down(5)}`, up(31) + down(5)],
  ])("%s", (_, levels, expected) => expect(debounced(levels)).toBe(expected));

  it("follows the level even if interrupts are lost", () => {
    expect(debounced(`0${down(30)}${up(5)}`, false)).toBe(up(1) + down(30) + up(5));
  });

  it("ends up released whenever the button does, and never changes twice within the window", () => {
    fc.assert(
      fc.property(fc.stringMatching(/^(0{1,30}|1{1,30}|!){1,20}$/), (levels) => {
        const result = debounced(`0${levels}${up(41)}`);
        expect(result).toMatch(/0$/);
        expect(result).not.toMatch(/01{1,19}0|10{1,19}1/);
      }),
      { numRuns: 20 },
    );
  });
});
