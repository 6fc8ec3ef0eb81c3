import { execFile } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { NonceCounter } from "../../src/media/srtp/counter.js";
import { scratchFolder } from "../support/cli.js";
import { range } from "./support/call.js";
import { MKIS, floorPacket, hex, keyHolder, speechPacket } from "./support/keys.js";

const verdict = (radio, datagram) => {
  const result = radio.unprotect(datagram);
  return typeof result === "string" ? result : "accepted";
};

/** The SSRC and index, which make the nonce, of a packet with no MKI. */
const nonceOf = (sent) =>
  sent[1] === 0xcc
    ? `rtcp ${hex(sent.subarray(4, 8))} ${hex(sent.subarray(-4))}`
    : `rtp ${hex(sent.subarray(8, 12))} ${hex(sent.subarray(-4))} ${hex(sent.subarray(2, 4))}`;

describe.each(MKIS)("with the MKI %j", (mki) => {
  describe.each([
    ["speech", speechPacket(1)],
    ["floor control", floorPacket()],
  ])("%s", (kind, plain) => {
    it("is hidden, and accepted once", () => {
      const sent = keyHolder({ mki }).protect(plain);
      expect(Buffer.from(sent).toString("latin1")).not.toMatch(/words|MCPT|engine/);
      expect(sent.length).toBe(plain.length + 20 + mki.length / 2);
      const radio = keyHolder({ mki });
      expect(hex(radio.unprotect(sent))).toBe(hex(plain));
      expect(radio.unprotect(sent)).toBe("replayed");
    });

    it("is refused with any bit changed or any end cut off, and that moves no window", () => {
      const sent = keyHolder({ mki }).protect(plain);
      const radio = keyHolder({ mki });
      const flipped = range(0, 8 * sent.length).map((bit) =>
        Uint8Array.from(sent).with(bit >> 3, sent[bit >> 3] ^ (1 << (bit % 8))),
      );
      const wrong = [...flipped, ...range(0, sent.length).map((length) => sent.subarray(0, length))];
      expect(wrong.map((datagram) => verdict(radio, datagram))).not.toContain("accepted");
      expect(Object.values(radio.rejected).reduce((sum, count) => sum + count)).toBe(wrong.length);
      expect(radio.senderCount).toBe(0);
      expect(verdict(radio, sent)).toBe("accepted");
    });

    it("is refused by cause", () => {
      const radio = keyHolder({ mki });
      expect(verdict(radio, plain)).toBe(kind !== "speech" ? "unprotected" : mki ? "wrong-mki" : "forged");
      expect(verdict(radio, plain.subarray(0, 20))).toBe("unprotected");
      expect(verdict(radio, plain.subarray(0, 7))).toBe("malformed");
      expect(verdict(radio, keyHolder({ mki, key: "11".repeat(16) }).protect(plain))).toBe("forged");
      if (mki) expect(verdict(radio, keyHolder({ mki: mki.replace("0", "f") }).protect(plain))).toBe("wrong-mki");
      expect(verdict(radio, radio.protect(plain))).toBe("own");
    });
  });
});

describe("the replay window", () => {
  it("accepts a packet once, unless 64 newer ones have come", () => {
    const talker = keyHolder();
    const sent = range(65_450, 200).map((sequence) => talker.protect(speechPacket(sequence)));
    const stateFolder = scratchFolder();
    fc.assert(
      fc.property(fc.array(fc.nat(199), { minLength: 150, maxLength: 400 }), (order) => {
        const radio = keyHolder({ stateFolder });
        const accepted = [];
        for (const index of order) {
          const fresh = !accepted.includes(index) && accepted.filter((other) => other > index).length < 64;
          if (fresh) accepted.push(index);
          expect(verdict(radio, sent[index])).toBe(fresh ? "accepted" : "replayed");
        }
      }),
      { numRuns: 15 },
    );
  });

  it("is not passed by taking off the rollover counter", () => {
    const sent = keyHolder().protect(speechPacket(1));
    const radio = keyHolder();
    expect([sent, sent.subarray(0, -4)].map((one) => verdict(radio, one))).toEqual(["accepted", "replayed"]);
  });

  it("lets a busy server's messages overtake each other", () => {
    const server = keyHolder();
    const sent = range(0, 1000).map(() => server.protect(floorPacket()));
    const radio = keyHolder();
    expect([999, 0, 0].map((index) => verdict(radio, sent[index]))).toEqual(["accepted", "accepted", "replayed"]);
  });

  it("outlasts any flood of forgeries, and is forgotten only after a table full of authentic senders", () => {
    const [talker, outsider] = [keyHolder(), keyHolder({ key: "11".repeat(16) })];
    const radio = keyHolder({ maxSenders: 100 });
    const flood = (sender, ssrcs) => ssrcs.forEach((ssrc) => radio.unprotect(sender.protect(floorPacket(ssrc))));
    const recorded = talker.protect(floorPacket(1));
    radio.unprotect(recorded);
    flood(outsider, range(2, 5000));
    expect([radio.senderCount, radio.rejected]).toEqual([1, { forged: 5000 }]);
    flood(talker, range(2, 99));
    expect(verdict(radio, recorded)).toBe("replayed");
    flood(talker, range(1000, 100));
    expect([radio.senderCount, verdict(radio, recorded)]).toEqual([100, "accepted"]);
  });
});

