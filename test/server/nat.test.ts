import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { writeRtp } from "../../src/media/rtp.js";
import { openProtection } from "../media/support/keys.js";
import { emptyReport } from "../../src/net/probe.js";
import { scratchFolder } from "../support/cli.js";
import { freePorts } from "../support/udp.js";
import { eventually, openClient, runServer } from "./udp.js";

const AUDIO_SSRC = 77;

/** A member behind a NAT, whose two ports are not where it says, and another member. */
async function setUp(serverPorts: number) {
  const [floor, speech, other] = await Promise.all([1, 1, 2].map((ssrc) => openClient(ssrc)));
  const ports = (await freePorts(serverPorts)).map(String);
  const members = [{ ...floor.member, address: undefined, learnAddress: true, audioSsrc: AUDIO_SSRC }, other.member];
  const server = await runServer({ listen: ports.join("/"), calls: [{ call: "c", members }] });
  const to = { speech: ports[0], floor: ports.at(-1)! };
  const hidden = { floor, speech };
  let sequence = 0;
  /** Waits until the server has read what was sent to either port. */
  async function settle() {
    for (const port of Object.values(to)) other.raw(port, Uint8Array.of(1));
    sequence += 2;
    await eventually(() => expect(server.dropped).toEqual({ malformed: sequence }));
  }
  async function report(...sides: (keyof typeof to)[]) {
    for (const side of sides) {
      hidden[side].raw(to[side], emptyReport(1));
      await settle();
    }
  }
  async function hearsTheOther(before: string[] = []) {
    other.send(to.floor, "Floor Request");
    await settle();
    other.talk(to.speech);
    await eventually(() => expect([floor.types(), speech.speech]).toEqual([[...before, "Taken"], [2]]));
    expect([floor.speech, speech.messages]).toEqual([[], []]);
  }
  return { ...hidden, other, server, to, settle, report, hearsTheOther };
}

describe("a member behind a NAT that has never talked", () => {
  it.each([
    [2, ["speech", "floor", "speech", "floor"]],
    [2, ["floor", "speech", "floor", "speech"]],
    [1, ["speech", "floor", "speech", "floor"]],
    [1, ["floor", "speech", "floor"]],
  ] as const)("hears a server with %i ports after reports from %j", async (ports, sides) => {
    const { report, hearsTheOther } = await setUp(ports);
    await report(...sides);
    await hearsTheOther();
  });

  it("has its ports put right by its first request, where one port made the server guess", async () => {
    const { floor, to, report, hearsTheOther } = await setUp(1);
    await report("floor", "speech");
    floor.send(to.floor, "Floor Request");
    floor.send(to.floor, "Floor Release");
    await report("speech", "floor", "speech");
    await hearsTheOther(["Granted", "Idle"]);
  });

  it("shows its speech port by an RTP keep-alive, and no kind of keep-alive is speech or a fault", async () => {
    const { floor, speech, other, to, settle } = await setUp(2);
    const header = { marker: false, sequence: 1, timestamp: 0, ssrc: AUDIO_SSRC };
    const keepAlives = [
      writeRtp({ ...header, payloadType: 96, payload: new Uint8Array(0) }),
      writeRtp({ ...header, payloadType: 20, payload: new Uint8Array(4) }),
      Buffer.from("001100002112a442000000000000000000000001", "hex"),
      Buffer.from("\r\n\r\n"),
      new Uint8Array(0),
    ];
    const keepAlive = () => (keepAlives.forEach((datagram) => speech.raw(to.speech, datagram)), settle());
    await keepAlive();
    floor.send(to.floor, "Floor Request");
    await settle();
    await keepAlive();
    floor.send(to.floor, "Floor Release");
    other.send(to.floor, "Floor Request");
    await settle();
    other.talk(to.speech);
    await eventually(() => expect([floor.types(), speech.speech]).toEqual([["Granted", "Idle", "Taken"], [2]]));
    expect([other.speech, speech.messages]).toEqual([[], []]);
  });
});

