import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { fieldsOf } from "../../src/core/calls/flat.js";
import { describeStatus } from "../../src/handset/display/wording.js";
import { loadCallsCore } from "../../src/index.js";
import { unflatten } from "../../src/lab/trace/flat.js";
import { writeRtp } from "../../src/media/rtp.js";
import { openProtection } from "../media/support/keys.js";
import { formatAddress } from "../../src/net/address.js";
import { emptyReport } from "../../src/net/probe.js";
import { SERVER, World, core } from "../handset/support/world.js";
import { soundSpans } from "../support/audio.js";
import { scratchFolder } from "../support/cli.js";

const calls = await loadCallsCore();
const server = formatAddress(SERVER);
const GENERAL = { host: "239.7.0.1", port: 7000 };
const SUBCHANNEL = { host: "239.7.0.2", port: 7002 };
const groupId = "sip:fire@example";
const bearer = { tmgi: "000001", general: formatAddress(GENERAL) };
const CALL = { sessionType: 3, sessionId: "sip:call@example", groupId };
const MAP = {
  groupId,
  tmgi: "000001",
  audioLine: 1,
  floorLine: 0,
  mediaPort: SUBCHANNEL.port,
  address: SUBCHANNEL.host,
};

async function scene(config: object) {
  const world = new World();
  const radio = await world.add("engine", { server, listen: "192.0.2.1:5010", ...config });
  const here = { host: radio.host, port: 5010 };
  await world.pass(10);
  async function send(datagram: Uint8Array, to = here) {
    world.send(datagram, SERVER, to);
    await world.pass(5);
  }
  const control = (type, flat, to = here) =>
    send(calls.encode({ type, ssrc: 99, ackRequired: type.endsWith("onnect"), fields: fieldsOf(type, flat) }), to);
  const floor = (type, details = {}, to = here) => send(core.encode(unflatten({ type, ssrc: 99, ...details })), to);
  let sequence = 0;
  const speech = (to = here, ssrc = 2) =>
    send(
      writeRtp({
        marker: false,
        payloadType: 111,
        sequence: ++sequence,
        timestamp: 960 * sequence,
        ssrc,
        payload: new Uint8Array(40),
      }),
      to,
    );
  const answers = () =>
    radio.sent
      .flatMap(({ datagram }) => (datagram[1] === 204 ? calls.decode(datagram) : []))
      .map(({ ssrc, fields }) => [ssrc, fields[0].reasonCode]);
  return { world, radio, control, floor, speech, answers };
}

