// The server against clients that behave as other vendors' do.

import { describe, expect, it } from "vitest";
import { packAmr } from "../../src/media/amr-payload.js";
import { type RtpPacket, readRtp, writeRtp } from "../../src/media/rtp.js";
import { openProtection } from "../media/support/keys.js";
import { emptyReport } from "../../src/net/probe.js";
import { readSdp } from "../../src/sdp/negotiated.js";
import { learnAddress } from "../../src/server/leg.js";
import { keyFile } from "../handset/support/files.js";
import { freePorts } from "../support/udp.js";
import { eventually, openClient, runServer } from "./udp.js";

const call = "c";
const OWN = 0x5eed1234;
/** Two frames of AMR-WB at 6.60 kbit/s, as they are stored. */
const FRAMES = [1, 2].map((fill) => Uint8Array.of(0x04, ...Array(16).fill(fill), 0xf0));

interface Offering {
  type?: number;
  codec?: string;
  amr?: string;
  direction?: string;
  fmtp?: string;
  host?: string;
}

function offerOf(audioPort: number, floorPort: number, offering: Offering = {}) {
  const { type = 96, codec = "AMR-WB/16000", amr, direction = "sendrecv", fmtp = "", host = "127.0.0.1" } = offering;
  const audio = [`m=audio ${audioPort} RTP/AVP ${type}`, `a=rtpmap:${type} ${codec}`, `a=${direction}`];
  const floor = [`m=application ${floorPort} udp MCPTT`, `a=fmtp:MCPTT mc_queueing;${fmtp}`];
  return [`c=IN IP4 ${host}`, ...audio, ...(amr ? [`a=fmtp:${type} ${amr}`] : []), ...floor].join("\r\n");
}

async function serve(config = {}) {
  const server = await runServer({ calls: [{ call }], ...config });

  /** A client with two ports, which puts `own` in its packets. */
  async function join(ssrc: number, offering: Offering = {}, { own = OWN + ssrc, ...joining } = {}) {
    const protection = config.keyFile && (await openProtection(config.keyFile));
    const [speech, floor] = [await openClient(own, protection), await openClient(own, protection)];
    const offer = (changes = {}) =>
      offerOf(speech.port, floor.port, { ...offering, ...changes }).replace("/AVP", protection ? "/SAVP" : "/AVP");
    const userId = `sip:${ssrc}@example`;
    const reply = await server.command({ in: "join", call, ssrc, userId, offer: offer(), ...joining });
    const answer = readSdp(reply.answer!);
    const to = { speech: `${answer.audio!.port}`, floor: `${answer.floor!.port}` };
    const client = { speech, floor, reply, answer, to, protection };
    return {
      ...client,
      offerAgain: (changes: Offering) => server.command({ in: "update", call, ssrc, offer: offer(changes) }),
      /** Resolves with the answer. */
      async ask(details = {}) {
        const before = floor.messages.length;
        const answers = () => floor.messages.slice(before).filter(({ type }) => /Granted|Deny|Position/.test(type));
        floor.send(to.floor, "Floor Request", details);
        await eventually(() => expect(answers()).not.toEqual([]));
        return answers()[0];
      },
    };
  }
  return { server, join };
}

describe("a refusal", () => {
  it.each([
    [{}, undefined],
    [{ callType: "emergency" }, 0x1000],
  ])("in a call with %j has the Floor Indicator %s, and a Floor Deny more than a bare cause", async (config, bits) => {
    const { server, join } = await serve(config);
    const [talker, other] = [await join(1), await join(2, {}, { queueing: false })];
    await talker.ask();
    const deny = await other.ask();
    await server.command({ in: "revoke", call });
    await eventually(() => expect(talker.floor.types()).toContain("Revoke"));
    expect([deny.floorIndicator, talker.floor.messages.at(-1)!.floorIndicator]).toEqual([bits, bits]);
    expect(deny.rejectPhrase).toBe(bits ? undefined : "floor taken");
  });
});

