import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { pcapHeader, pcapRecord } from "../../../src/lab/capture/pcap-writer.js";
import { identify } from "../../../src/lab/capture/source.js";
import { unflatten } from "../../../src/lab/trace/flat.js";
import { createTracePlayer } from "../../../src/lab/trace/player.js";
import { assemble } from "../../../src/lab/view/assemble.js";
import { captureSubject, tracesSubject } from "../../../src/lab/view/sources.js";
import { writeRtp } from "../../../src/media/rtp.js";
import { loadCallsCore, loadRadioCore } from "../../../src/modules.js";
import { inChunks } from "../../capture/support/files.js";

export const core = await loadRadioCore();
export const cores = { floor: core, calls: await loadCallsCore() };
export const drillPath = fileURLToPath(new URL("../../../docs/drill.json", import.meta.url));
export const drill = JSON.parse(readFileSync(drillPath, "utf8"));

export const jsonLines = (lines: object[]) => lines.map((line) => `${JSON.stringify(line)}\n`).join("");
export const callOf = ({ recording, ...heading }, slowAccessMs?: number) =>
  assemble(recording, { ...heading, slowAccessMs });
export const viewCapture = async (file: Buffer, options = {}) =>
  callOf(await captureSubject(cores, await identify(inChunks(file), "f"), options));

export async function viewTraces(...traces: object[][]) {
  const opened = traces.map((lines, index) => identify(inChunks(Buffer.from(jsonLines(lines))), `t${index}`));
  return callOf(await tracesSubject(cores, await Promise.all(opened)));
}

export const textsOf = (call, kind: string) =>
  call.findings.filter((found) => found.kind === kind).map(({ text }) => text);
/** Each lane's states, without those that last under `briefMs`. */
export const statesOf = ({ lanes }, briefMs = 0) =>
  Object.fromEntries(
    lanes.map(({ name, states }) => {
      const lasting = states.filter(([from, to]) => to - from >= briefMs).map(([, , state]) => state);
      return [name, lasting.filter((state, index) => state !== lasting[index - 1])];
    }),
  );

/** A capture of `[time, from host, to host, flat message or the SSRC of an RTP packet]`. */
export function captureOf(packets: [number, string, string, object | number][]) {
  const records = packets.map(([time, from, to, what], sequence) => {
    const isSpeech = typeof what === "number";
    const header = { marker: false, payloadType: 97, sequence: sequence & 0xffff, timestamp: 0 };
    const payload = isSpeech
      ? writeRtp({ ...header, ssrc: what, payload: new Uint8Array(2) })
      : core.encode(unflatten(what));
    const port = isSpeech ? 5004 : 5005;
    return pcapRecord({ time, from: { address: from, port }, to: { address: to, port }, payload });
  });
  return Buffer.concat([pcapHeader(), ...records]);
}

export const speech = (from: number, to: number, source: string, target: string, ssrc: number) =>
  Array.from({ length: (to - from) / 20 }, (_, frame) => [from + 20 * frame, source, target, ssrc]);

/** The real server and two real radios, 10 ms apart. The second radio queues, and its first request is lost. */
export async function onNetworkCall() {
  const radio = (ssrc: number) => ({ ssrc, userId: `sip:engine-${ssrc}@example.org` });
  const configs = [{ role: "server", ssrc: 99 }, radio(1), radio(2)];
  const players = await Promise.all(configs.map((config) => createTracePlayer(config)));
  const traces = configs.map((config) => [{ config }]);
  const packets = [];
  const agenda = [
    ...[1, 2].map((ssrc) => [0, { t: 0, in: "join", ...radio(ssrc), fmtp: "mc_queueing" }]),
    ...[1, 2].map((ssrc) => [ssrc, { t: 0, in: "call-start", onNetwork: true }]),
    [1, { t: 100, in: "ptt-down" }],
    [2, { t: 500, in: "ptt-down" }],
    [1, { t: 2000, in: "ptt-up" }],
    [2, { t: 3000, in: "ptt-up" }],
    [2, { t: 1500, in: "tick" }],
    ...[0, 1, 2].map((who) => [who, { t: 3500, in: "end" }]),
  ];
  while (agenda.length) {
    const [who, input] = agenda.sort((a, b) => a[1].t - b[1].t).shift()!;
    const outputs = players[who].step(input);
    traces[who].push(input, ...outputs);
    for (const { t, message, to = 0 } of outputs.filter(({ out }) => out === "message")) {
      packets.push([t, `10.0.0.${who + 1}`, `10.0.0.${to + 1}`, message]);
      if (t !== 500) agenda.push([to, { t: t + 10, in: "message", message }]);
    }
  }
  return { traces, capture: captureOf(packets) };
}