describe("a handset with a pre-established session", () => {
  it("is in no call until the Connect, which it answers with its mc_floor_ssrc", async () => {
    const { radio, control, floor, answers } = await scene({ preEstablished: true, fmtp: "mc_floor_ssrc=77" });
    await floor("Floor Taken", { grantedPartyId: "sip:ladder@example" });
    radio.press();
    radio.release();
    expect(radio.told("denied")).toMatchObject([{ reason: "not in a call" }]);
    expect([radio.told("talker"), radio.messages]).toEqual([[], []]);
    expect(describeStatus(radio.handset.status)).toMatch(/^no call/);

    await control("Connect", { ...CALL, invitingUserId: "sip:ladder@example" });
    await control("Connect", { ...CALL, invitingUserId: "sip:ladder@example" });
    expect(answers()).toEqual([
      [77, 0],
      [77, 0],
    ]);
    expect(radio.told("connected")).toMatchObject([{ ...CALL, invitingUserId: "sip:ladder@example" }]);
    radio.press();
    await floor("Floor Granted");
    expect(radio.keyed).toBe(true);
  });

  it.each([
    ["Disconnect", { ...CALL, reasonCause: 7 }],
    ["Connect", { ...CALL, sessionId: "sip:other@example" }],
  ])("stops and tells a talker whose call a %s ends", async (type, details) => {
    const { world, radio, control, floor } = await scene({ preEstablished: true });
    await control("Connect", CALL);
    radio.press();
    await floor("Floor Granted");
    world.run(200);
    await control(type, details);
    const count = radio.packets.length;
    world.run(500);
    expect([count > 5, radio.packets.length, radio.keyed]).toEqual([true, count, false]);
    expect(radio.told("denied")).toMatchObject([{ phrase: "the call has ended" }]);
    expect(radio.told("disconnected")).toHaveLength(1);

    radio.release();
    await control("Connect", { ...CALL, sessionId: "sip:other@example" });
    radio.press();
    await floor("Floor Granted");
    expect(radio.keyed).toBe(true);
  });

  it("sounds the start and the end of a call", async () => {
    const { world, radio, control } = await scene({ preEstablished: true, tones: true });
    for (const type of ["Connect", "Disconnect"]) {
      await control(type, CALL);
      world.run(1500);
    }
    expect(soundSpans(radio.heard)).toHaveLength(2);
  });

  it.each([
    [{ pckMessage: "0102" }, 3, /MIKEY-SAKKE/],
    [{ mediaStream: 1, controlChannel: 0 }, 2, /no floor control/],
  ])("refuses a call that it could not hear, and says why: %j", async (details, code, reason) => {
    const { radio, control, answers } = await scene({ preEstablished: true });
    await control("Connect", { ...CALL, ...details });
    expect(answers()).toEqual([[1, code]]);
    expect(radio.told("call-refused")).toMatchObject([{ reason: expect.stringMatching(reason) }]);
    expect(radio.handset.status.awaitsCall).toBe(true);
    await control("Connect", CALL);
    expect(radio.handset.status.awaitsCall).toBeUndefined();
  });

  it("follows SIP: its own call, and the end of the session", async () => {
    const { radio, control, answers } = await scene({ preEstablished: true });
    const { handset } = radio;
    handset.signal({ in: "call-start" });
    expect(() => handset.signal({ in: "call-start" })).toThrow("the session has a call already");
    expect(handset.status.state).toBe("has-no-permission");
    handset.signal({ in: "call-end" });
    handset.signal({ in: "session-end" });
    expect(handset.status.lost).toMatchObject([{ part: "session" }]);
    await control("Connect", CALL);
    expect(answers()).toEqual([]);
    handset.signal({ in: "session-start" });
    await control("Connect", CALL);
    expect([handset.status.lost, radio.told("connected").length]).toEqual([undefined, 2]);
  });

  it("ends a pause with its call", async () => {
    const { radio, control } = await scene({ preEstablished: true });
    await control("Connect", CALL);
    radio.handset.setPaused(true);
    await control("Disconnect", CALL);
    const before = radio.messages.length;
    await control("Connect", CALL);
    expect(radio.handset.status.paused).toBeUndefined();
    expect(radio.messages.slice(before)).toMatchObject([{ mediaFlow: true }]);
  });

  it("shows nothing of an ambient listening call that SIP has named, and hides no other", async () => {
    const { world, radio, control, floor } = await scene({ preEstablished: true, allowAmbientListening: true });
    const ambientCall = { in: "ambient-call", sessionId: CALL.sessionId } as const;
    const [events, status] = [radio.events.length, radio.handset.status];
    radio.handset.signal(ambientCall);
    await control("Connect", CALL);
    await floor("Floor Granted");
    world.run(200);
    expect([radio.packets.length > 5, radio.handset.status]).toEqual([true, status]);
    await control("Disconnect", CALL);
    expect([radio.isRecording, radio.events.slice(events)]).toEqual([false, []]);

    radio.handset.signal(ambientCall);
    await control("Connect", { ...CALL, sessionId: "sip:other@example" });
    expect([radio.told("connected").length, radio.isRecording]).toEqual([1, false]);
  });

  it("closes the microphone when a call that turned to ambient listening ends", async () => {
    const { radio, control, floor } = await scene({ preEstablished: true, allowAmbientListening: true });
    await control("Connect", CALL);
    radio.handset.setAmbient(true);
    await floor("Floor Granted");
    expect(radio.isRecording).toBe(true);
    await control("Disconnect", CALL);
    expect(radio.isRecording).toBe(false);
  });

  it("takes no ambient listening call unless its own settings allow it", async () => {
    const { radio } = await scene({ preEstablished: true });
    expect(() => radio.handset.signal({ in: "ambient-call", sessionId: "sip:c@x" })).toThrow("allowAmbientListening");
  });

  it("says that no call can arrive when nothing listens at the server", async () => {
    const { radio, control } = await scene({ preEstablished: true });
    radio.listeners["192.0.2.1:5010"].refused();
    expect(radio.told("lost")).toMatchObject([{ part: "session" }]);
    await control("Connect", CALL);
    expect(radio.told("restored")).toMatchObject([{ part: "session" }]);
  });
});