describe('a member with "learnAddress": "always"', () => {
  async function setUpRoamer(serverPorts: number, keyFile?: string) {
    const client = async (ssrc: number) =>
      openClient(ssrc, keyFile ? await openProtection(keyFile, { stateFolder: scratchFolder() }) : undefined);
    const other = await client(2);
    const ports = (await freePorts(serverPorts)).map(String);
    const roamer = { ssrc: 1, userId: "sip:roamer@fire.example", learnAddress: "always" as const };
    const calls = [{ call: "c", members: [roamer, other.member] }];
    const server = await runServer({ listen: ports.join("/"), keyFile, calls });
    return { client, other, roamer, server, to: { speech: ports[0], floor: ports.at(-1)! } };
  }

  it.each([
    [1, "one port"],
    [2, "one port"],
    [2, "two ports"],
    [2, "speech"],
    [2, "floor"],
  ] as const)("is followed by a server with %i ports, when it moves %s", async (serverPorts, moving) => {
    const { client, other, server, to } = await setUpRoamer(serverPorts);
    let [speech, floor] = await Promise.all([client(1), client(1)]);
    let marks = 0;
    async function settle() {
      for (const port of Object.values(to)) other.raw(port, Uint8Array.of(1));
      marks += 2;
      await eventually(() => expect(server.dropped).toEqual({ malformed: marks }));
    }
    for (let move = 0; move < 3; move++) {
      if (moving !== "floor") speech = await client(1);
      if (moving !== "speech") floor = moving === "one port" ? speech : await client(1);
      for (const [side, socket] of [
        ["speech", speech],
        ["floor", floor],
      ] as const) {
        socket.raw(to[side], emptyReport(1));
        await settle();
      }
      speech.speech.length = floor.messages.length = 0;
      other.send(to.floor, "Floor Request");
      await settle();
      other.talk(to.speech);
      await settle();
      other.send(to.floor, "Floor Release");
      await eventually(() => expect([floor.types(), speech.speech]).toEqual([["Taken", "Idle"], [2]]));
    }
  });

  it("is heard on when it moves in the middle of a turn", async () => {
    const { client, other, to } = await setUpRoamer(1);
    const [before, after] = await Promise.all([client(1), client(1)]);
    before.send(to.floor, "Floor Request");
    before.talk(to.speech);
    after.talk(to.speech);
    after.send(to.floor, "Floor Release");
    await eventually(() => expect([other.speech, after.types()]).toEqual([[1, 1], ["Idle"]]));
  });

  it("is not moved by a packet without the key, or by a repeated one", async () => {
    const keyFile = join(scratchFolder(), "call.key");
    writeFileSync(keyFile, "5a".repeat(28));
    vi.stubEnv("STATE_DIRECTORY", scratchFolder());
    onTestFinished(() => void vi.unstubAllEnvs());
    const { client, other, server, to } = await setUpRoamer(1, keyFile);
    const [member, keyless] = await Promise.all([client(1), openClient(1)]);
    keyless.raw(to.floor, member.send(to.floor, "Floor Release"));
    keyless.send(to.floor, "Floor Request");
    other.send(to.floor, "Floor Request");
    other.talk(to.speech);
    await eventually(() => expect(member.speech).toEqual([2]));
    expect([server.dropped, keyless.messages]).toEqual([{ replayed: 1, unprotected: 1 }, []]);
  });

  it("shares its SSRC with nobody whose address is to be learned, until it leaves", async () => {
    const { client, roamer, server, to } = await setUpRoamer(1);
    const member = await client(1);
    member.send(to.floor, "Floor Request");
    await eventually(() => expect(member.types()).toEqual(["Granted"]));
    await server.command({ in: "call-start", call: "d" });
    const joinAnother = () => server.command({ in: "join", call: "d", ...roamer, learnAddress: true });
    await expect(joinAnother()).rejects.toThrow(/call "c" has a peer with the same SSRC/);
    await server.command({ in: "leave", call: "c", ssrc: 1 });
    await joinAnother();
  });
});
