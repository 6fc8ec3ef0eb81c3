import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { writeRtp } from "../../src/media/rtp.js";
import { loadServerCore } from "../../src/modules.js";
import { emptyReport } from "../../src/net/probe.js";
import { namespaceNeeds } from "../handset/support/namespaces.js";
import { PATIENT } from "../server/udp.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { tsharkFields } from "../support/tshark.js";
import { type Host, type RemoteLink, cable, converse, healthy, soon, twoHosts } from "./support/hosts.js";

const request = (await loadServerCore()).encode({ type: "Floor Request", ssrc: 1, fields: [] });
const rtp = (sequence: number) =>
  writeRtp({ marker: false, payloadType: 96, sequence, timestamp: 0, ssrc: 1, payload: new Uint8Array(60) });
const member = (ssrc: number, address: string) => ({ ssrc, userId: `sip:unit-${ssrc}@fire.example`, address });
const switchedOff = Array.from({ length: 100 }, (_, n) => `10.0.0.${100 + n}:5004`);
const FRAMES = 75;
/** What the kernel has taken before a jam shows: in the main socket, and then in a lane. */
const MOST_WAITING = 32;

async function talk(link: RemoteLink) {
  for (let frame = 0; frame < FRAMES; frame++) await Promise.all([link.send(rtp(frame)), sleep(20)]);
}
const count = (link: RemoteLink) => async () => (await link.speech()).length;
/** ARP then holds packets for longer than the test may wait for them. */
const patientArp = (end: Host) => end.ip("ntable change name arp_cache dev lan0 mcast_probes 100");

describeWith([...namespaceNeeds, ...["tc", "dumpcap", "tshark"].map(tool)], "what a link and the server send", () => {
  it("reaches a live peer past 100 that are switched off, and piles up for none", async () => {
    const [a, b] = await twoHosts();
    cable(a, b);
    patientArp(a);
    const talker = await a.link("peers", [...switchedOff, "10.0.0.2:5004"], { listen: "0.0.0.0:5004" });
    const live = await b.link("peers", ["10.0.0.1:5004"], { listen: "10.0.0.2:5004" });
    await healthy(talker, live);
    await talk(talker);
    await soon(count(live)).toBe(FRAMES);
    expect(await talker.check()).toBeUndefined();
    expect((await talker.read()).warnings).toContainEqual(expect.stringMatching(/10.0.0.100:5004: .* switched on/));

    // The extra sockets neither swallow what arrives nor let another program have the port.
    await converse(talker, live);
    await expect(a.link("group", ["239.1.2.3:5004"], { interface: "lan0" })).rejects.toThrow(/share a port/);

    b.ip("address add 10.0.0.100/24 dev lan0");
    const late = await b.link("peers", ["10.0.0.1:5004"], { listen: "10.0.0.100:5004" });
    await soon(count(late)).toBeGreaterThan(0);
    await converse(talker, late);
    expect(await count(late)()).toBeLessThanOrEqual(MOST_WAITING);
  });

  it("is dropped while the adapter is stalled, which is a fault until it moves again", async () => {
    const [a, b] = await twoHosts();
    cable(a, b);
    const [talker, listener] = await Promise.all(
      [a, b].map((end) => end.link("group", ["239.1.2.3:5004"], { interface: "lan0" })),
    );
    const shape = (verb: string, rate: string) =>
      a.run(...`tc qdisc ${verb} dev lan0 root tbf rate ${rate} burst 200 limit 1mb`.split(" "));
    await healthy(talker, listener);
    shape("add", "8bit");
    await talk(talker);
    await soon(talker.check).toMatch(/^cannot send to 239.1.2.3:5004: packets wait/);
    shape("change", "1gbit");
    await talker.send("wakes the queue", "floor");
    await converse(talker, listener);
    expect(await count(listener)()).toBeLessThanOrEqual(MOST_WAITING);
  });

  it("leaves the server by the address that each member calls, past members that are switched off", async () => {
    const [a, b] = await twoHosts();
    cable(a, b);
    patientArp(b);
    b.ip("address add 10.0.0.3/24 dev lan0");
    const members = ["10.0.0.1:6001", ...switchedOff, "10.0.0.1:6002"].map((address, n) => member(n + 1, address));
    await b.call("serve", { listen: "0.0.0.0:5004", ...PATIENT, calls: [{ call: "c", members }] });
    const talker = await a.link("server", ["10.0.0.2:5004"], { listen: "0.0.0.0:6001" });
    const listener = await a.link("server", ["10.0.0.3:5004"], { listen: "0.0.0.0:6002" });
    await healthy(talker, listener);
    await listener.send(emptyReport(members.length), "floor");
    await talker.send(request, "floor");
    await talk(talker);
    await soon(count(listener)).toBe(FRAMES);
    expect(await listener.read()).toMatchObject({ strangers: 0, floor: [expect.any(String)] });
  });

  it("carries its DSCP in a capture, on IPv4 and IPv6", async () => {
    const [a, b] = await twoHosts();
    cable(a, b);
    const links = await Promise.all([
      a.link("group", ["239.1.2.3:5001"], { interface: "lan0" }),
      a.link("group", ["[ff15::7]:5002"], { interface: "lan0", dscp: 34 }),
      a.link("peers", ["10.0.0.2:5003"], { listen: "[::]:4000", dscp: 26 }),
      a.link("peers", ["[fd00::2]:5004"], { listen: "[::]:4000" }),
      a.link("server", ["10.0.0.2:5005"], { dscp: 0 }),
    ]);
    await healthy(...links);
    const file = join(scratchFolder(), "marks.pcapng");
    const capture = spawn(b.through[0], [...b.through.slice(1), "dumpcap", "-ilan0", "-fudp", "-c7", `-w${file}`]);
    onTestFinished(() => void capture.kill());
    const finished = once(capture, "exit");
    await new Promise((started) => capture.stderr.on("data", (text) => /File: /.test(text) && started(true)));

    for (const link of links) await link.send("marked");
    const granting = (address: string) => [{ call: "c", members: [{ ...member(1, address), implicitRequest: true }] }];
    await a.call("serve", { listen: "10.0.0.1:0", ...PATIENT, calls: granting("10.0.0.2:5006") });
    await a.call("serve", { listen: "[fd00::1]:0", dscp: 40, ...PATIENT, calls: granting("[fd00::2]:5007") });
    await finished;
    const rows = tsharkFields(file, ["udp.dstport", "ip.dsfield.dscp", "ipv6.tclass.dscp"]);
    expect(rows.map((row) => row.join()).sort()).toEqual([
      "5001,46,",
      "5002,,34",
      "5003,26,",
      "5004,,46",
      "5005,0,",
      "5006,46,",
      "5007,,40",
    ]);
  });
});
