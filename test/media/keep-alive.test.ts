import { expect, it } from "vitest";
import { NO_DATA, SID, packAmr } from "../../src/media/amr-payload.js";
import { openCodec } from "../../src/media/codecs.js";
import { isKeepAlive } from "../../src/media/keep-alive.js";
import { Playout } from "../../src/media/playout.js";
import { writeRtp } from "../../src/media/rtp.js";
import { describeWith } from "../support/needs.js";
import { amrWb } from "./support/call.js";
import { floorPacket, keyHolder, speechPacket } from "./support/keys.js";

const bytes = (hex: string) => Buffer.from(hex.replaceAll(" ", ""), "hex");
const header = { marker: false, payloadType: 97, sequence: 1, timestamp: 0, ssrc: 7 };
const empty = { ...header, payload: new Uint8Array(0) };
const TRANSACTION = "0102030405060708090a0b0c";

it.each([
  ["an empty datagram", bytes("")],
  ["CRLF", bytes("0d0a")],
  ["CRLF twice", bytes("0d0a0d0a")],
  ["zeros", bytes("00000000")],
  ["a STUN indication", bytes(`0011 0000 2112a442 ${TRANSACTION}`)],
  ["a STUN request with a fingerprint", bytes(`0001 0008 2112a442 ${TRANSACTION} 8028 0004 01020304`)],
  ["RTP with no payload", writeRtp(empty)],
  ["RTP with only an extension", writeRtp({ ...empty, extension: { profile: 1, data: bytes("01020304") } })],
  ["RTP with only padding", writeRtp(empty, 40)],
  ["payload type 20", writeRtp({ ...header, payloadType: 20, marker: true, payload: bytes("0102") })],
])("%s is a keep-alive", (_, datagram) => expect(isKeepAlive(datagram)).toBe(true));

it.each([
  ["speech", speechPacket(1)],
  ["a payload of one zero", writeRtp({ ...header, payload: bytes("00") })],
  ["a floor message", floorPacket()],
  ["a floor message with no fields", bytes("80cc0002 00000001 4d435054")],
  ["RTP cut short", writeRtp(empty).subarray(0, 11)],
  ["STUN cut short", bytes(`0001 0008 2112a442 ${TRANSACTION}`)],
  ["text", Buffer.from("hello\r\n")],
  ["a long run of zeros", new Uint8Array(160)],
])("%s is no keep-alive", (_, datagram) => expect(isKeepAlive(datagram)).toBe(false));

it("a protected keep-alive is known once it is opened", () => {
  const sealed = keyHolder().protect(writeRtp(empty));
  expect([sealed, keyHolder().unprotect(sealed) as Uint8Array].map(isKeepAlive)).toEqual([false, true]);
});

it("protected speech is no keep-alive when its last byte reads as the length of its padding", () => {
  const sealed = keyHolder().protect(writeRtp({ ...header, payload: bytes("010203") }, 1));
  sealed[sealed.length - 1] = sealed.length - 12;
  expect(isKeepAlive(sealed)).toBe(false);
});

describeWith([amrWb], "AMR-WB", () => {
  it.each([false, true])("carries sound unless every frame is no-data, octet-align %s", async (octetAlign) => {
    const playout = new Playout([await openCodec("amr-wb", { octetAlign, payloadType: 97 })]);
    const payloadOf = (...types: number[]) =>
      packAmr(
        types.map((type) => Uint8Array.of((type << 3) | 4)),
        octetAlign,
      );
    const carries = (payload: Uint8Array, payloadType = 97) =>
      playout.carriesSound({ ...header, payloadType, payload });
    expect(carries(payloadOf(NO_DATA))).toBe(false);
    expect(carries(payloadOf(NO_DATA, NO_DATA))).toBe(false);
    expect(carries(payloadOf(NO_DATA, 8))).toBe(true);
    expect(carries(payloadOf(SID))).toBe(true);
    expect(carries(payloadOf(NO_DATA), 100)).toBe(true);
  });
});
