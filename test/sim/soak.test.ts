// A long call across the wrap of the 32-bit clock, of RTP sequence numbers and of RTP timestamps.

import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, it } from "vitest";
import { bindRadioCore } from "../../src/core/radio-core.js";
import { Meter } from "../../src/lab/sim/meter.js";
import { checkScenario } from "../../src/lab/sim/scenario.js";
import { type Observer, simulate } from "../../src/lab/sim/simulate.js";
import type { Codec } from "../../src/media/codec.js";
import { FRAME_MS, FRAME_SAMPLES } from "../../src/media/pcm.js";
import { Playout } from "../../src/media/playout.js";
import { type RtpPacket, readRtp } from "../../src/media/rtp.js";
import { RtpSender } from "../../src/media/sender.js";
import { instantiate } from "../../src/modules.js";

const MINUTES = Number(process.env.SOAK_MINUTES ?? 20);
const DURATION = MINUTES * 60_000;
const CLOCK = 2 ** 32 - DURATION / 2;
const TICKS_A_MS = 16;

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc") as () => void;

/** Carries one number a frame, so that the speaker's output shows exactly which frames were played. */
const numbering: Codec = {
  name: "amr-wb",
  description: "one number a frame",
  payloadType: 97,
  clockRate: 1000 * TICKS_A_MS,
  maxFramesPerPacket: 1,
  createEncoder() {
    let count = 0;
    const encode = ([frame]: readonly Int16Array[]) => ({
      bytes: new Uint8Array(frame!.buffer.slice(0, 2)),
      skippedFrames: 0,
      startsTalkspurt: count++ === 0,
    });
    return { encode, close() {} };
  },
  createDecoder: () => ({
    decode: ({ bytes }) => new Int16Array(FRAME_SAMPLES).fill(bytes[0]! | (bytes[1]! << 8)),
    conceal: () => new Int16Array(FRAME_SAMPLES),
    close() {},
  }),
  unpack: (payload) => [{ bytes: payload.slice(), samples: FRAME_SAMPLES }],
};

/** Gives every radio the real sender, and the last one the real playout. */
function speechPath(radios: number) {
  const senders = Array.from({ length: radios }, (_, index) => {
    // Each wraps in the middle of one of its first bursts.
    const timestamp = Number(BigInt.asUintN(32, BigInt(-(CLOCK + 22_000 + 4000 * index) * TICKS_A_MS)));
    return new RtpSender(numbering, { ssrc: 0, sequence: 0xffff - 100, timestamp });
  });
  const playout = new Playout([numbering]);
  const packets = new WeakMap<object, RtpPacket>();
  const last: RtpPacket[] = [];
  const counts = { arrived: 0, played: 0, sequenceWraps: 0, timestampWraps: 0 };
  let spoken = 0;
  let lastPlayed = 0;
  let pullAt = CLOCK;

  const observer: Observer = {
    sent({ now }, { index }, packet) {
      if (packet.in !== "media") return;
      senders[index]!.ssrc = packet.ssrc;
      const frame = new Int16Array(FRAME_SAMPLES).fill(1 + (spoken++ % 10_000));
      const rtp = readRtp(senders[index]!.send(frame, now)!) as RtpPacket;
      if (rtp.sequence < (last[index]?.sequence ?? 0)) counts.sequenceWraps++;
      if (rtp.timestamp < (last[index]?.timestamp ?? 0)) counts.timestampWraps++;
      packets.set(packet, (last[index] = rtp));
    },
    handled({ now }, { index }, input, { events }) {
      if (events.some(({ event }) => event === "stop-transmitting")) senders[index]!.abort();
      if (index !== radios - 1) return;
      for (; pullAt < now; pullAt += FRAME_MS) {
        const sample = playout.pull(pullAt)[FRAME_SAMPLES / 2]!;
        if (sample && sample !== lastPlayed) counts.played++;
        lastPlayed = sample;
      }
      for (const event of events)
        if (event.event === "play") playout.play(event.ssrc === null ? [] : [event.ssrc], now);
      if (input.in !== "media") return;
      counts.arrived++;
      playout.receive(packets.get(input)!, now);
    },
  };
  return { observer, counts };
}

function scenario(clock: number) {
  const turn = (at: number, radios: string) => ({ at, every: 12_000, spread: 500, do: "ptt-down", radios, hold: 4500 });
  return checkScenario(
    {
      version: 1,
      clock,
      duration: DURATION,
      channel: { loss: 0.1, jitter: 15 },
      // Two start with one SSRC.
      radios: [{ name: "engine", count: 2, ssrc: 7 }, { name: "command", priority: 5 }, { name: "listener" }],
      events: [turn(0, "engine-1"), turn(3000, "engine-2"), turn(7000, "command")],
    },
    "",
  );
}

it(`${MINUTES} minutes go as they would without any wrap, in flat memory`, { timeout: MINUTES * 3000 }, async () => {
  const instance = await instantiate("radio.wasm");
  const core = bindRadioCore(instance);
  const { observer, counts } = speechPath(4);
  const memory: { wasm: number; host: number }[] = [];
  const gauge: Observer = {
    sent({ now }) {
      if (now < CLOCK + ((memory.length + 1) * DURATION) / 5) return;
      collectGarbage();
      collectGarbage();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      memory.push({
        wasm: (instance.exports.memory as WebAssembly.Memory).buffer.byteLength,
        host: heapUsed + arrayBuffers,
      });
    },
  };
  const [wrapping, plain] = [new Meter(), new Meter()];
  simulate(core, scenario(1_000_000), [plain]);
  simulate(core, scenario(CLOCK), [wrapping, observer, gauge]);

  expect(wrapping.report).toEqual(plain.report);
  const { presses, accessTime, speech } = wrapping.report;
  expect(accessTime.count).toBe(presses);
  expect(speech.played / speech.arrived).toBeGreaterThan(0.995);

  expect(counts.sequenceWraps).toBeGreaterThanOrEqual(3);
  expect(counts.timestampWraps).toBeGreaterThanOrEqual(3);
  expect(counts.played / counts.arrived).toBeGreaterThan(0.99);

  const [first, final] = [memory[0]!, memory[3]!];
  expect(final.wasm).toBe(first.wasm);
  // 30,000 packets pass between the two readings of a default run, so a leak of 16 bytes a packet would show.
  expect(final.host - first.host).toBeLessThan(400_000);
});
