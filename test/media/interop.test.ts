import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { FRAME_BITS, frameType } from "../../src/media/amr-payload.js";
import { openCodec } from "../../src/media/codecs.js";
import { joinSounds } from "../../src/media/pcm.js";
import { Playout } from "../../src/media/playout.js";
import { readRtp, writeRtp } from "../../src/media/rtp.js";
import { RtpSender } from "../../src/media/sender.js";
import { speak } from "../../src/media/voices.js";
import { findSpeech, silence } from "../support/audio.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { amrWb, listen, range, talk } from "./support/call.js";

const speech = await speak("Engine one is at the north door.", "awb");
const RAW = "audio/x-raw,format=S16LE,rate=16000,channels=1,layout=interleaved";
const AMR_CAPS = "clock-rate=16000,encoding-name=AMR-WB,octet-align=(string)1";
const OPUS_CAPS = "clock-rate=48000,encoding-name=OPUS";

function gstreamer(input, pipeline) {
  const folder = scratchFolder();
  writeFileSync(join(folder, "in"), input);
  // With its own buffering, filesink garbles a stream of many small pieces.
  const whole = `filesrc location=in ! ${pipeline} ! filesink buffer-mode=unbuffered location=out`;
  execFileSync("gst-launch-1.0", ["-q", ...whole.split(" ")], { cwd: folder });
  return new Uint8Array(readFileSync(join(folder, "out")));
}

// Both ways, packets travel in a file, each after its length (RFC 4571).
function decodedByGstreamer(datagrams, caps, decoder) {
  const stream = Buffer.concat(datagrams.flatMap((one) => [Uint8Array.of(one.length >> 8, one.length), one]));
  const pipeline = `application/x-rtp-stream,media=audio,${caps} ! rtpstreamdepay ! ${decoder}`;
  return new Int16Array(gstreamer(stream, `${pipeline} ! audioconvert ! audioresample ! ${RAW}`).buffer);
}

function packetsOf(stream) {
  const packets = [];
  for (let at = 0, length; at < stream.length; at += 2 + length) {
    length = (stream[at] << 8) | stream[at + 1];
    packets.push(readRtp(stream.subarray(at + 2, at + 2 + length)));
  }
  return packets;
}

function played(packets, codec) {
  const playout = new Playout([codec]);
  const timed = packets.map((packet) => ({
    packet,
    at: ((packet.timestamp - packets[0].timestamp) >>> 0) / (codec.clockRate / 1000),
  }));
  const heard = listen(playout, [{ at: 0, play: [packets[0].ssrc] }, ...timed]);
  expect(playout.dropped).toEqual({});
  return heard;
}

const PARSE_RAW = "rawaudioparse sample-rate=16000 num-channels=1";

describeWith([tool("gst-launch-1.0"), amrWb], "GStreamer and AMR-WB", () => {
  it.each(range(0, 9))("it decodes our mode %i to the very samples that we do", async (mode) => {
    const codec = await openCodec("amr-wb", { mode, octetAlign: true });
    const sent = talk(new RtpSender(codec, { ssrc: 1, framesPerPacket: [1, 2, 12][mode % 3] }), speech);
    const decorated = sent.map(({ packet }) =>
      writeRtp({ ...packet, csrcs: [5], extension: { profile: 1, data: new Uint8Array(4) } }, 4),
    );
    const theirs = decodedByGstreamer(decorated, `${AMR_CAPS},payload=98`, "rtpamrdepay ! amrwbdec");
    const decoder = codec.createDecoder();
    const ours = joinSounds(sent.flatMap(({ packet }) => codec.unpack(packet.payload)).map(decoder.decode));
    decoder.close();
    expect(Buffer.from(theirs.buffer).equals(Buffer.from(ours.buffer))).toBe(true);
    expect(findSpeech(theirs, speech).score).toBeGreaterThan(0.95);
  });

  // The plugins that we install have no AMR-WB encoder, so it packs the frames of a file (RFC 4867 clause 5).
  it("we play what it packs", async () => {
    const codec = await openCodec("amr-wb", { octetAlign: true, payloadType: 96 });
    const frames = talk(new RtpSender(codec, { ssrc: 1 }), speech).flatMap(({ packet }) =>
      codec.unpack(packet.payload),
    );
    const file = Buffer.concat([Buffer.from("#!AMR-WB\n"), ...frames.map(({ bytes }) => bytes)]);
    const packets = packetsOf(gstreamer(file, "amrparse ! rtpamrpay ! rtpstreampay"));
    expect(findSpeech(played(packets, codec), speech).score).toBeGreaterThan(0.97);
  });
});

