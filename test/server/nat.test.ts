import { describe, expect, it } from "vitest";
import { writeRtp } from "../../src/media/rtp.js";
import { emptyReport } from "../../src/net/probe.js";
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