describe("a handset on a bearer", () => {
  async function listening() {
    const parts = await scene({ groupId, bearer });
    await parts.control("Map Group To Bearer", MAP, GENERAL);
    await parts.floor("Floor Taken", { grantedSsrc: 2, sequenceNumber: 1 }, SUBCHANNEL);
    await parts.speech(SUBCHANNEL);
    const reports = () => parts.radio.told("listening").map(({ to }) => to);
    expect(reports().at(-1)).toBe("call");
    return { ...parts, reports };
  }

  it("takes no grant from it, nor floor control from the general purpose subchannel", async () => {
    const { radio, floor } = await listening();
    await floor("Floor Idle", { sequenceNumber: 2 }, GENERAL);
    expect(radio.told("talker-finished")).toEqual([]);
    await floor("Floor Idle", { sequenceNumber: 2 }, SUBCHANNEL);
    expect(radio.told("talker-finished")).toHaveLength(1);
    radio.press();
    await floor("Floor Granted", {}, SUBCHANNEL);
    await floor("Floor Taken", { grantedPartyId: "sip:engine@example", sequenceNumber: 3 }, SUBCHANNEL);
    expect(radio.handset.status.state).toBe("pending-request");
  });

  it.each([
    ["nothing", () => undefined, 1],
    ["the answer to an earlier report", ({ radio }) => radio.handset.signal({ in: "bearer-reported", to: "call" }), 1],
    ["the answer to its report", ({ radio }) => radio.handset.signal({ in: "bearer-reported", to: "general" }), 0],
    ["speech by unicast", ({ speech }) => speech(), 0],
  ])("falls silent, and gets %s", async (_, then, losses) => {
    const parts = await listening();
    parts.world.run(400);
    expect(parts.reports().at(-1)).toBe("general");
    await then(parts);
    parts.world.run(2000);
    expect(parts.radio.told("lost")).toMatchObject(Array(losses).fill({ part: "bearer" }));
    await parts.speech();
    expect(parts.radio.handset.status.lost).toBeUndefined();
  });

  it("notices a subchannel that dies between talkers, though the Map goes on coming", async () => {
    const { world, control, floor, reports } = await listening();
    await floor("Floor Idle", { sequenceNumber: 2 }, SUBCHANNEL);
    for (const lives of [true, false]) {
      for (let round = 0; round < 4; round++) {
        await control("Map Group To Bearer", MAP, GENERAL);
        if (lives) world.send(emptyReport(99), SERVER, SUBCHANNEL);
        world.run(500);
      }
      expect(reports().at(-1)).toBe(lives ? "call" : "general");
    }
  });

  it("keeps its place in the queue at a late Floor Idle, and asks the server about it", async () => {
    const { radio, floor } = await listening();
    radio.press();
    await floor("Floor Queue Position Info", { queuePosition: 1, queuePriority: 0 });
    await floor("Floor Idle", { sequenceNumber: 2 }, SUBCHANNEL);
    expect([radio.handset.status.state, radio.messages.at(-1).type]).toEqual([
      "queued",
      "Floor Queue Position Request",
    ]);
  });

  it("reports that it listens no more as it stops", async () => {
    const { radio, reports } = await listening();
    await radio.handset.close();
    expect(reports().at(-1)).toBe("none");
  });

  it("leaves after an Unmap, which is no loss", async () => {
    const { world, radio, control, reports } = await listening();
    await control("Unmap Group To Bearer", { groupId }, SUBCHANNEL);
    expect(radio.open).toContain(formatAddress(SUBCHANNEL));
    world.run(5000);
    expect(radio.open).not.toContain(formatAddress(SUBCHANNEL));
    expect([reports().at(-1), radio.told("lost")]).toEqual(["general", []]);
  });

  it("stays in a subchannel that is mapped again, so that nothing on its way is lost", async () => {
    const { radio, control, speech, reports } = await listening();
    const joined = radio.listeners[formatAddress(SUBCHANNEL)];
    await control("Unmap Group To Bearer", { groupId }, SUBCHANNEL);
    await control("Map Group To Bearer", MAP, GENERAL);
    await speech(SUBCHANNEL);
    expect(radio.listeners[formatAddress(SUBCHANNEL)]).toBe(joined);
    expect(reports().slice(-2)).toEqual(["general", "call"]);
  });

  it("reports a link that goes down, and one that is back", async () => {
    const { world, radio, floor, reports } = await listening();
    await floor("Floor Idle", { sequenceNumber: 2 }, SUBCHANNEL);
    radio.broken.add("group link");
    await world.pass(1100);
    expect(reports().at(-1)).toBe("none");
    radio.broken.clear();
    await world.pass(1100);
    expect(reports().at(-1)).toBe("general");
  });

  it("joins nothing but a multicast group, and closes all that it joined", async () => {
    const { radio, control } = await listening();
    await control("Map Group To Bearer", { ...MAP, address: "192.0.2.77" }, GENERAL);
    expect(radio.told("warning")).toMatchObject([{ message: expect.stringContaining("is no multicast group") }]);
    await control("Map Group To Bearer", MAP, GENERAL);
    await radio.handset.close();
    expect([...radio.open]).toEqual([]);
  });

  it("stays on unicast, and says why, if the bearer has another key or none", async () => {
    const folder = scratchFolder();
    vi.stubEnv("STATE_DIRECTORY", folder);
    onTestFinished(() => void vi.unstubAllEnvs());
    const [ours, theirs] = ["aa", "bb"].map((byte) => {
      writeFileSync(join(folder, byte), byte.repeat(28));
      return join(folder, byte);
    });
    const { world, radio } = await scene({ groupId, bearer, keyFile: ours });
    const map = calls.encode({ type: "Map Group To Bearer", ssrc: 99, fields: fieldsOf("Map Group To Bearer", MAP) });
    async function joinsAt(datagram: Uint8Array) {
      world.send(datagram, SERVER, GENERAL);
      await world.pass(5);
      return radio.open.has(formatAddress(SUBCHANNEL));
    }
    expect(await joinsAt(map)).toBe(false);
    expect(await joinsAt((await openProtection(theirs)).protect(map))).toBe(false);
    expect(radio.told("dropped").map(({ fault }) => fault)).toEqual(["unprotected", "forged"]);
    expect(await joinsAt((await openProtection(ours)).protect(map))).toBe(true);
  });

  it("hears nothing of the group once it has gone direct", async () => {
    const { world, radio, control, reports } = await scene({ groupId, bearer, group: "239.1.2.3:5004" }).then(
      (parts) => ({
        ...parts,
        reports: () => parts.radio.told("listening").map(({ to }) => to),
      }),
    );
    await control("Map Group To Bearer", MAP, GENERAL);
    expect(radio.open).toContain(formatAddress(SUBCHANNEL));
    await radio.handset.setMode("off-network");
    await world.pass(10);
    expect([radio.open.has(formatAddress(SUBCHANNEL)), reports().at(-1)]).toEqual([false, "general"]);
  });
});

