import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, it } from "vitest";
import { openCodec } from "../../src/media/codecs.js";
import { Playout } from "../../src/media/playout.js";
import { readRtp } from "../../src/media/rtp.js";
import { RtpSender } from "../../src/media/sender.js";
import { sine } from "../support/audio.js";
import { describeWith } from "../support/needs.js";
import { isFullRun } from "../support/seed.js";
import { amrWb, numberCodec, randomFrom } from "./support/call.js";
import { keyHolder } from "./support/keys.js";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");
function heapBytes() {
  collect();
  return process.memoryUsage().heapUsed;
}

it.runIf(isFullRun)("days of protected talk cross every wrap, lose no frame, and take no more memory", () => {
  const codec = numberCodec();
  const sender = new RtpSender(codec, { ssrc: 1, sequence: 65_000, timestamp: 2 ** 32 - 50_000 });
  const [talker, listener] = [keyHolder(), keyHolder()];
  const playout = new Playout([codec]);
  const random = randomFrom(1);
  const frame = new Int16Array(320);
  const wraps = { sequence: 0, timestamp: 0 };
  const heaps = [];
  let [spoken, heard, wrong, now, last] = [0, 0, 0, 0, undefined];
  const numberOf = (count) => 1000 + (count % 30_000);

  // Bursts of 10 s, most of an hour apart: the timestamp wraps every 75 hours.
  for (let burst = 0; burst < 140; burst++, now += 3_000_000) {
    let inFlight = [];
    playout.play([1], now);
    for (let tick = 0; tick < 520; tick++, now += 20) {
      const datagram = tick < 500 ? sender.send(frame.fill(numberOf(spoken++)), now) : sender.end();
      if (datagram) {
        const packet = readRtp(datagram);
        for (const field in wraps) wraps[field] += Number(last !== undefined && packet[field] < last[field]);
        last = packet;
        inFlight.push({ at: now + 40 * random(), datagram: talker.protect(datagram) });
      }
      for (const due of inFlight.filter(({ at }) => at <= now).sort((a, b) => a.at - b.at)) {
        playout.receive(readRtp(listener.unprotect(due.datagram)), due.at);
      }
      inFlight = inFlight.filter(({ at }) => at > now);
      if (tick === 500) playout.play(burst % 2 ? [] : [1], now);
      const [number] = playout.pull(now);
      if (number > 0 && number !== numberOf(heard++)) wrong++;
    }
    while (codec.openDecoders > 0) playout.pull((now += 20));
    if (burst === 20 || burst === 139) heaps.push(heapBytes());
  }
  expect({ heard, wrong, wraps }).toEqual({ heard: 70_000, wrong: 0, wraps: { sequence: 2, timestamp: 2 } });
  expect([playout.dropped, listener.rejected]).toEqual([{}, {}]);
  expect(heaps[1] - heaps[0]).toBeLessThan(500_000);
});

async function growthOverBursts(choice) {
  const codec = await openCodec(choice);
  const sender = new RtpSender(codec, { ssrc: 1 });
  const playout = new Playout([codec], { delayMs: 0 });
  const frame = sine(440, 20);
  const sizes = [];
  for (let burst = 0, now = 0; burst <= 1500; burst++, now += 1000) {
    playout.play([1], now);
    playout.receive(readRtp(sender.send(frame, now)), now);
    sender.abort();
    playout.play([], now);
    expect(Math.max(...playout.pull(now))).toBeGreaterThan(1000);
    playout.pull(now + 500);
    if (burst % 100 === 0) sizes.push((collect(), process.memoryUsage.rss()));
  }
  // The median step, as the JavaScript heap grows and shrinks in jumps.
  const steps = sizes.slice(1).map((size, at) => size - sizes[at]);
  return steps.sort((a, b) => a - b)[steps.length >> 1] / 100;
}

// A leaked encoder or decoder would take 5 KB a burst or more.
it("Opus frees its memory after each burst", async () => expect(await growthOverBursts("opus")).toBeLessThan(3000));
describeWith([amrWb], "AMR-WB", () => {
  it("frees its memory after each burst", async () => expect(await growthOverBursts("amr-wb")).toBeLessThan(3000));
});
