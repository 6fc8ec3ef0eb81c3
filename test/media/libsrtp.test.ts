import { describe, expect, it } from "vitest";
import { readRtp, writeRtp } from "../../src/media/rtp.js";
import { describeWith } from "../support/needs.js";
import { KEY, MKIS, SALT, floorPacket, hex, keyHolder, speechPacket } from "./support/keys.js";
import { buildLibsrtp, libsrtpNeeds } from "./support/libsrtp.js";

describeWith(libsrtpNeeds, "against libsrtp2", () => {
  const libsrtp = buildLibsrtp();

  const decorated = (sequence) =>
    writeRtp(
      { ...readRtp(speechPacket(sequence)), csrcs: [1, 2], extension: { profile: 1, data: new Uint8Array(8) } },
      3,
    );
  const acrossTheWrap = Array.from({ length: 40 }, (_, at) => (at % 2 ? speechPacket : decorated)(65_520 + at));
  const messages = [floorPacket(7), floorPacket(0xfffffffe), Buffer.concat([floorPacket(7), floorPacket(7)])];

  describe.each(MKIS)("with the MKI %j", (mki) => {
    const reference = (lines) => libsrtp(KEY + SALT, mki, lines);
    const unprotectAll = (packets, radio = keyHolder({ mki })) =>
      packets.map((packet) => hex(radio.unprotect(Buffer.from(packet, "hex"))));

    it("it reads our SRTP, given the rollover counter that each packet carries", () => {
      const radio = keyHolder({ mki });
      const lines = acrossTheWrap
        .map((packet) => Buffer.from(radio.protect(packet)))
        .map((sent) => `unprotect rtp ${sent.readUInt32BE(sent.length - 4)} ${hex(sent.subarray(0, -4))}`);
      expect(reference(lines)).toEqual(acrossTheWrap.map(hex));
    });

    it("it reads our SRTCP, and refuses it when changed or replayed", () => {
      const radio = keyHolder({ mki });
      const sent = [...messages, floorPacket()].map((packet) => radio.protect(packet));
      sent[3][12] ^= 1;
      const answers = reference([...sent, sent[0]].map((packet) => `unprotect rtcp -1 ${hex(packet)}`));
      expect(answers).toEqual([...messages.map(hex), "error 7", "error 9"]);
    });

    it("we read its SRTP, which carries no rollover counter, reordered across the wrap", () => {
      const sent = reference(acrossTheWrap.map((packet) => `protect rtp -1 ${hex(packet)}`));
      const order = sent.map((_, at) => (at < 10 || at >= 20 ? at : 29 - at));
      expect(unprotectAll(order.map((at) => sent[at]))).toEqual(order.map((at) => hex(acrossTheWrap[at])));
    });

    it("we join its SRTP late, from the first packet that carries the rollover counter", () => {
      const plain = [10, 11, 12].map((sequence) => speechPacket(sequence));
      const [first, second, third] = reference(plain.map((packet) => `protect rtp 5 ${hex(packet)}`));
      expect(unprotectAll([first, `${second}00000005`, third])).toEqual(["forged", hex(plain[1]), hex(plain[2])]);
    });

    it("we read its SRTCP once", () => {
      const sent = reference(messages.map((packet) => `protect rtcp -1 ${hex(packet)}`));
      expect(unprotectAll([...sent, sent[0]])).toEqual([...messages.map(hex), "replayed"]);
    });
  });
});