describe("a member that joined by an offer", () => {
  it("is known by its address, and heard with the SSRC of the Floor Taken, before and after a restart", async () => {
    const { server, join } = await serve();
    const [talker, listener] = [await join(1), await join(2)];
    for (const [turn, own] of [OWN, OWN + 100].entries()) {
      await talker.ask({ ssrc: own });
      talker.speech.talk(talker.to.speech, own + 1);
      await eventually(() => expect(listener.speech.speech).toHaveLength(turn + 1));
      talker.floor.send(talker.to.floor, "Floor Release", { ssrc: own });
    }
    const named = listener.floor.messages.flatMap(({ grantedSsrc }) => grantedSsrc ?? []);
    expect([listener.speech.speech, server.dropped]).toEqual([named, {}]);
  });

  it("under a key is announced again with the SSRC that it really sends", async () => {
    const { join } = await serve({ keyFile: keyFile() });
    const [talker, listener] = [await join(1), await join(2)];
    await talker.ask();
    talker.speech.talk(talker.to.speech, 777);
    await eventually(() =>
      expect([listener.speech.speech, listener.floor.messages.at(-1)!.grantedSsrc]).toEqual([[777], 777]),
    );
  });

  it("under a key never gets an SSRC twice", async () => {
    const { server, join } = await serve({ keyFile: keyFile() });
    const assigned = [];
    for (let round = 0; round < 2; round++) {
      const { floor } = (await join(1, { fmtp: "mc_floor_ssrc=5;mc_implicit_request" })).answer;
      assigned.push(floor!.sendSsrc, floor!.audioSsrc);
      await server.command({ in: "leave", call, ssrc: 1 });
    }
    expect(new Set(assigned.filter(Boolean)).size).toBe(4);
  });

  it("gets a port for floor control of its own from a server with one, unless it multiplexes", async () => {
    const { server, join } = await serve();
    const { answer } = await join(1);
    expect([0, 1]).not.toContain(answer.floor!.port - answer.audio!.port);
    const joining = { ssrc: 2, userId: "sip:b@example", offer: offerOf(9, 9) };
    const { audio, floor } = readSdp((await server.command({ in: "join", call, ...joining })).answer!);
    expect(floor!.port).toBe(audio!.port);
  });

  it("cannot be spoken for from another address, which is told once", async () => {
    const { server, join } = await serve();
    const [member] = [await join(1), await join(2)];
    const stranger = await openClient(1);
    for (let count = 0; count < 3; count++) stranger.send(member.to.floor, "Floor Request");
    await eventually(() => expect(server.dropped).toEqual({ stranger: 3 }));
    expect(server.events.filter(({ event }) => event === "stranger" || event === "talker")).toEqual([
      { event: "stranger", traffic: "floor", address: stranger.member.address, ssrc: 1 },
    ]);
  });

  it("cannot take another's place by choosing its SSRC", async () => {
    const { server, join } = await serve();
    const [thief, owner] = [await join(1), await join(2, {}, { own: 2 })];
    await thief.ask({ ssrc: 2 });
    expect(await owner.ask()).toMatchObject({ queuePosition: 1 });
    expect(server.events.filter(({ event }) => event === "talker")).toMatchObject([{ member: 1 }]);
  });
});

it("a flood of strangers brings few events", async () => {
  const { server } = await serve();
  const stranger = await openClient(1);
  for (let ssrc = 1; ssrc <= 100; ssrc++) stranger.send(server.listen, "Floor Request", { ssrc });
  await eventually(() => expect(server.dropped).toEqual({ stranger: 100 }));
  expect(server.events.filter(({ event }) => event === "stranger")).toHaveLength(16);
});

