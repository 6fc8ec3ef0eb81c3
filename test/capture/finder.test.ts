import { readFileSync, readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Decipherer } from "../../src/lab/capture/decipher.js";
import { describeCallFields } from "../../src/lab/capture/describe-call.js";
import { MessageFinder, type Search } from "../../src/lab/capture/finder.js";
import { ipPacket } from "../../src/lab/capture/ip-packet.js";
import { identify } from "../../src/lab/capture/source.js";
import { Allowance } from "../../src/media/keys/allowance.js";
import { KIND_NAMES } from "../../src/media/keys/key.js";
import { createSecret } from "../../src/media/keys/secret.js";
import { parseKeyFile } from "../../src/media/srtp/key-file.js";
import { loadCallsCore, loadRadioCore } from "../../src/modules.js";
import { fileOf, key, useScratchState } from "../keys/support.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { describeWith, referenceData } from "../support/needs.js";
import { parseJsonLines, referenceLines } from "../support/reference.js";
import { IDLE, REQUEST, SPEECH, hex, inChunks, ipv4, pcap } from "./support/files.js";

const decoders = { floor: await loadRadioCore(), calls: await loadCallsCore() };
const digits = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex");

/** The type of each message, each error, and then the notes. */
async function found(file: Buffer | string, search?: Search) {
  const told = [];
  const source = await identify(inChunks(Buffer.from(file)), "f");
  for await (const each of new MessageFinder(decoders, search).read(source, (note) => told.push(note))) {
    told.push(...("error" in each ? [each.error] : each.messages.map(({ type }) => type)));
  }
  return told;
}

describe("call control", () => {
  const probe = decoders.calls.encodeCall({ type: "GROUP CALL PROBE", groupId: "sip:fire@example.org" });
  const to = (port: number, payload = probe) =>
    ipPacket({ time: 0, from: { address: "10.0.0.1", port: 4000 }, to: { address: "239.1.2.3", port }, payload });

  it("is found on its port, beside floor control and speech", async () => {
    const file = pcap([probe, hex(IDLE), hex(SPEECH), probe.subarray(0, 9)].map((payload) => to(8809, payload)));
    expect(await found(file)).toEqual(["GROUP CALL PROBE", "Floor Idle", expect.stringContaining("truncated")]);
  });

  it("is pointed out on another port, and read once that is named", async () => {
    expect(await found(pcap([to(9000)]))).toEqual([
      "f has 1 datagram of call control to port 9000; give --call-port 9000",
    ]);
    expect(await found(pcap([to(9000), to(8809)]), { callPorts: [9000] })).toEqual(Array(2).fill("GROUP CALL PROBE"));
  });

  it("is read from hex on request, or by a pasted packet's port", async () => {
    const text = [digits(probe), IDLE, digits(to(8809))].join("\n");
    expect(await found(text, { callControl: true })).toEqual(["GROUP CALL PROBE", "Floor Idle", "GROUP CALL PROBE"]);
    expect(await found(text)).toEqual(["this is call control; give --call-control", "Floor Idle", "GROUP CALL PROBE"]);
  });

  it("is put in words, with a row for each line of SDP", () => {
    expect(describeCallFields({ type: "GROUP CALL BROADCAST", callType: 2, sdp: "v=0\r\ns=-\r\n" })).toEqual([
      ["Call Type", "2 (broadcast)"],
      ["SDP", "v=0"],
      ["", "s=-"],
    ]);
  });
});

describe("protected messages", () => {
  const sender = { userId: "sip:alice@example.org", isCaller: false };
  const protector = (each) =>
    createSecret(each, { allowance: new Allowance(), stateFolder: scratchFolder() }).sending(sender);

  it.each(KIND_NAMES)("open under a %s, again and after its end, with no counter kept", async (kind) => {
    const sealing = protector(key(kind));
    const [floor, speech] = [REQUEST, SPEECH].map((plain) => Buffer.from(sealing.protect(hex(plain))));
    useScratchState();
    const keys = await Decipherer.load([
      fileOf([key(kind, 2), key(kind, 1, { expiry: 1_700_000_000, revoked: true })]),
    ]);
    const file = pcap([floor, floor, speech].map((sealed) => ipv4(digits(sealed))));
    expect(await found(file, { keys })).toEqual(["Floor Request", "Floor Request"]);
    expect(keys.open(speech)?.subarray(4)).toEqual(hex(SPEECH).subarray(4));
    expect(keys.open(hex(SPEECH))).toBeUndefined();
    expect(readdirSync(process.env.STATE_DIRECTORY)).toEqual([]);
  });

  it("are counted without their key", async () => {
    const sealed = digits(protector(key("csk")).protect(hex(REQUEST)));
    const file = pcap([ipv4(sealed), ipv4(IDLE)]);
    expect(await found(file)).toEqual([
      "Floor Idle",
      "f has 1 protected datagram (SRTCP); give the key with --key-file",
    ]);
    const keys = new Decipherer([[{ ...key("csk", 2), id: key("csk").id }]]);
    expect(await found(file, { keys })).toEqual(["Floor Idle", expect.stringContaining("no key in --key-file fits")]);
    expect(await found(sealed)).toEqual(["protected: this is SRTCP; give the key with --key-file"]);
  });

  it("open under a short MKI once floor control has named the talker", async () => {
    const sealed = Buffer.from(protector(key("gmk")).protect(hex(IDLE)));
    const short = digits(sealed.subarray(0, -4));
    const told = await found(pcap([short, REQUEST, short].map(ipv4)), { keys: new Decipherer([[key("gmk")]]) });
    expect(told).toEqual(["Floor Request", "Floor Idle", expect.stringContaining("1 protected datagram")]);
  });

  it("open with a key file of the first format", () => {
    useScratchState();
    const folder = "test/released/version-1/keys";
    const { floorRequest } = JSON.parse(readFileSync(`${folder}/packets.json`, "utf8"));
    const { stdout, status } = mcptt(["decode", "--key-file", `${folder}/group.key`, "-"], pcap([ipv4(floorRequest)]));
    expect([status, stdout]).toEqual([0, expect.stringContaining("Floor Request from 1")]);
    expect(readdirSync(process.env.STATE_DIRECTORY)).toEqual([]);
  });
});

describeWith([referenceData], "other implementations' packets", () => {
  it("of call control decode, and encode to the same bytes", () => {
    const vectors = referenceLines("vectors/call-messages.jsonl");
    const { stdout } = mcptt(["decode", "--json", "--call-control", "-"], vectors.map((each) => each.hex).join("\n"));
    const messages = parseJsonLines(stdout);
    const expected = vectors.map(({ expect: { fault, ...message } }) =>
      fault ? { error: expect.stringContaining(fault) } : message,
    );
    expect(messages).toMatchObject(expected);
    const isWritten = (_, index: number) => !vectors[index].decodeOnly;
    const encoded = mcptt(["encode", "-"], JSON.stringify(messages.filter(isWritten), null, 2)).stdout;
    expect(encoded.trim().split("\n")).toEqual(vectors.filter(isWritten).map((each) => each.hex));
  });

  it("from Pion are deciphered", () => {
    const vectors = referenceLines("vectors/key-vectors.jsonl").filter(({ name }) =>
      /^srtc?p: Pion, 4-byte MKI/.test(name),
    );
    expect(vectors.length).toBeGreaterThan(1);
    for (const { input, expect: expected } of vectors) {
      const master = parseKeyFile(`key ${input.masterKey}\nsalt ${input.masterSalt}\nmki ${input.mki}`);
      expect(new Decipherer([master]).open(hex(expected.packet))).toEqual(hex(input.plain));
    }
  });
});
