// Runs inside a network namespace, and holds links and servers there for a test.

import { type UdpServerConfig, startServer } from "../../../src/index.js";
import { type Link, type LinkOptions, type Traffic, linkOpener } from "../../../src/net/link.js";
import { recorder } from "./links.js";

const open = linkOpener();
const held: { link: Link; log: ReturnType<typeof recorder>["log"] }[] = [];

const calls = {
  async open(options: LinkOptions) {
    const { listener, log } = recorder();
    return held.push({ link: await open(options, listener), log }) - 1;
  },
  read(id: number) {
    const { link, log } = held[id];
    return { ...log, fault: link.fault, listen: link.listen, to: link.to };
  },
  /** The fault as it stands when `check` returns. */
  check(id: number) {
    held[id].link.check();
    return held[id].link.fault;
  },
  send: (id: number, traffic: Traffic, datagram: Uint8Array) => held[id].link.send(traffic, datagram),
  lookUpAgain: (id: number) => held[id].link.lookUpAgain(),
  serve: async (config: UdpServerConfig) => void (await startServer(config)),
};
export type Calls = typeof calls;

process.on("message", async ({ ticket, name, args }: { ticket: number; name: keyof Calls; args: unknown[] }) => {
  try {
    process.send!({ ticket, result: await Reflect.apply(calls[name], undefined, args) });
  } catch (error) {
    process.send!({ ticket, error });
  }
});
process.on("disconnect", () => process.exit());