describe("a call", () => {
  it("is heard from the first packet by a radio that joins after a wrap", () => {
    const talker = keyHolder();
    const sent = [65_535, 0, 65_535, 0].map((sequence) => talker.protect(speechPacket(sequence)));
    expect(verdict(keyHolder(), sent[3])).toBe("accepted");
  });

  it("passes through a server, which relays speech as it came", () => {
    const [talker, server, listener] = [keyHolder(), keyHolder(), keyHolder()];
    const sent = talker.protect(speechPacket(1));
    expect([verdict(server, sent), verdict(listener, sent)]).toEqual(["accepted", "accepted"]);
    // A non-controlling function sends a changed message on, under the SSRC that it came with.
    const forwarded = server.protect(floorPacket());
    const original = talker.protect(floorPacket());
    expect(nonceOf(forwarded)).not.toBe(nonceOf(original));
    expect(verdict(server, original)).toBe("accepted");
  });

  it("lets two radios with one SSRC hear each other, so that they can mend it", () => {
    const [one, other] = [keyHolder(), keyHolder()];
    const [fromOne, fromOther] = [one, other].map((radio) => radio.protect(floorPacket()));
    expect([verdict(one, fromOther), verdict(other, fromOne)]).toEqual(["accepted", "accepted"]);
    expect(nonceOf(fromOne)).not.toBe(nonceOf(fromOther));
  });
});

describe("a nonce", () => {
  it("never repeats across restarts with one SSRC and the same sequence numbers, and each run is heard at once", () => {
    const stateFolder = scratchFolder();
    const listener = keyHolder();
    const sent = [1, 0, 15, 16, 17, 300, 1].flatMap((count) => {
      const run = keyHolder({ stateFolder });
      return range(0, count).flatMap((at) => [run.protect(speechPacket(at % 7)), run.protect(floorPacket())]);
    });
    expect(new Set(sent.map(nonceOf)).size).toBe(700);
    expect(new Set(sent.map((datagram) => verdict(listener, datagram)))).toEqual(new Set(["accepted"]));
    expect(new Set(sent.map((datagram) => verdict(listener, datagram)))).toEqual(new Set(["replayed"]));
  });

  it("never repeats among processes that race for one folder", async () => {
    const folder = scratchFolder();
    const script = `
      const { NonceCounter } = await import(${JSON.stringify(new URL("../../src/media/srtp/counter.ts", import.meta.url))});
      const { readdirSync, writeFileSync } = await import("node:fs");
      const folder = process.argv[1];
      writeFileSync(folder + "/ready-" + process.pid, "");
      while (readdirSync(folder).filter((name) => name.startsWith("ready")).length < 3) await new Promise((go) => setTimeout(go, 1));
      const numbers = [];
      for (let run = 0; run < 60; run++) {
        const counter = new NonceCounter(folder);
        for (let left = 20; left > 0; left--) numbers.push(counter.next());
      }
      console.log(JSON.stringify(numbers));`;
    const args = ["--import", "tsx", "--input-type=module", "-e", script, folder];
    const runs = await Promise.all(range(0, 3).map(() => promisify(execFile)(process.execPath, args)));
    expect(new Set(runs.flatMap(({ stdout }) => JSON.parse(stdout))).size).toBe(3 * 60 * 20);
    expect(readdirSync(folder).filter((name) => /^\d+$/.test(name))).toHaveLength(1);
  });

  it("is not made if the counter cannot be kept, or has run out", () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, String(2 ** 31 - 20)), "");
    expect(() => keyHolder({ stateFolder: join(folder, String(2 ** 31 - 20)) })).toThrow(
      /cannot keep .* not a directory/,
    );
    const counter = new NonceCounter(folder);
    expect(range(0, 16).map(() => counter.next())).toEqual(range(2 ** 31 - 20, 16));
    expect(() => counter.next()).toThrow("make a new one");
  });
});
