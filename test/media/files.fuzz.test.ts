import fc from "fast-check";
import { expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { parseKeyFile } from "../../src/media/srtp/key-file.js";
import { readWav } from "../../src/media/wav-reader.js";
import { fuzzRuns } from "../support/seed.js";
import { damaged } from "./support/fuzz.js";
import { KEY, SALT } from "./support/keys.js";
import { chunk, format, wave } from "./support/wav.js";

function outcome(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

it("WAV: any bytes give a clear error, or no more sound than they can hold", () => {
  const kind = fc.constantFrom([1, 8], [1, 16], [1, 24], [1, 32], [3, 32], [3, 64], [6, 8], [7, 8], [0xfffe, 16]);
  const file = fc
    .tuple(
      kind,
      fc.integer({ min: 1, max: 3 }),
      fc.constantFrom(8000, 16_000, 44_100),
      fc.uint8Array(),
      fc.uint8Array(),
    )
    .map(([[encoding, bits], channels, rate, extra, sound]) =>
      wave([format({ encoding, bits, channels, rate }), chunk("LIST", extra), chunk("data", sound)]),
    );
  fc.assert(
    fc.property(damaged(file), (bytes) => {
      const sound = outcome(() => readWav(bytes));
      return sound instanceof InputError || sound.length <= 4 * bytes.length;
    }),
    fuzzRuns(5000),
  );
});

it("key file: any text gives a key of the right size, or an error that quotes none of it", () => {
  const files = [`key = ${KEY}\nsalt: 0x${SALT}\r\nmki "0a0b0c0d" # ours`, KEY + SALT].map((text) => Buffer.from(text));
  fc.assert(
    fc.property(damaged(fc.constantFrom(...files)), (bytes) => {
      const master = outcome(() => parseKeyFile(Buffer.from(bytes).toString()));
      if (master instanceof InputError) return !/[\da-f]{5}/.test(master.message);
      expect([master.key.symmetricKeySize, master.salt.symmetricKeySize]).toEqual([16, 12]);
      expect([0, 4, 8]).toContain(master.mki.length);
    }),
    fuzzRuns(5000),
  );
});
