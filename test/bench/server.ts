// Times are CPU time, and each ratio is the median of rounds that take turns, so a busy machine moves them little.

import { fork } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { bindServerCore } from "../../src/core/index.js";
import { isRtcp, writeRtp } from "../../src/media/rtp.js";
import { instantiate } from "../../src/modules.js";
import type { Figure } from "./benchmark.js";

const ROUNDS = 9;
const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs each of `trials` in turn, after a round to warm up. Returns each one's median, and its median ratio to the first. */
async function compare(trials: (() => number | Promise<number>)[]) {
  const rounds: number[][] = [];
  for (let round = 0; round <= ROUNDS; round++) {
    const row = [];
    for (const trial of trials) row.push(await trial());
    if (round > 0) rounds.push(row);
  }
  return trials.map((_, index) => ({
    value: median(rounds.map((row) => row[index])),
    ratio: median(rounds.map((row) => row[index] / row[0])),
  }));
}

async function populate(calls: number, members: number) {
  const instance = await instantiate("server.wasm");
  const core = bindServerCore(instance);
  const server = core.createServer();
  const moduleBytes = () => (instance.exports.memory as WebAssembly.Memory).buffer.byteLength;
  const empty = moduleBytes();
  const names = Array.from({ length: calls }, (_, index) => `call-${index}`);
  for (const call of names) {
    server.handle(0, { in: "call-start", call });
    for (let ssrc = 1; ssrc <= members; ssrc++) {
      server.handle(0, { in: "join", call, ssrc, userId: `sip:unit-${ssrc}@fire.example`, queueing: true });
    }
  }
  const [request, release] = (["Floor Request", "Floor Release"] as const).map((type) =>
    core.encode({ type, ssrc: 1, fields: [] }),
  );
  let next = 0;

  /** Microseconds an input, over talk bursts of a Request, 8 RTP packets and a Release, which go round the calls in use. */
  function cost(bursts: number, inUse = calls) {
    const before = process.cpuUsage();
    for (let burst = 0; burst < bursts; burst++) {
      const call = names[next++ % inUse];
      const now = next / 1000;
      server.handle(now, { in: "datagram", call, from: 1, datagram: request });
      for (let packet = 0; packet < 8; packet++) {
        const { forwardTo } = server.handle(now, { in: "media", call, from: 1, ssrc: 1 });
        if (forwardTo.length !== members - 1) throw new Error(`${call} forwarded to ${forwardTo.length}`);
      }
      server.handle(now, { in: "datagram", call, from: 1, datagram: release });
      if (server.deadline === undefined) throw new Error("no timer runs");
    }
    const { user, system } = process.cpuUsage(before);
    return (user + system) / (10 * bursts);
  }
  return { cost, bytes: moduleBytes() - empty };
}

async function scale(): Promise<Figure[]> {
  const [few, some, many] = [await populate(100, 10), await populate(1000, 10), await populate(10_000, 10)];
  const crowd = await populate(1, 1000);
  const costs = await compare([() => few.cost(10_000), () => many.cost(10_000, 100), () => many.cost(10_000)]);
  const [large] = await compare([() => crowd.cost(100)]);
  return [
    { name: "An input, among 100 calls of 10", value: costs[0].value, unit: "µs" },
    { name: "  to the same 100, among 10,000", value: costs[1].ratio, unit: "times", atMost: 1.2 },
    { name: "  to each of 10,000 in turn, which no cache holds", value: costs[2].ratio, unit: "times", atMost: 2 },
    { name: "An input, in one call of 1,000", value: large.value, unit: "µs" },
    { name: "The module's memory for a call of 10, among 1,000", value: some.bytes / 1000, unit: "bytes" },
    { name: "The module's memory for a call of 10, among 10,000", value: many.bytes / 10_000, unit: "bytes" },
    { name: "  the second, to the first", value: many.bytes / some.bytes / 10, unit: "times", atMost: 1.05 },
  ];
}

const IN_FLIGHT = 32;
const speech = writeRtp({
  marker: false,
  payloadType: 96,
  sequence: 1,
  timestamp: 0,
  ssrc: 1,
  payload: new Uint8Array(61),
});

/** A talker and its listeners around one forwarding process. */
async function forwarding(kind: "bare" | "server", listeners: number) {
  const sockets = Array.from({ length: 1 + listeners }, () => createSocket("udp4").bind(0, "127.0.0.1"));
  await Promise.all(sockets.map((socket) => once(socket, "listening")));
  const child = fork(new URL("forwarder.ts", import.meta.url), [
    kind,
    ...sockets.map((socket) => `${socket.address().port}`),
  ]);
  const answer = async (): Promise<number> =>
    (await once(child, "message", { signal: AbortSignal.timeout(60_000) }))[0];
  const cpuSeconds = () => (child.send("cpu"), answer());
  const port = await answer();
  const send = () => sockets[0].send(speech, port, "127.0.0.1");

  /** Packets taken in for each second of the forwarder's CPU time. Each that reaches the last listener starts another. */
  async function rate(packets: number) {
    const before = await cpuSeconds();
    await new Promise<void>((done, failed) => {
      const lost = setTimeout(() => failed(new Error(`the ${kind} forwarder lost packets`)), 60_000);
      let arrived = 0;
      sockets[listeners].removeAllListeners("message").on("message", (datagram) => {
        if (isRtcp(datagram)) return;
        if (++arrived <= packets - IN_FLIGHT) send();
        else if (arrived === packets) done(clearTimeout(lost));
      });
      for (let packet = 0; packet < IN_FLIGHT; packet++) send();
    });
    return packets / ((await cpuSeconds()) - before);
  }
  function close() {
    child.disconnect();
    for (const socket of sockets) socket.close();
  }
  return { rate, close };
}

async function overUdp(listeners: number, packets: number): Promise<Figure[]> {
  const ends = [await forwarding("bare", listeners), await forwarding("server", listeners)];
  try {
    const [bare, server] = await compare(
      ends.map(
        ({ rate }) =>
          () =>
            rate(packets),
      ),
    );
    return [
      { name: `RTP to ${listeners}, through a bare forwarder`, value: Math.round(bare.value), unit: "packets/s" },
      { name: `RTP to ${listeners}, through the server`, value: Math.round(server.value), unit: "packets/s" },
      { name: "  the second, to the first", value: 100 * server.ratio, unit: "%", atLeast: 70 },
    ];
  } finally {
    for (const { close } of ends) close();
  }
}

export async function measure(): Promise<Figure[]> {
  return [...(await overUdp(9, 5000)), ...(await overUdp(1, 20_000)), ...(await scale())];
}
