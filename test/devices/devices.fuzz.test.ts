import { Readable } from "node:stream";
import fc from "fast-check";
import { expect, it, onTestFinished, vi } from "vitest";
import { KeyReader } from "../../src/handset/devices/evdev-abi.js";
import { parseLineEvents } from "../../src/handset/devices/gpio-v2.js";
import { buttonSettings } from "../../src/handset/devices/index.js";
import { openTerminal } from "../../src/handset/controls/terminal.js";
import { InputError } from "../../src/core/errors.js";
import { fuzzRuns } from "../support/seed.js";
import { fakeSwitch } from "./fake-switch.js";

const KEY = 183;
const alternating = (said) => said.map((_, index) => (index % 2 ? "up" : "down"));

it("however a switch bounces, presses and releases alternate and end at its true level", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const step = fc.record({ afterMs: fc.nat(60), seen: fc.boolean() });
  const property = fc.property(fc.boolean(), fc.nat(50), fc.array(step), (held, debounceMs, steps) => {
    const { button, move, moveUnseen, said, state } = fakeSwitch({ level: held, debounceMs });
    for (const { afterMs, seen } of steps) {
      vi.advanceTimersByTime(afterMs);
      (seen ? move : moveUnseen)(!state.level);
    }
    move();
    vi.advanceTimersByTime(2 * debounceMs);
    button.close();
    expect(said).toEqual(alternating(said));
    if (!held || said.length > 0) expect(said.at(-1) === "down").toBe(state.level);
  });
  fc.assert(property, fuzzRuns(500));
});

it("an evdev stream gives the same changes for either word size, however it is split", () => {
  const event = fc.oneof(
    fc.constantFrom([1, KEY, 0], [1, KEY, 1], [1, KEY, 2], [0, 0, 0], [0, 3, 0], [4, KEY, 1]),
    fc.tuple(fc.nat(5), fc.nat(0xffff), fc.integer()),
  );
  const property = fc.property(fc.array(event, { size: "medium" }), fc.nat(), (events, cut) => {
    const letters = { [`1,${KEY},0`]: "u", [`1,${KEY},2`]: "" };
    const story = events.map(([type, code, value]) => {
      if (type === 0) return { 0: ";", 3: "!" }[code] ?? "";
      return letters[`${type},${code},${value}`] ?? (type === 1 && code === KEY ? "d" : "");
    });
    const expected = [
      ...story
        .join("")
        .replace(/![^;]*;/g, "L")
        .replace(/!.*|;/g, ""),
    ];
    for (const size of [16, 24]) {
      const bytes = Buffer.alloc(events.length * size, 0xee);
      events.forEach(([type, code, value], index) => {
        bytes.writeInt32LE(value, bytes.writeUInt16LE(code, bytes.writeUInt16LE(type, (index + 1) * size - 8)));
      });
      const [reader, at] = [new KeyReader(KEY, size), (cut % (events.length + 1)) * size];
      const changes = [...reader.read(bytes.subarray(0, at)), ...reader.read(bytes.subarray(at))];
      expect(changes).toEqual(expected.map((letter) => (letter === "L" ? "lost" : letter === "d")));
    }
  });
  fc.assert(property, fuzzRuns(500));
});

it("any bytes from a device give at most one change for each whole record", () => {
  const property = fc.property(fc.uint8Array({ maxLength: 200, size: "max" }), (bytes) => {
    expect(parseLineEvents(Buffer.from(bytes))).toHaveLength(Math.floor(bytes.length / 48));
    expect(new KeyReader(KEY, 16).read(Buffer.from(bytes)).length).toBeLessThanOrEqual(bytes.length / 16);
  });
  fc.assert(property, fuzzRuns(300));
});

it("whatever is typed or piped, the button is up at the end", async () => {
  const words = fc.constantFrom("down\n", "up\r\n", "quit\n", " ", "e", "#", "\x1b[", "\n", "\ufeff");
  const chunk = fc.oneof({ arbitrary: words, weight: 5 }, fc.uint8Array({ minLength: 1, maxLength: 4 }));
  const property = fc.asyncProperty(fc.boolean(), fc.array(chunk), async (isTTY, chunks) => {
    const input = Object.assign(Readable.from(chunks.map((part) => Buffer.from(part))), { isTTY });
    const said = [];
    await new Promise((end) =>
      openTerminal({ command: (word) => said.push(word), select() {}, mistake() {}, end }, input),
    );
    const presses = said.filter((word) => word === "down" || word === "up");
    expect([presses, presses.length % 2]).toEqual([alternating(presses), 0]);
  });
  await fc.assert(property, fuzzRuns(300));
});

it("any button settings are refused, or accepted again as they came out", () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.nat(800), fc.constantFrom("f13", "gpiochip1", "pull-up"));
  const gpio = fc.record(
    { type: fc.constant("gpio"), line: fc.nat(9), chip: value, bias: value },
    { requiredKeys: ["type", "line"] },
  );
  const evdev = fc.record({ type: fc.constant("evdev"), device: value, key: value });
  const property = fc.property(fc.oneof(gpio, evdev, value), (given) => {
    let settings;
    try {
      settings = buttonSettings(given, "button");
    } catch (error) {
      return void expect(error).toBeInstanceOf(InputError);
    }
    expect(buttonSettings(settings, "button")).toEqual(settings);
  });
  fc.assert(property, fuzzRuns(300));
});
