import { expect, it } from "vitest";
import { printable } from "../../src/core/printable.js";
import { integer, list, nearest, oneOf, optional, record, text, withDefault } from "../../src/core/schema.js";

const check = record({
  userId: text(1, 4),
  priority: withDefault(integer(0, 255), 7),
  timers: optional(record({ T201: integer(1, 9) })),
  kinds: optional(list(oneOf(["a", "b"]), 2)),
});

it("fills in defaults", () => {
  expect(check({ userId: "ab" }, "")).toStrictEqual({ userId: "ab", priority: 7 });
});

it.each([
  [{}, "userId is missing, but must be text of 1 to 4 bytes"],
  [{ userId: "ééé" }, 'userId is "ééé", but must be text of 1 to 4 bytes'],
  [{ userId: "a", priority: 256 }, "priority is 256, but must be a whole number from 0 to 255"],
  [{ userId: "a", priority: "5" }, 'priority is "5", but must be a whole number from 0 to 255'],
  [{ "userId\u200b": "a" }, 'unknown key "userId\\u200b"; did you mean "userId"?'],
  [{ userId: "a", prioirty: 1 }, 'unknown key "prioirty"; did you mean "priority"?'],
  [{ userId: "a", timers: { t201: 1 } }, 'unknown key "timers.t201"; did you mean "timers.T201"?'],
  [{ userId: "a", kinds: ["a", "c"] }, 'kinds[1] is "c", but must be one of "a", "b"'],
  [{ userId: "a", toString: 1 }, 'unknown key "toString"'],
  [[[1]], 'the value is ["…"], but must be an object'],
])("names the key, the value and what is allowed: %j", (value, message) => {
  expect(() => check(value, "")).toThrow(message);
});

it("finds the nearest word", () => {
  expect(
    ["decod", "ncode", "RADIO", "dmeo"].map((word) => nearest(word, ["demo", "radio", "decode", "encode"])),
  ).toEqual(["decode", "encode", "radio", "demo"]);
});

it("escapes what a terminal would obey", () => {
  expect(printable("é\x1b[2J\x9b\u202e\n")).toBe("é\\u001b[2J\\u009b\\u202e\\u000a");
});
