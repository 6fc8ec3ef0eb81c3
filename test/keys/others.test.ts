// Operators' keys against what others have published and built.

import { createSecretKey } from "node:crypto";
import { describe, expect, it } from "vitest";
import { deriveMaster, gukIdOf } from "../../src/media/keys/derive.js";
import { hexId } from "../../src/media/keys/key.js";
import { Numbering } from "../../src/media/srtp/numbering.js";
import { Protection } from "../../src/media/srtp/protection.js";
import { ServerKeys } from "../../src/server/keys.js";
import { floorPacket, hex, speechPacket } from "../media/support/keys.js";
import { buildLibsrtp, libsrtpNeeds } from "../media/support/libsrtp.js";
import { range } from "../media/support/call.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, referenceData } from "../support/needs.js";
import { referenceLines } from "../support/reference.js";
import { holder, key, user } from "./support.js";

const bytes = (digits: string) => Buffer.from(digits, "hex");
const inHex = ({ key, salt }) => ({ masterKey: hex(key.export()), masterSalt: hex(salt.export()) });

describeWith([referenceData], "the published vectors", () => {
  const vectors = (...kinds: string[]) =>
    referenceLines("vectors/key-vectors.jsonl").filter(({ name }) => kinds.includes(name.split(":")[0]));

  it("agree on GUK-IDs and master keys", () => {
    const all = vectors("group", "guk-id", "master");
    expect(all).toHaveLength(12);
    for (const { input, expect: expected } of all) {
      const secret = bytes(input.gmk ?? input.key);
      const gukId = input.gmk && gukIdOf({ key: secret, id: parseInt(input.gmkId, 16) }, input.userId);
      const master =
        input.rand &&
        deriveMaster({ key: secret, rand: bytes(input.rand) }, input.csId, gukId ?? parseInt(input.csbId, 16));
      expect({ ...(gukId && { gukId: hexId(gukId) }), ...(master && inHex(master)) }).toEqual(expected);
    }
  });

  it("agree on packets, each way", () => {
    const all = vectors("srtp", "srtcp");
    expect(all).toHaveLength(2);
    for (const { input, expect: expected } of all) {
      const master = {
        key: createSecretKey(bytes(input.masterKey)),
        salt: createSecretKey(bytes(input.masterSalt)),
        mki: bytes(input.mki),
      };
      class AsPublished extends Numbering {
        override readonly carriesRollover = false;
        override nextForFloor = () => input.index;
        override nextForSpeech = (_, sequence) => input.rollover * 2 ** 16 + sequence;
      }
      const protection = () =>
        new Protection(master, { stateFolder: scratchFolder(), numbering: (folder) => new AsPublished(folder) });
      expect(hex(protection().protect(bytes(input.plain)))).toBe(expected.packet);
      expect(hex(protection().unprotect(bytes(expected.packet)))).toBe(input.plain);
    }
  });
});

