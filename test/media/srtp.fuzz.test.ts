import fc from "fast-check";
import { expect, it } from "vitest";
import { fuzzRuns } from "../support/seed.js";
import { damaged } from "./support/fuzz.js";
import { MKIS, floorPacket, hex, keyHolder, speechPacket } from "./support/keys.js";

it.each(MKIS)("with the MKI %j, no bytes but the sender's own are accepted, or leave a trace", (mki) => {
  const [talker, radio] = [keyHolder({ mki }), keyHolder({ mki })];
  const plain = [speechPacket(1), floorPacket()];
  const sent = plain.map((packet) => talker.protect(packet));
  fc.assert(
    fc.property(damaged(fc.constantFrom(...sent, ...plain)), (bytes) => {
      fc.pre(!sent.map(hex).includes(hex(bytes)));
      expect(["malformed", "unprotected", "wrong-mki", "forged"]).toContain(radio.unprotect(bytes));
    }),
    fuzzRuns(3000),
  );
  expect(radio.senderCount).toBe(0);
  expect(sent.map((datagram) => hex(radio.unprotect(datagram)))).toEqual(plain.map(hex));
});
