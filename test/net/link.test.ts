import { describe, expect, it, onTestFinished } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { type LinkOptions, linkOpener } from "../../src/net/link.js";
import { emptyReport } from "../../src/net/probe.js";
import { portableStack } from "../../src/net/sockets/portable.js";
import { systemStack } from "../../src/net/sockets/stack.js";
import { freePorts } from "../support/udp.js";
import { type Extras, linkOptions, recorder } from "./support/links.js";

const eventually = (read: () => unknown) => expect.poll(read, { timeout: 20_000, interval: 5 });

function handset(chooseStack = systemStack) {
  const open = linkOpener(chooseStack);
  return async (kind: LinkOptions["kind"], to: string[], extras?: Extras) => {
    const { listener, log } = recorder();
    const link = await open(linkOptions(kind, to, extras), listener);
    onTestFinished(() => link.close());
    return { link, log, say: (text: string) => link.send("speech", Buffer.from(text)) };
  };
}

describe.each([
  ["the system's sockets", systemStack],
  ["Node's sockets", () => ({ stack: portableStack })],
])("a link on %s", (_, stack) => {
  it("shares a port with others, of which each gets what is its own", async () => {
    const listen = String((await freePorts(1))[0]);
    const [server, peer, visitor] = await Promise.all([1, 2, 3].map(() => handset(stack)("peers", [listen])));
    const open = handset(stack);
    const onNetwork = await open("server", [server.link.listen.replace("127.0.0.1", "localhost")], { listen });
    const direct = await open("peers", [peer.link.listen], { listen });
    for (const [name, { say }] of Object.entries({ server, peer, visitor })) say(name);
    await eventually(() => [onNetwork.log.speech, direct.log.speech]).toEqual([["server"], ["peer", "visitor"]]);

    direct.link.close();
    for (const text of ["\r\n", "visitor"]) visitor.say(text);
    server.say("again");
    await eventually(() => onNetwork.log).toMatchObject({ speech: ["server", "again"], strangers: 1, changes: 0 });
    onNetwork.link.close();
    expect((await handset(stack)("peers", [], { listen })).link.fault).toBeUndefined();
  });

  it("tells floor control from speech by the port, or on one port by the packet", async () => {
    const ports = await freePorts(3);
    for (const listen of [`${ports[0]}/${ports[1]}`, `${ports[2]}`]) {
      const { log } = await handset(stack)("peers", [], { listen });
      const { link, say } = await handset(stack)("peers", [listen]);
      say("speech");
      link.send("floor", emptyReport(1));
      link.close();
      say("after the close");
      await eventually(() => [log.speech, log.floor.length]).toEqual([["speech"], 1]);
    }
  });

  it("only warns of a datagram that is too long", async () => {
    const peer = await handset(stack)("peers", []);
    const { link, log, say } = await handset(stack)("peers", [peer.link.listen]);
    link.send("speech", new Uint8Array(70_000));
    say("next");
    await eventually(() => [peer.log.speech, log.warnings]).toEqual([["next"], [expect.stringMatching(/too long/)]]);
    expect(link.fault).toBeUndefined();
  });

  it("refuses what waiting cannot mend, and keeps no port", async () => {
    const open = handset(stack);
    const taken = (await handset(stack)("peers", [])).link.listen.split(":")[1];
    const [free] = await freePorts(1);
    for (const [opening, message] of [
      [() => open("peers", ["9"], { listen: `${free}/${taken}` }), /address already in use; .* choose another/],
      [() => open("peers", ["[::1]:9"], { listen: "0" }), /IPv4 or IPv6, not both/],
      [() => open("peers", ["9", "[::1]:9"]), /IPv4 or IPv6, not both/],
      [() => open("server", ["192.0.2.1:9"], { listen: "5004" }), /listen on 0.0.0.0:5004/],
      [() => open("peers", ["9", "239.1.2.3:9"]), /group 239.1.2.3:9 cannot go with peers/],
    ] as const) {
      const error = await opening().catch((thrown) => thrown);
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(message);
    }
    await handset(stack)("peers", [], { listen: String(free) });
  });
});

it.runIf(process.platform === "linux")("a link learns of a closed floor port, and loses nothing by it", async () => {
  const [speech, floor, listen] = (await freePorts(3)).map(String);
  const open = handset();
  const peer = await handset()("peers", [listen]);
  const client = await open("server", [`${speech}/${floor}`], { listen });
  const direct = await open("peers", [peer.link.listen, floor], { listen });
  for (const round of [1, 2]) {
    client.say("a server that is down altogether");
    client.link.send("floor", emptyReport(1));
    await eventually(() => client.log.refusals).toBe(round);
  }
  for (const text of ["one", "two"]) direct.say(text);
  peer.say("three");
  await eventually(() => [peer.log.speech, direct.log.speech]).toEqual([["one", "two"], ["three"]]);
  expect([client.link.fault, direct.link.fault, direct.log.refusals]).toEqual([undefined, undefined, 0]);
  await eventually(() => direct.log.warnings).toEqual([`nothing listens on 127.0.0.1:${floor}`]);
  expect([client.link.farFault, direct.link.farFault]).toEqual([undefined, undefined]);
});

it.runIf(process.platform === "linux").each(["server", "peers"] as const)(
  "a link to its %s knows for how long the speech port is closed",
  async (kind) => {
    const [speech, floor] = (await freePorts(2)).map(String);
    await handset()("peers", [], { listen: floor });
    const { link, log, say } = await handset()(kind, [`${speech}/${floor}`]);
    say("to nobody");
    await eventually(() => [log.changes, link.farFault]).toEqual([1, expect.stringContaining(`127.0.0.1:${speech}`)]);
    await handset()("peers", [], { listen: speech });
    await eventually(() => (link.check(), link.farFault)).toBeUndefined();
    expect([link.fault, log.refusals]).toEqual([undefined, 0]);
  },
);
