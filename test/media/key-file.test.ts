import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { expect, it } from "vitest";
import { readKeys } from "../../src/media/keys/file.js";
import { scratchFolder } from "../support/cli.js";
import { KEY, SALT, hex, openProtection } from "./support/keys.js";

function saved(content) {
  const path = join(scratchFolder(), "group.key");
  writeFileSync(path, content);
  return path;
}

const shown = (value) => inspect(value, { depth: null, showHidden: true }) + JSON.stringify(value);
const leaks = (text) => /c0\W*ff\W*ee|5a\W*17\W*5a|192\W+255\W+238|90\W+23\W+90/i.test(text);
const CLEAN = `key = ${KEY}\nsalt = ${SALT}\nmki = 0a0b0c0d\n`;

it.each([
  ["clean", CLEAN],
  ["as one line of digits", `${KEY}${SALT}\nmki = 0a0b0c0d`],
  ["with a byte-order mark and CRLF", `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`],
  ["as UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  ["in capitals, with comments", `# Fireground\n\n${CLEAN.toUpperCase().replaceAll("\n", " # secret\n")}`],
  [
    "in another order and spelling",
    `MKI: 0x0a0b0c0d\n\tsalt ${SALT.replace(/..\B/g, "$&:")}\nkey="${KEY.replace(/..../g, "$& ")}"`,
  ],
])("a key file saved %s gives the same key", async (_, content) => {
  const { key, salt, mki } = await readKeys(saved(content));
  expect([key.export(), salt.export(), mki].map(hex)).toEqual([KEY, SALT, "0a0b0c0d"]);
});

it.each([
  ["", "the key is missing"],
  [`key = ${KEY}`, "the salt is missing"],
  [KEY, "line 1: a key and salt with no name must have 56 hexadecimal digits, not 32"],
  [`key = ${KEY}0`, "line 1: the key must have 32 hexadecimal digits, not 33"],
  [`${KEY}${SALT}\nmki = 0a0b`, "line 2: the mki must have 8 or 16 hexadecimal digits, not 4"],
  [`${CLEAN}salt = ${SALT}`, "line 4: the salt is given twice"],
  [`kye = ${KEY}`, 'line 1: expected "key", "salt" or "mki"'],
  [`{"key": "${KEY}"}`, "line 1: expected"],
  [Buffer.from(KEY + SALT, "hex"), "is not UTF-8 or UTF-16 text"],
  [CLEAN.repeat(100), "larger than the limit of 4096 bytes"],
])("a wrong key file names the cause and none of its content, case %#", async (content, message) => {
  const error = await readKeys(saved(content)).catch((thrown) => thrown);
  expect(error).toMatchObject({ name: "InputError", message: expect.stringContaining(message) });
  expect(leaks(shown(error))).toBe(false);
});

it("a key given in place of its file's name is not repeated", async () => {
  const error = await readKeys(KEY + SALT).catch((thrown) => thrown);
  expect(error.message).toContain("looks like a key");
  expect(leaks(shown(error))).toBe(false);
});

it("the key cannot be printed, and is not in the state folder", async () => {
  const stateFolder = scratchFolder();
  const master = await readKeys(saved(CLEAN));
  const protection = await openProtection(saved(CLEAN), { stateFolder });
  expect(leaks(shown([master, protection, readdirSync(stateFolder, { recursive: true })]))).toBe(false);
  expect([leaks(inspect(master.key.export())), leaks(JSON.stringify(master.salt.export()))]).toEqual([true, true]);
  expect(protection.description).toMatch(/^SRTP AEAD_AES_128_GCM, key fingerprint [\da-f]{16}, MKI 0a0b0c0d$/);
});