describeWith([tool("gst-launch-1.0")], "GStreamer and Opus", () => {
  it.each([1, 5])("it decodes our stream of %i frames a packet", async (framesPerPacket) => {
    const sent = talk(new RtpSender(await openCodec("opus"), { ssrc: 1, framesPerPacket }), speech);
    const heard = decodedByGstreamer(
      sent.map(({ datagram }) => datagram),
      `${OPUS_CAPS},payload=111`,
      "rtpopusdepay ! opusdec",
    );
    expect(findSpeech(heard, speech).score).toBeGreaterThan(0.97);
  });

  it.each([2.5, 10, 20, 60])("we play its stereo stream of %f ms a packet", async (ms) => {
    const encoder = `audioconvert ! audioresample ! audio/x-raw,rate=48000,channels=2 ! opusenc frame-size=${ms}`;
    const packets = packetsOf(gstreamer(speech, `${PARSE_RAW} ! ${encoder} ! rtpopuspay ! rtpstreampay`));
    const heard = played(packets, await openCodec("opus", { payloadType: 96 }));
    expect(findSpeech(heard, speech).score).toBeGreaterThan(0.97);
  });
});

describeWith([tool("tshark"), tool("text2pcap"), amrWb], "tshark", () => {
  it.each([
    [false, "RFC 3267 BW-efficient"],
    [true, "RFC 3267 octet aligned"],
  ])("reads all modes and DTX with octet-align %s", async (octetAlign, format) => {
    const sent = [];
    for (const mode of range(0, 9)) {
      const codec = await openCodec("amr-wb", { mode, octetAlign, dtx: true, payloadType: 96 });
      const sender = new RtpSender(codec, { ssrc: 1, framesPerPacket: 1 + ((4 * mode) % 11) });
      for (const { datagram, packet } of talk(sender, joinSounds([speech.subarray(0, 4800), silence(700)]))) {
        sent.push({ datagram, types: codec.unpack(packet.payload).map(({ bytes }) => frameType(bytes)) });
      }
    }
    expect(new Set(sent.flatMap(({ types }) => types)).size).toBe(FRAME_BITS.filter(Boolean).length + 1);

    // The last packet is a byte short, to show that tshark checks lengths.
    const dump = [...sent.map(({ datagram }) => datagram), sent[0].datagram.subarray(0, -2)]
      .map((datagram) => `0000 ${Buffer.from(datagram).toString("hex").replace(/../g, "$& ")}\n`)
      .join("");
    const capture = join(scratchFolder(), "speech.pcap");
    execFileSync("text2pcap", ["-q", "-u", "5004,5004", "-", capture], { input: dump, stdio: "pipe" });
    const options = ["-d", "udp.port==5004,rtp", "-d", "rtp.pt==96,amr", "-o", "amr.mode:Wideband AMR"];
    const fields = ["amr.wb.cmr", "amr.wb.toc.ft", "_ws.expert.message"].flatMap((field) => ["-e", field]);
    const args = ["-r", capture, ...options, "-o", `amr.encoding.version:${format}`, "-T", "fields", ...fields];
    const lines = execFileSync("tshark", args, { encoding: "utf8", stdio: "pipe" }).split("\n").slice(0, -1);
    expect(lines.slice(0, -1)).toEqual(sent.map(({ types }) => `15\t${types}\t`));
    if (!octetAlign) expect(lines.at(-1)).toMatch(/\t\S.*$/);
  });
});