describe.each([1, 2])("when its NAT moves, with a server of %i ports, a member with learnAddress", (count) => {
  async function behindNat(path?: string) {
    const ports = (await freePorts(count)).map(String);
    const [speechPort, floorPort] = [ports[0], ports.at(-1)!];
    const protect = async () => (path ? openProtection(path) : undefined);
    const protection = await protect();
    const other = await openClient(2, await protect());
    const members = [{ ssrc: 1, userId: "sip:a@example", learnAddress: true }, other.member];
    const server = await runServer({ listen: ports.join("/"), keyFile: path, calls: [{ call, members }] });
    /** Two new ports, and a keep-alive from each. */
    async function appear() {
      const [speech, floor] = [await openClient(1, protection), await openClient(1, protection)];
      const sent = [];
      for (const [client, port] of [
        [speech, speechPort],
        [floor, floorPort],
      ] as const) {
        const before = server.dropped.malformed;
        sent.push(client.transmit(port, emptyReport(1)));
        client.raw(port, Uint8Array.of(1));
        await eventually(() => expect(server.dropped.malformed).not.toBe(before));
      }
      return { speech, floor, sent };
    }
    async function hears({ speech, floor }) {
      other.send(floorPort, "Floor Request");
      await eventually(() => expect(floor.types()).toContain("Taken"));
      other.talk(speechPort);
      await eventually(() => expect(speech.speech).toEqual([2]));
    }
    return { server, floorPort, appear, hears };
  }

  it("is followed on authenticated packets, and not on a replay of them", async () => {
    const { server, floorPort, appear, hears } = await behindNat(keyFile());
    await appear();
    const moved = await appear();
    const thief = await openClient(1);
    for (const datagram of moved.sent) thief.raw(floorPort, datagram);
    thief.send(floorPort, "Floor Request");
    await eventually(() => expect(server.dropped).toMatchObject({ replayed: 2, unprotected: 1 }));
    await hears(moved);
  });

  it("is not followed without a key", async () => {
    const { server, floorPort, appear, hears } = await behindNat();
    const first = await appear();
    first.floor.send(floorPort, "Floor Release");
    first.speech.raw(
      server.listen,
      writeRtp({ marker: false, payloadType: 20, sequence: 0, timestamp: 0, ssrc: 1, payload: new Uint8Array() }),
    );
    await eventually(() => expect(first.floor.types()).toContain("Idle"));
    await appear();
    await hears(first);
  });
});

it("a listener with one port, at a server with one, gets its speech where its keep-alives now come from", () => {
  const leg = { to: {}, unlearned: new Set(["speech", "floor"]), multiplexes: true };
  const ports = [4000, 4000, 5000].map((port, round) => {
    learnAddress({ leg, side: "floor" }, { isReport: true, from: { host: "192.0.2.1", port } }, 15_000 * round);
    return leg.to.speech.port;
  });
  expect(ports).toEqual([4000, 4000, 5000]);
});

it.each([
  ["takes the SSRC of the grant", 0x0a0b0c0d],
  ["keeps its own SSRC", 3],
])("a client of a non-controlling function that %s goes up with the granted one", async (_, ssrc) => {
  const [above, client] = [await openClient(9), await openClient(3)];
  const server = await runServer({
    calls: [{ call, upstream: { address: above.member.address }, members: [client.member] }],
  });
  client.send(server.listen, "Floor Request");
  await eventually(() => expect(above.types()).toEqual(["Request"]));
  above.send(server.listen, "Floor Granted", { grantedSsrc: 0x0a0b0c0d, trackInfo: above.messages[0].trackInfo });
  await eventually(() => expect(client.types()).toContain("Granted"));
  client.talk(server.listen, ssrc);
  await eventually(() => expect(above.speech).toEqual([0x0a0b0c0d]));
});

