import { describe, expect, it, onTestFinished, vi } from "vitest";
import { type ChannelOptions, openChannel } from "../../src/net/channel.js";
import { freePorts } from "../support/udp.js";

async function open(options: ChannelOptions = {}) {
  const heard: number[] = [];
  const faults: string[] = [];
  const channel = await openChannel(options, {
    datagram: (datagram) => heard.push(datagram[0]),
    fault: (error) => faults.push(error.message),
  });
  onTestFinished(() => channel.close());
  return { ...channel, heard, faults };
}
const eventually = (read: () => unknown) => expect.poll(read, { timeout: 20_000 });

describe("a UDP channel", () => {
  it("listens on loopback unless told otherwise", async () => expect((await open()).local.host).toBe("127.0.0.1"));

  it("reaches every peer, also past one that nobody listens on", async () => {
    const [first, second] = [await open(), await open()];
    const [port] = await freePorts(1);
    const sender = await open({ to: [first.local, { host: "localhost", port }, second.local] });
    for (const byte of [1, 2, 3]) sender.send(Uint8Array.of(byte));
    await eventually(() => [...first.heard, ...second.heard]).toEqual([1, 2, 3, 1, 2, 3]);
  });

  it("has sent a datagram by the time that send returns", async () => {
    const peer = await open();
    const sender = await open({ to: [peer.local] });
    sender.send(Uint8Array.of(7));
    sender.close();
    sender.send(Uint8Array.of(8));
    await eventually(() => peer.heard).toEqual([7]);
  });

  it("reports what the system will not send, and goes on", async () => {
    const peer = await open();
    const sender = await open({ to: [peer.local] });
    sender.send(new Uint8Array(70_000));
    sender.sendTo(Uint8Array.of(1), { host: "127.0.0.1", port: 0 });
    sender.send(Uint8Array.of(2));
    await vi.waitFor(() => expect([peer.heard, sender.faults.length]).toEqual([[2], 2]), 20_000);
    expect(sender.faults.join()).toMatch(/cannot send to 127.0.0.1:\d+: message too long/);
  });

  it("says how to mend a port in use", async () => {
    await expect(open({ listen: (await open()).local })).rejects.toThrow(/address already in use; .* choose another/);
  });

  it("refuses a mix of IPv4 and IPv6", async () => {
    const options = { listen: { host: "127.0.0.1", port: 0 }, to: [{ host: "::1", port: 9 }] };
    await expect(open(options)).rejects.toThrow(/IPv4 or IPv6, not both/);
  });
});
