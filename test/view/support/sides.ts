// Simulates a call, and records it at each radio and at the server, as a trace and as a capture.

import { pcapHeader, pcapRecord } from "../../../src/lab/capture/pcap-writer.js";
import { Agenda } from "../../../src/lab/sim/agenda.js";
import { checkScenario, traceScenario } from "../../../src/lab/sim/index.js";
import { Random } from "../../../src/lab/sim/random.js";
import { inputLine, outputLines } from "../../../src/lab/trace/radio.js";
import { recordedServer } from "../../../src/lab/trace/server-recorder.js";
import { writeRtp } from "../../../src/media/rtp.js";
import { loadServerCore } from "../../../src/modules.js";
import { core } from "./calls.js";

const serverCore = await loadServerCore();
export const DURATION = 12_000;
const SERVER = "10.0.0.100";

/** One place where the call is recorded. */
export class Side {
  readonly trace: object[] = [];
  /** The speech that passed here, from a radio that had the floor. */
  readonly heard: { time: number; talker: number }[] = [];
  private readonly records = [pcapHeader()];

  constructor(
    readonly name: string,
    readonly address: string,
    /** All that a page may call it. */
    readonly aliases: string[] = [],
  ) {
    // Other traffic, so that the page's times count from 0.
    this.record(0, "10.9.9.9", "10.9.9.8", { datagram: Uint8Array.of(1) });
  }

  get capture() {
    return Buffer.concat(this.records);
  }

  record(time: number, from: string, to: string, { datagram, ssrc, sequence }) {
    const header = { marker: false, payloadType: 97, timestamp: 0, payload: new Uint8Array(2) };
    const [port, payload] = datagram ? [5005, datagram] : [5004, writeRtp({ ...header, ssrc, sequence })];
    this.records.push(pcapRecord({ time, from: { address: from, port }, to: { address: to, port }, payload }));
  }
}

function cast(random: Random) {
  const radios = Array.from({ length: 3 + random.upTo(2) }, (_, index) => {
    const [name, ssrc, address] = [`r${index}`, index + 1, `10.0.0.${index + 1}`];
    const callType = index === 1 && random.chance(0.6) ? "emergency" : "normal";
    const side = new Side(name, address, [name, `SSRC ${ssrc}`, `${address}:5005`]);
    const presses = [];
    for (let at = 100 + random.upTo(5000); at < DURATION; at += presses.at(-1).hold + 300 + random.upTo(6000))
      presses.push({ at, hold: 400 + random.upTo(2500) });
    return { side, presses, config: { ssrc, userId: `sip:${name}@example.org`, callType } };
  });
  const channel = { loss: [0, 0.1, 0.25][random.upTo(2)], delay: 2 + random.upTo(25), jitter: random.upTo(8) };
  return { radios, channel };
}

export function offNetworkCall(seed: number) {
  const random = new Random(seed);
  const { radios, channel } = cast(random);
  const shared = { standard: random.chance(0.3), queueCapacity: random.chance(0.7) ? 8 : 0 };
  const scenario = {
    ...{ version: 1, seed, duration: DURATION, channel, ...(random.chance(0.5) && { range: { line: 1 } }) },
    radios: radios.map(({ side, config }) => ({ name: side.name, ...config, ...shared })),
    events: radios.flatMap(({ side, presses }) =>
      presses.map((press) => ({ ...press, do: "ptt-down", radios: side.name })),
    ),
  };
  const origins = new Map();
  function note(time: number, { index }, packet) {
    const [{ side }, { talker, sequence }] = [radios[index], origins.get(packet)];
    side.record(time, radios[talker].side.address, "239.1.1.1", { ...packet, sequence });
    if (packet.in === "media") side.heard.push({ time, talker });
  }
  const observer = {
    sent({ now }, station, packet) {
      origins.set(packet, { talker: station.index, sequence: Math.floor(now / 20) });
      note(now, station, packet);
    },
    handled: ({ now }, station, input) => origins.has(input) && note(now, station, input),
  };
  traceScenario(core, checkScenario(scenario, ""), [observer]).forEach(({ config, lines }, index) =>
    radios[index].side.trace.push({ config }, ...lines),
  );
  return { radios: radios.map(({ side }) => side), granted: [] };
}