describe("speech", () => {
  it("reaches each member with its own payload type and framing", async () => {
    const { server, join } = await serve();
    const formats = [
      [96, false],
      [114, true],
      [97, false],
      [114, true],
    ] as const;
    const members = [];
    for (const [index, [type, aligned]] of formats.entries()) {
      members.push(await join(index + 1, { type, amr: `octet-align=${Number(aligned)}` }));
    }
    const header = { marker: true, sequence: 7, timestamp: 640 };
    for (const [index, talker] of members.slice(0, 2).entries()) {
      const [payloadType, aligned] = formats[index];
      await talker.ask();
      talker.speech.raw(
        talker.to.speech,
        writeRtp({ ...header, payloadType, ssrc: OWN, payload: packAmr(FRAMES, aligned) }),
      );
      await eventually(() => expect(members.flatMap(({ speech }) => speech.packets)).toHaveLength(3 * (index + 1)));
      talker.floor.send(talker.to.floor, "Floor Release");
      await eventually(() => expect(talker.floor.types().at(-1)).toBe("Idle"));
    }
    for (const [index, [payloadType, aligned]] of formats.entries()) {
      for (const datagram of members[index].speech.packets) {
        const { payload, ...rest } = readRtp(datagram) as RtpPacket;
        expect([rest, [...payload]]).toMatchObject([{ ...header, payloadType }, [...packAmr(FRAMES, aligned)]]);
      }
    }
    expect(server.events.filter(({ event }) => event === "warning")).toEqual([]);
  });

  it.each([
    ["another codec", false, { type: 111, codec: "opus/48000/2" }, /Opus .* does not transcode/],
    ["fewer modes", false, { amr: "mode-set=0,1" }, /different AMR-WB modes/],
    ["another payload type under a key", true, { type: 114 }, /cannot change protected speech/],
  ])("that cannot be translated to %s is told at the join", async (_, hasKey, offering, cause) => {
    const formats = [
      { codec: "amr-wb", payloadType: 97 },
      { codec: "opus", payloadType: 111 },
    ];
    const { server, join } = await serve({ formats, keyFile: hasKey ? keyFile() : undefined });
    expect((await join(1)).reply.warning).toBeUndefined();
    const { warning } = (await join(2, offering)).reply;
    expect(warning).toMatch(cause);
    expect(server.events).toContainEqual({ event: "warning", message: warning });
  });

  it("is translated for a member without an offer once it has a format, which the join asks for", async () => {
    const { server, join } = await serve();
    const [talker, radio] = [await join(1), await openClient(2)];
    expect((await server.command({ in: "join", call, ...radio.member })).warning).toContain('no "format"');
    const format = { codec: "amr-wb", payloadType: 97 };
    expect(await server.command({ in: "update", call, ssrc: 2, format })).toEqual({});
    await talker.ask();
    talker.speech.talk(talker.to.speech);
    await eventually(() => expect(radio.packets.map((packet) => packet[1])).toEqual([97]));
  });
});

describe("a later offer", () => {
  it.each([
    [{ direction: "inactive" }, false, false],
    [{ direction: "sendonly" }, true, false],
    [{ direction: "recvonly" }, false, true],
    [{ host: "0.0.0.0" }, true, false],
  ])("with %j is obeyed, until the next undoes it", async (changes, talks, hears) => {
    const { join } = await serve();
    const [member, talker, witness] = [await join(1), await join(2), await join(3)];
    await talker.ask();
    const outcomes = [];
    for (const [round, offering] of [changes, {}].entries()) {
      await member.offerAgain(offering);
      talker.speech.talk(talker.to.speech);
      await eventually(() => expect(witness.speech.speech).toHaveLength(round + 1));
      outcomes.push([(await member.ask()).rejectCause !== 5, member.speech.speech.splice(0).length === 1]);
    }
    expect(outcomes).toEqual([
      [talks, hears],
      [true, true],
    ]);
  });

  it("that stops its speech takes the floor from the talker", async () => {
    const { join } = await serve();
    const [talker] = [await join(1), await join(2)];
    await talker.ask();
    await talker.offerAgain({ direction: "recvonly" });
    await eventually(() => expect(talker.floor.types()).toContain("Revoke"));
  });

  it("from behind a NAT keeps the address that was learned", async () => {
    const { server } = await serve();
    const [member, other] = [await openClient(1), await openClient(2)];
    const offer = offerOf(9, 9);
    await server.command({ in: "join", call, ssrc: 1, userId: "sip:a@example", offer, learnAddress: true });
    await server.command({ in: "join", call, ...other.member });
    member.send(server.listen, "Floor Release");
    await eventually(() => expect(member.types()).toEqual(["Idle"]));
    await server.command({ in: "update", call, ssrc: 1, offer });
    member.send(server.listen, "Floor Request");
    await eventually(() => expect(member.types()).toContain("Granted"));
  });
});