describeWith(libsrtpNeeds, "libsrtp2, given the master key of", () => {
  const libsrtp = buildLibsrtp();
  const speech = range(65_533, 6).map((sequence) => speechPacket(sequence));
  const floor = [floorPacket(), floorPacket()];

  /** The CS IDs are those of TS 33.180 table E.1.3-1. */
  function peer(held, csId: number, csbId: number = held.id, mki = hexId(held.id)) {
    const { masterKey, masterSalt } = inHex(deriveMaster(held, csId, csbId));
    const run = (lines: string[]) => libsrtp(masterKey + masterSalt, mki, lines);
    return {
      run,
      protects: (protocol: string, packets: Uint8Array[], rollover = -1) =>
        run(packets.map((packet) => `protect ${protocol} ${rollover} ${hex(packet)}`)).map(bytes),
      reads: (protocol: string, packets: Uint8Array[]) =>
        run(packets.map((packet) => `unprotect ${protocol} -1 ${hex(packet)}`)),
    };
  }

  describe("a member's GMK,", () => {
    const gmk = key("gmk");
    const gukId = gukIdOf(gmk, user("engine"));
    const long = peer(gmk, 4, gukId, hexId(gmk.id) + hexId(gukId));
    const short = peer(gmk, 4, gukId);

    it("reads our speech and our direct floor control", async () => {
      const engine = await holder("engine", [gmk]);
      const lines = speech
        .map(engine.seal)
        .map((sent) => `unprotect rtp ${sent.readUInt32BE(sent.length - 4)} ${hex(sent.subarray(0, -4))}`);
      expect(long.run(lines)).toEqual(speech.map(hex));
      expect(
        long.reads(
          "rtcp",
          floor.map((packet) => engine.protect("off-network", packet)!),
        ),
      ).toEqual(floor.map(hex));
    });

    it.each([
      ["8 bytes", long, [], []],
      ["4 bytes, from a talker who is named", short, [user("chief"), user("engine")], []],
      ["4 bytes, from a member who is listed", short, [], [user("chief"), user("engine")]],
    ])("is read with an MKI of %s, with the rollover counter and without", async (_, sender, talkers, members) => {
      const read = async (packets: Uint8Array[]) => {
        const ladder = await holder("ladder", [{ ...gmk, members }]);
        return packets.map((packet) => hex(ladder.unprotect("off-network", packet, talkers)));
      };
      expect(await read(sender.protects("rtp", speech))).toEqual(speech.map(hex));
      expect(await read(sender.protects("rtcp", floor))).toEqual(floor.map(hex));
      const carried = sender
        .protects("rtp", [speech[0]], 5)
        .map((packet) => Buffer.concat([packet, bytes("00000005")]));
      expect(await read(carried)).toEqual([hex(speech[0])]);
    });
  });

  describe.each([
    ["the caller's PCK,", 0, true],
    ["the callee's PCK,", 1, false],
  ])("%s", (_, csId, isOriginator) => {
    const pck = key("pck");
    const withoutSequence = (packet: string) => packet.slice(0, 4) + packet.slice(8);

    it("reads our packets as they are, across restarts, whether or not it restarts too", async () => {
      const stateFolder = scratchFolder();
      const runs: Buffer[][] = [];
      for (let run = 0; run < 3; run++)
        runs.push(speech.map((await holder("engine", [pck], { stateFolder, isOriginator })).seal));
      const said = speech.map(hex).map(withoutSequence);
      expect(peer(pck, csId).reads("rtp", runs.flat()).map(withoutSequence)).toEqual([...said, ...said, ...said]);
      expect(peer(pck, csId).reads("rtp", runs[2]).map(withoutSequence)).toEqual(said);
      const engine = await holder("engine", [{ ...pck, caller: user(isOriginator ? "engine" : "ladder") }]);
      expect(
        peer(pck, csId).reads(
          "rtcp",
          floor.map((packet) => engine.protect("off-network", packet)!),
        ),
      ).toEqual(floor.map(hex));
    });

    it("is read across the wrap, after several wraps, and with the counter carried", async () => {
      const ladder = () => holder("ladder", [pck], { isOriginator: !isOriginator });
      const read = async (packets: Uint8Array[]) =>
        ladder().then((radio) => packets.map((packet) => hex(radio.unprotect("off-network", packet, []))));
      const sender = peer(pck, csId);
      const [late] = sender.protects("rtp", [speech[0]], 3);
      expect(await read(sender.protects("rtp", speech))).toEqual(speech.map(hex));
      expect(await read([late, Buffer.concat([late, bytes("00000003")])])).toEqual([hex(speech[0]), "replayed"]);
      expect(await read(sender.protects("rtcp", floor))).toEqual(floor.map(hex));
    });
  });

  it("a CSK, talks with a radio and with a server", async () => {
    const csk = key("csk");
    const radio = await holder("engine", [csk]);
    const guard = new ServerKeys((await holder("server", [csk])).ring, {}).guard(
      {},
      { userId: user("engine"), end: "server" },
    );
    expect(peer(csk, 6).reads("rtcp", floor.map(radio.seal))).toEqual(floor.map(hex));
    expect(
      peer(csk, 6).reads(
        "rtcp",
        floor.map((packet) => guard.protect(packet)),
      ),
    ).toEqual(floor.map(hex));
    const sent = peer(csk, 6).protects("rtcp", floor);
    expect(sent.map((packet) => [hex(radio.open(packet)), hex(guard.unprotect(packet))])).toEqual(
      floor.map((packet) => [hex(packet), hex(packet)]),
    );
  });

  it.each([
    ["a MuSiK", "MCPT", key("musik"), 7],
    ["an MSCCK", "MCMC", key("mscck"), 7],
    ["an MSCCK with a CS ID of its own", "MCMC", key("mscck", 1, { csId: 10 }), 10],
  ])("%s, reads a server's bearer, and is read on a radio's", async (_, name, held, csId) => {
    const message = floorPacket();
    message.write(name, 8);
    const server = new ServerKeys((await holder("server", [held])).ring, {});
    expect(peer(held, csId).reads("rtcp", [server.protectOnBearer(message, { names: [] })])).toEqual([hex(message)]);
    const [sent] = peer(held, csId).protects("rtcp", [message]);
    expect(hex((await holder("engine", [held])).unprotectOnBearer(sent))).toBe(hex(message));
  });
});