export function onNetworkCall(seed: number) {
  const random = new Random(seed);
  const { radios, channel } = cast(random);
  const agenda = new Agenda(0);
  const server = new Side("server", SERVER);
  const settings = { ssrc: 99, ...(random.chance(0.25) && { onPreemption: "dual-floor" }) };
  const floor = recordedServer(
    serverCore,
    serverCore.createServer(settings),
    settings,
    () => (lines) => server.trace.push(...lines),
  );
  const [assignsSsrcs, queueing] = [random.chance(0.6), random.chance(0.7)];
  /** When the server held each radio to have the floor. */
  const granted = radios.map((): number[][] => []);
  const members = radios.map(({ config }) => core.createRadio(config));
  const audioSsrcs = radios.map(({ config }) => config.ssrc + (assignsSsrcs ? 7000 : 0));

  function send(from: Side, to: Side, packet, arrive: () => void) {
    const note = (side: Side) => side.record(agenda.now, from.address, to.address, packet);
    note(from);
    if (random.chance(channel.loss)) return;
    agenda.after(channel.delay + random.upTo(channel.jitter), () => {
      note(to);
      arrive();
    });
  }

  function serve(input) {
    const { events, forwardTo } = floor.handle(agenda.now, { call: "c", ...input });
    for (const { event, to, member, datagram } of events) {
      if (event === "send")
        send(server, radios[to - 1].side, { datagram }, () => take(to - 1, { in: "datagram", datagram }));
      if (event === "talker") granted[member - 1].push([agenda.now, DURATION]);
      if (event === "talker-finished") granted[member - 1].at(-1)[1] = agenda.now;
    }
    return forwardTo;
  }

  function speak(talker: number) {
    const packet = { ssrc: audioSsrcs[talker], sequence: agenda.now / 20 };
    const hear = (side: Side) => side.heard.push({ time: agenda.now, talker });
    send(radios[talker].side, server, packet, () => {
      const listeners = serve({ in: "media", from: talker + 1, ssrc: packet.ssrc });
      if (listeners.length > 0) hear(server);
      for (const to of listeners) {
        send(server, radios[to - 1].side, packet, () => {
          hear(radios[to - 1].side);
          take(to - 1, { in: "media", ssrc: packet.ssrc });
        });
      }
    });
  }

  function take(index: number, input) {
    const [{ side }, t] = [radios[index], agenda.now];
    const { events, muted } = members[index].handle(t, input);
    side.trace.push(inputLine({ t, late: false, input }), ...outputLines(core, t, events));
    if (input.in === "media-sent" && !muted) speak(index);
    for (const { event, datagram } of events)
      if (event === "send")
        send(side, server, { datagram }, () => serve({ in: "datagram", from: index + 1, datagram }));
  }

  serve({ in: "call-start" });
  radios.forEach(({ side, config, presses }, index) => {
    const [{ ssrc, userId }, audioSsrc] = [config, audioSsrcs[index]];
    side.aliases.push(`SSRC ${audioSsrc}`);
    side.trace.push({ config });
    take(index, { in: "call-start", onNetwork: true });
    serve({ in: "join", ssrc, userId, queueing, audioSsrc, ...(assignsSsrcs && { sendSsrc: 9000 + index }) });
    for (const { at, hold } of presses) {
      agenda.at(at, () => take(index, { in: "ptt-down" }));
      agenda.at(at + hold, () => take(index, { in: "ptt-up" }));
    }
  });
  for (let time = 20; time <= DURATION; time += 20) {
    agenda.at(time, () => {
      if (floor.deadline <= time) serve({ in: "tick" });
      members.forEach(({ deadline }, index) => deadline <= time && take(index, { in: "tick" }));
      members.forEach(({ state }, index) => state === "has-permission" && take(index, { in: "media-sent" }));
    });
  }
  agenda.runUntil(DURATION);
  for (const member of members) member.close();
  for (const { side } of radios) side.trace.push({ t: DURATION, in: "end" });
  return { radios: radios.map(({ side }) => side), server, granted };
}
