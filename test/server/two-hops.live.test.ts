import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { capture } from "../../src/cli/radio-recorders.js";
import { checkHandsetConfig } from "../../src/handset/settings/schema.js";
import type { HandsetEvent } from "../../src/handset/events.js";
import { openHandset } from "../../src/handset/handset.js";
import { PcapWriter } from "../../src/lab/capture/pcap-writer.js";
import { speak } from "../../src/media/voices.js";
import { readWav } from "../../src/media/wav-reader.js";
import { type Address, LOOPBACK, endpoint } from "../../src/net/address.js";
import { openChannel } from "../../src/net/channel.js";
import { holdsSpeech, msOf } from "../support/audio.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { isFullRun } from "../support/seed.js";
import { tsharkFields } from "../support/tshark.js";
import { freePorts } from "../support/udp.js";
import { eventually, runServer } from "./udp.js";

/** Floor messages, as against the radios' keep-alive reports. */
const RTCP_APP = 204;

const call = "fireground";
const fmtp = "mc_queueing;mc_priority=5";

/** Stands between the two servers, and shows what crosses. Each server takes its port for the other's. */
async function tap(
  ends: Address[],
  record: (crossing: { sent: boolean; from: Address; to: Address; payload: Uint8Array }) => void,
) {
  const [port] = await freePorts(1);
  const channel = await openChannel(
    { listen: { host: LOOPBACK, port } },
    {
      datagram(payload, from) {
        const to = ends[Number(from.port === ends[0].port)];
        record({ sent: true, from, to, payload });
        channel.sendTo(payload, to);
      },
    },
  );
  onTestFinished(() => channel.close());
  return String(port);
}

describeWith([tool("tshark")], "radios, a non-controlling function and a controlling server", () => {
  it("speech crosses both hops each way, and tshark reads every floor packet", async () => {
    const folder = scratchFolder();
    const pcap = new PcapWriter(join(folder, "call.pcap"));
    const subtypes: string[] = [];
    const record: Parameters<typeof tap>[1] = (crossing) => {
      capture(pcap, crossing);
      if (crossing.payload[1] === RTCP_APP) subtypes.push(String(crossing.payload[0] & 31));
    };
    const ports = await freePorts(5);
    const top = await runServer({ listen: String(ports[0]), ackRequired: true });
    const group = await runServer({ listen: String(ports[1]), combinedAck: "all" });
    const between = await tap(
      [top, group].map(({ listen }) => endpoint()(listen, "listen")),
      record,
    );
    await top.command({ in: "call-start", call });
    await group.command({ in: "call-start", call, upstream: { address: between, fmtp } });
    await top.command({
      in: "join",
      call,
      ssrc: group.ssrc,
      userId: "sip:county@fire.example",
      address: between,
      fmtp,
      nonControlling: true,
    });

    async function radio(ssrc: number, name: string, server: typeof top, speech: Int16Array) {
      const [userId, listen, file] = [`sip:${name}@fire.example`, String(ports[1 + ssrc]), join(folder, `${name}.wav`)];
      const config = {
        userId,
        ssrc,
        listen,
        server: server.listen,
        fmtp,
        microphone: speech,
        speaker: file,
        tones: false,
      };
      const events: HandsetEvent[] = [];
      // A long playout delay keeps the speech whole on a busy machine.
      const settings = checkHandsetConfig({ ...config, playoutDelayMs: 500 }, "");
      const handset = await openHandset(settings, { recordDatagram: record, onEvent: (event) => events.push(event) });
      onTestFinished(() => handset.close());
      await server.command({ in: "join", call, ssrc, userId, address: listen, fmtp });
      const tells = (event: object) => eventually(() => expect(events).toContainEqual(expect.objectContaining(event)));
      return { handset, tells, heard: () => readWav(readFileSync(file)) };
    }
    const [report, order] = await Promise.all([
      speak("Engine one on scene.", "rms"),
      speak("Take the back door.", "slt"),
    ]);
    const engine = await radio(1, "engine-1", group, report);
    const ladder = await radio(2, "ladder-2", group, order);
    const command = await radio(3, "command", top, order);

    engine.handset.press();
    await engine.tells({ event: "go-ahead" });
    await command.tells({ event: "talker", ssrc: 1, userId: "sip:engine-1@fire.example" });
    ladder.handset.press();
    await ladder.tells({ event: "queued", position: 1 });
    command.handset.press();
    await command.tells({ event: "queued", position: 2 });
    ladder.handset.cancelRequest();
    await sleep(msOf(report));
    engine.handset.release();
    await command.tells({ event: "go-ahead" });
    await sleep(msOf(order));
    command.handset.release();
    await engine.tells({ event: "talker-finished", ssrc: 3 });
    await sleep(1200);
    await Promise.all([engine, ladder, command].map(({ handset }) => handset.close()));
    for (const server of [top, group]) server.close();
    pcap.close();

    expect(holdsSpeech(command.heard(), report)).toBe(true);
    expect(holdsSpeech(engine.heard(), order)).toBe(true);
    expect([report, order].map((speech) => holdsSpeech(ladder.heard(), speech))).toEqual([true, true]);
    expect(holdsSpeech(engine.heard(), report)).toBe(false);

    const fields = [
      "rtcp.app.subtype",
      "rtcp.app.name",
      "_ws.expert.message",
      "rtcp.app_data.mcptt.floor_participant_ref",
    ];
    const decodeAs = ports.slice(0, 2).flatMap((port) => ["-d", `udp.port==${port},rtp`]);
    const rows = tsharkFields(join(folder, "call.pcap"), fields, ...decodeAs, "-Y", `rtcp.pt == ${RTCP_APP}`);
    expect(rows.map((row) => row.slice(0, 3))).toEqual(subtypes.map((subtype) => [subtype, "MCPT", ""]));
    const tracked = rows.filter((row) => row[3]).map(([subtype]) => Number(subtype) & 15);
    expect(tracked).toEqual(expect.arrayContaining([0, 1, 4, 9, 10]));
  });
});

describe("mcptt demo --on-network", () => {
  it.runIf(isFullRun)("shows a grant, a hand-over and a pre-emption through a server", () => {
    const folder = scratchFolder();
    const { status, stdout } = mcptt(["demo", "--on-network", "--out", folder]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/floor control server.*go ahead.*queued.*overridden/s)]);
    expect(mcptt(["decode", join(folder, "call.pcap")]).stdout).toMatch(/Granted.*Position Info.*Revoke/s);
  });
});