it("a handset does not name a talker whom the server has made anonymous", async () => {
  const { radio, floor } = await scene({});
  await floor("Floor Taken", { grantedPartyId: "sip:ladder@example", grantedSsrc: 2 });
  await floor("Floor Idle");
  await floor("Floor Taken", { grantedSsrc: 2 });
  expect(radio.told("talker").map(({ userId }) => userId)).toEqual(["sip:ladder@example", undefined]);
});

it.each([
  [{ preEstablished: true }, 'for "preEstablished", the radio needs "server"'],
  [{ preEstablished: true, server, group: "239.1.2.3:5004" }, "give them a channel of their own"],
  [{ server, bearer }, 'for "bearer", the radio needs "groupId"'],
  [{ server, groupId, bearer: { ...bearer, general: server } }, "must be a multicast address"],
])("the settings %j are refused", async (config, complaint) => {
  await expect(new World().add("engine", config)).rejects.toThrow(complaint);
});

it.each([
  [{ in: "call-end" }, 'for "call-end", the radio needs "preEstablished"'],
  [{ in: "bearer-start", ...bearer }, 'the radio needs "groupId"'],
  [{ in: "bearer-end", channel: "west" }, 'there is no channel "west"'],
  [{ in: "hang-up" }, 'must be one of "session-start"'],
])("the signal %j is refused, and the handset goes on", async (signal, complaint) => {
  const { radio } = await scene({});
  expect(() => radio.handset.signal(signal as never)).toThrow(complaint);
  expect(radio.told("stopped")).toEqual([]);
});
