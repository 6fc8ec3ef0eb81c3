import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { describe, expect, it } from "vitest";
import { object } from "../../src/core/schema.js";
import { readJsonFile } from "../../src/input/json.js";
import { splitLines } from "../../src/input/text.js";
import { scratchFolder } from "../support/cli.js";

const savedAs = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 without a mark": (text) => Buffer.from(text, "utf16le"),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
};

function readSaved(bytes) {
  const path = join(scratchFolder(), "radio.json");
  writeFileSync(path, bytes);
  return readJsonFile(path, object);
}

async function linesOf(chunks) {
  const lines = [];
  for await (const line of splitLines(Readable.from(chunks), "in")) lines.push(line);
  return lines;
}

describe.each(Object.entries(savedAs))("saved as %s", (_, save) => {
  it("a configuration with comments and a trailing comma reads like a clean one", async () => {
    expect(await readSaved(save('{ // who\n"userId": "zoë", /* ! */\n}\n'))).toEqual({ userId: "zoë" });
  });

  it("lines keep their numbers when they arrive a byte at a time", async () => {
    expect(await linesOf([...save("a\n\n  zoë \nb")].map((byte) => Buffer.of(byte)))).toEqual([
      { number: 1, text: "a" },
      { number: 3, text: "zoë" },
      { number: 4, text: "b" },
    ]);
  });
});

it.each([
  ["a syntax error", '{\n"a": 1\n"b": 2}', "radio.json: line 3, column 1: not JSON (comma expected)"],
  ["a repeated key", '{"a": 1, "a": 2}', 'column 10: the key "a" is given twice'],
  ["a legacy code page", Buffer.from('{"a": "zoë"}', "latin1"), "save it as UTF-8"],
  ["deep nesting", "[".repeat(100_000), "nested more than 32 levels"],
  ["a huge file", " ".repeat(2 << 20), "larger than the limit of 1048576 bytes"],
])("refuses %s", async (_, bytes, message) => {
  await expect(readSaved(bytes)).rejects.toThrow(message);
});

it("names a missing file", async () => {
  await expect(readJsonFile("absent.json", object)).rejects.toThrow("cannot read absent.json: no such file");
});

it("refuses an endless line", async () => {
  await expect(linesOf([Buffer.alloc(2 << 20, "a")])).rejects.toThrow("in:1: the line is longer than the limit");
});

it("gives every line before one in a legacy code page, and names that one", async () => {
  const lines = splitLines(Readable.from([Buffer.from("a\nzoë\nb", "latin1")]), "in");
  expect((await lines.next()).value).toEqual({ number: 1, text: "a" });
  await expect(lines.next()).rejects.toThrow("in:2: the line is not UTF-8");
});
