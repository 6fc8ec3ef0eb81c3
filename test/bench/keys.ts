// A radio's keys under a flood of forgeries that name its GMK and ever new members, and a server's with many CSKs.

import { randomBytes, randomInt } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { ChannelKeys } from "../../src/handset/channels/keys.js";
import { MOST_KEYS, type OperatorKey } from "../../src/media/keys/key.js";
import { Keyring } from "../../src/media/keys/keyring.js";
import { formatSection } from "../../src/media/keys/sections.js";
import { Vault } from "../../src/media/keys/vault.js";
import { writeRtp } from "../../src/media/rtp.js";
import type { Figure } from "./benchmark.js";

const FRAME_MS = 20;
const FRAMES = 500;
const FORGERIES_A_SECOND = 10_000;
const FRAMES_A_TURN = 25;

const newKey = (kind: OperatorKey["kind"], id: number): OperatorKey => ({
  kind,
  id,
  key: randomBytes(16),
  rand: randomBytes(16),
});
const speech = (ssrc: number, sequence: number) =>
  writeRtp({ marker: false, payloadType: 97, sequence, timestamp: 0, ssrc, payload: new Uint8Array(33) });

function cpuMs(action: () => void) {
  const before = process.cpuUsage();
  action();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

function memoryKept() {
  setFlagsFromString("--expose-gc");
  for (let round = 0; round < 2; round++) runInNewContext("gc")();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** Ten seconds in real time. One talker is known from before, and a new one, whom nobody names, starts every 500 ms. */
async function flood(folder: string, path: string, gukIdOf: (real: number) => number) {
  const radio = async (userId: string) =>
    new ChannelKeys(await Keyring.open(new Vault(folder), path), {
      keying: { userId, isPrivate: false, isOriginator: false },
      links: {},
    });
  const say = (talker: ChannelKeys, ssrc: number, from: number, count: number) =>
    Array.from({ length: count }, (_, at) => Buffer.from(talker.protect("off-network", speech(ssrc, from + at))!));
  const [listener, known] = [await radio("sip:listener@x"), say(await radio("sip:known@x"), 1, 0, FRAMES + 1)];
  const fresh: Buffer[] = [];
  while (fresh.length < FRAMES)
    fresh.push(...say(await radio(`sip:${fresh.length}@x`), 2 + fresh.length, 0, FRAMES_A_TURN));
  const loses = (packet: Buffer) => Number(typeof listener.unprotect("off-network", packet, []) === "string");
  const forgery = Buffer.from(known[0]).fill(1, 12, 20);
  const real = forgery.readUInt32BE(forgery.length - 8);
  loses(known[0]);

  const result = { cpuMs: 0, lostOfKnown: 0, lostOfNew: 0, bytes: -memoryKept() };
  const start = performance.now();
  for (let frame = 0; frame < FRAMES; frame++) {
    await sleep(Math.max(0, start + frame * FRAME_MS - performance.now()));
    result.cpuMs += cpuMs(() => {
      for (let left = (FORGERIES_A_SECOND * FRAME_MS) / 1000; left > 0; left--) {
        forgery.writeUInt32BE(gukIdOf(real), forgery.length - 8);
        if (!loses(forgery)) throw new Error("a forgery was accepted");
      }
    });
    result.lostOfKnown += loses(known[frame + 1]);
    result.lostOfNew += loses(fresh[frame]);
  }
  result.bytes += memoryKept();
  if (!loses(known[0])) throw new Error("the flood made the listener forget a talker");
  return result;
}

async function reloading(folder: string) {
  const path = join(folder, "server.keys");
  const sections = Array.from({ length: MOST_KEYS }, (_, at) =>
    formatSection({ ...newKey("csk", 2 ** 29 + at), user: `sip:${at}@x` }),
  );
  writeFileSync(path, sections.slice(1).join("\n"));
  const ring = await Keyring.open(new Vault(folder), path);
  writeFileSync(path, sections.join("\n"));
  const ms = cpuMs(() => ring.look(0));
  if (ring.all.length !== MOST_KEYS) throw new Error("the new file was not taken");
  return ms;
}

export async function measure(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), "mcptt-"));
  try {
    const path = join(folder, "radio.keys");
    writeFileSync(path, formatSection(newKey("gmk", 1234)));
    const plain = await flood(folder, path, (real) => real);
    const unknown = await flood(folder, path, () => randomInt(2 ** 28));
    let sent = 0;
    const repeated = await flood(folder, path, () => 5000 + (sent++ >> 1));
    const turns = FRAMES / FRAMES_A_TURN;
    const share = (ms: number) => (100 * ms) / (FRAMES * FRAME_MS);
    return [
      { name: "10,000 forgeries a second with a known MKI: CPU", value: share(plain.cpuMs), unit: "% of a core" },
      ...[
        ["each with a new MKI", unknown, 2] as const,
        ["with each new MKI twice", repeated, undefined] as const,
      ].flatMap(([name, result, mostLost]) => [
        { name: `The same, ${name}: CPU against that`, value: result.cpuMs / plain.cpuMs, unit: "times", atMost: 1.5 },
        { name: "  memory kept afterwards", value: result.bytes / 1000, unit: "kB", atMost: 1000 },
        { name: "  packets lost of a known talker", value: result.lostOfKnown, unit: `of ${FRAMES}`, atMost: 0 },
        {
          name: "  packets lost of a new, unnamed talker",
          value: result.lostOfNew / turns,
          unit: `of ${FRAMES_A_TURN}`,
          atMost: mostLost,
        },
      ]),
      { name: "Taking a changed file of 10,000 keys: CPU", value: await reloading(folder), unit: "ms" },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
