import { chmodSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { checkKeys } from "../../src/handset/doctor/keys.js";
import { addKey } from "../../src/media/keys/add.js";
import { parseKeys, readKeys } from "../../src/media/keys/file.js";
import { damaged } from "../media/support/fuzz.js";
import { hex } from "../media/support/keys.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { fuzzRuns } from "../support/seed.js";
import { fileOf, inSeconds, key, useScratchState, user } from "./support.js";

const [gmk, csk] = [key("gmk"), key("csk")];
const GMK = `[gmk]\nkey = ${hex(gmk.key)}\nid = 00abc001\nrand = ${hex(gmk.rand)}\n`;
const CLEAN = `${GMK}expiry = 2031-05-01T06:00Z\ngroup = Fire Ground\n\n[csk]\nkey = ${hex(csk.key)}\nid = 20abc001\nrand = ${hex(csk.rand)}\nuser = sip:Engine@example;a=b\nrevoked = yes\n`;
const parse = (content: string | Buffer) => parseKeys(Buffer.from(content), "FILE");
const quotesKey = (message: string) =>
  [gmk, csk].some(({ key }) => message.toLowerCase().includes(hex(key).slice(4, 12)));

describe("a key file with sections", () => {
  it.each([
    ["clean", CLEAN],
    ["with byte-order marks and CRLF", CLEAN.replaceAll("[", "\ufeff[").replaceAll("\n", "\r\n")],
    ["as UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
    [
      "with capitals and comments",
      `; ours\n${CLEAN.replace(/^\[.*|^\w+/gm, (word) => word.toUpperCase()).replaceAll("\n", " # a\n")}`,
    ],
    ["with colons and quotes", CLEAN.replace(/ = (.*)/g, ':\t"$1"').replace("00abc001", "0x00:AB:C0:01")],
    ["with a time in another zone", CLEAN.replace("T06:00Z", " 08:00:00 +0200")],
    ["with a time in seconds", CLEAN.replace("2031-05-01T06:00Z", "1935381600")],
  ])("saved %s gives the same keys", (_, content) => {
    expect(parse(content)).toEqual([
      { ...gmk, expiry: Date.UTC(2031, 4, 1, 6) / 1000, groups: ["Fire Ground"] },
      { ...csk, user: "sip:Engine@example;a=b", revoked: true },
    ]);
  });

  it.each([
    [GMK.replace(/rand.*/, ""), "the [gmk] at line 1: the rand is missing"],
    [GMK.slice(0, -3), "line 4: the rand must have an even number of 32 to 510 hexadecimal digits, not 30"],
    [GMK.replace("00abc001", "abc001"), "line 3: the id must have 8 hexadecimal digits, not 6"],
    [GMK.replace("key =", "kye ="), "line 2: in [gmk], expected one of key, id, rand"],
    [GMK.replace("gmk", "spk"), "line 1: expected one of [gmk]"],
    [GMK + GMK, "two keys have the ID 00abc001"],
    [GMK + GMK.replace("[gmk]\n", ""), "line 5: the key is given twice"],
    [`${hex(gmk.key)}\n${GMK}`, "line 1: in a file with sections, nothing but comments"],
    [`${GMK}user = sip:a@b`, "line 5: in [gmk], expected"],
    [`${GMK}member = sip:a@b,sip:c@d`, "must be one user ID"],
    [`${GMK}group = sip:a@b ; ours`, 'only "#" starts a comment'],
    [`${GMK}group = north, south`, "looks like a list"],
    [`${GMK}revoked = maybe`, "must be yes or no"],
    [`${GMK}activation = 2031-05-02T00:00Z\nexpiry = 2031-05-01T00:00Z`, "expires before it is active"],
    ...[
      "2031-05-01T06:00",
      "2031-05-01",
      "20310501",
      "01/05/2031",
      "2031-02-30T06:00Z",
      "1935381600000",
      "203105010600",
    ].map((time) => [`${GMK}expiry = ${time}`, "line 5: the expiry must be a time with its zone"]),
    ["[csk]\n".repeat(10_001), "up to 10000 keys"],
  ])("that is wrong names the cause and no key, case %#", (content, message) => {
    expect(() => parse(content)).toThrow(message);
    expect(() => parse(content)).not.toThrow(hex(gmk.key).slice(4, 12));
  });

  it("gives whole keys, or an error that quotes none, whatever its bytes", () => {
    fc.assert(
      fc.property(damaged(fc.constant(Buffer.from(CLEAN))), (bytes) => {
        try {
          const keys = parse(Buffer.from(bytes));
          return !Array.isArray(keys) || keys.every(({ key, rand }) => key.length === 16 && rand.length >= 16);
        } catch (error) {
          return error instanceof InputError && !quotesKey(error.message);
        }
      }),
      fuzzRuns(1000),
    );
  });
});

describe("mcptt key", () => {
  it("makes a key in a file that only its owner may read, and lists it without showing it", async () => {
    const path = join(scratchFolder(), "radio.keys");
    const made = mcptt(["key", "new", "csk", path, "--user=sip:a@b", "--expiry=2131-05-01T06:00Z"]);
    const listed = mcptt(["key", "list", path]);
    expect([statSync(path).mode & 0o777, listed.stdout, listed.stderr]).toEqual([0o600, made.stdout, ""]);
    expect(listed.stdout).toMatch(
      /^csk +2[\da-f]{7} +in force +fingerprint [\da-f]{16}, expiry 2131-05-01T06:00:00Z, user sip:a@b\n$/,
    );
    expect(listed.stdout).not.toContain(hex((await readKeys(path))[0].key).slice(0, 8));
  });

  it("adds to a file and keeps what it held, or else leaves it as it is", async () => {
    const path = fileOf(`# ours\r\n${GMK.replaceAll("\n", "\r\n")}`);
    chmodSync(path, 0o644);
    await addKey(path, csk);
    expect([await readKeys(path), statSync(path).mode & 0o777]).toEqual([[gmk, csk], 0o600]);
    expect(readFileSync(path, "utf8")).toMatch(/^# ours\r\n(.*\r\n)+$/);
    for (const content of ["ab".repeat(28), "[gmk]\n", GMK]) {
      writeFileSync(path, content);
      await expect(addKey(path, gmk)).rejects.toThrow(InputError);
      expect([readFileSync(path, "utf8"), readdirSync(join(path, ".."))]).toEqual([content, ["radio.keys"]]);
    }
  });
});

it.each([
  [() => [gmk, csk], "ok", /speech under GMK 00abc001 .* CSK 20abc001/],
  [() => [gmk], "warning", /floor control UNPROTECTED/],
  [() => [key("musik")], "warning", /^UNPROTECTED/],
  [() => [{ ...gmk, expiry: inSeconds(3600) }, csk], "warning", /no key follows it/],
  [
    () => [{ ...gmk, expiry: inSeconds(3600) }, key("gmk", 2, { activation: inSeconds(60) }), csk],
    "ok",
    /GMK 00abc001/,
  ],
  [() => [gmk, { ...csk, id: 0x10000001 }], "warning", /should start with 2/],
  [() => [gmk, { ...csk, expiry: inSeconds(-1) }], "FAILED", /cannot talk, because the CSK 20abc001 expired/],
])("the doctor judges keys, case %#", async (keys, result, message) => {
  useScratchState();
  const keying = { userId: user("engine"), isPrivate: false, isOriginator: false };
  const verdict = await checkKeys({
    keyFile: fileOf(keys()),
    keying,
    links: { "on-network": { kind: "server", to: [] } },
  });
  expect(verdict).toEqual({ result, message: expect.stringMatching(message) });
});
