import { expect, it } from "vitest";
import { followFirstOutput } from "../../src/lab/board/wiring.js";

const hex = (number: number) => `0x${(number >>> 0).toString(16).padStart(8, "0")}`;
const write = (offset: number) => (port: string, value: number) =>
  `GPIO${port}: unimplemented device write (size 4, offset ${hex(offset)}, value ${hex(value)})`;
const [modes, levels, setOrClear] = [0x00, 0x14, 0x18].map(write);
const makeOutput = (port: string, pin: number) => modes(port, 1 << (2 * pin));

it.each([
  ["the pin, set and cleared", [setOrClear("A", 1 << 1), setOrClear("A", 1 << 17)], [true, false]],
  ["the pin, written with its port", [levels("A", 3), levels("A", 1)], [true, false]],
  ["a pin that is set and cleared at once, which sets it", [setOrClear("A", 0x20002)], [true]],
  ["no other pin of its port", [setOrClear("A", 1 << 2), setOrClear("A", 1 << 16)], []],
  ["no pin of another port", [setOrClear("E", 1 << 1), levels("E", 2)], []],
  ["no later output, such as a lamp", [makeOutput("D", 12), setOrClear("D", 1 << 12)], []],
])("the STM32's transmit line follows %s", (_, lines, expected) => {
  const seen: boolean[] = [];
  const alternateFunction = modes("B", 2 << 18);
  [alternateFunction, makeOutput("A", 1), ...lines].forEach(followFirstOutput((on) => seen.push(on)));
  expect(seen).toEqual(expected);
});
