import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import type { LinkOptions, Traffic } from "../../../src/net/link.js";
import { namespace } from "../../handset/support/namespaces.js";
import type { Calls } from "./agent.js";
import { type Extras, linkOptions } from "./links.js";

const AGENT = [process.execPath, "--import=tsx", fileURLToPath(new URL("agent.ts", import.meta.url))];

/** Within the 5 s in which a link must heal. */
export const soon = <T>(read: () => T) => expect.poll(read, { timeout: 5000, interval: 20 });

/** A network namespace in which links can be opened. `wrapper` is a command that runs the rest of its arguments. */
export async function host(wrapper: string[] = []) {
  const space = await namespace();
  space.ip("link set lo up");
  const [program, ...args] = [...space.through, ...wrapper, ...AGENT];
  const agent = spawn(program, args, { stdio: ["ignore", "inherit", "inherit", "ipc"], serialization: "advanced" });
  onTestFinished(() => void agent.kill("SIGKILL"));
  const waiting: ((reply: { result?: unknown; error?: Error }) => void)[] = [];
  agent.on("message", (reply: { ticket: number }) => waiting[reply.ticket](reply as never));

  function call<Name extends keyof Calls>(name: Name, ...args: Parameters<Calls[Name]>) {
    return new Promise<Awaited<ReturnType<Calls[Name]>>>((resolve, reject) => {
      const ticket = waiting.push(({ result, error }) => (error ? reject(error) : resolve(result as never))) - 1;
      agent.send({ ticket, name, args });
    });
  }

  async function link(kind: LinkOptions["kind"], to: string[], extras?: Extras) {
    const id = await call("open", linkOptions(kind, to, extras));
    return {
      read: () => call("read", id),
      check: () => call("check", id),
      lookUpAgain: () => call("lookUpAgain", id),
      speech: async () => (await call("read", id)).speech,
      send: (datagram: string | Uint8Array, traffic: Traffic = "speech") =>
        call("send", id, traffic, Buffer.from(datagram as string)),
    };
  }
  return { ...space, call, link };
}
type Namespace = Awaited<ReturnType<typeof namespace>>;
export type Host = Awaited<ReturnType<typeof host>>;
export type RemoteLink = Awaited<ReturnType<Host["link"]>>;

export const twoHosts = () => Promise.all([host(), host()]);

/** The interface `lanN` at both ends, with 10.0.N.x and fd0N::x, where x is 1 for `a` and 2 for `b`. */
export function cable(a: Namespace, b: Namespace, n = 0) {
  const name = `lan${n}`;
  a.ip(`link add name ${name} type veth peer name ${name} netns ${b.pid}`);
  [a, b].forEach((end, index) => {
    const sixes = [`fd0${n}::`, "fe80::"].map((prefix) => `address add ${prefix}${index + 1}/64 dev ${name} nodad`);
    end.ip(`link set ${name} addrgenmode none`, `address add 10.0.${n}.${index + 1}/24 dev ${name}`, ...sixes);
    end.ip(`link set ${name} up`);
  });
}

export async function healthy(...links: RemoteLink[]) {
  for (const link of links) await soon(link.check).toBeUndefined();
}

let words = 0;

/** Each hears the other, by the first datagram. */
export async function converse(a: RemoteLink, b: RemoteLink) {
  await healthy(a, b);
  for (const [talker, listener] of [
    [a, b],
    [b, a],
  ]) {
    const word = `word ${++words}`;
    await talker.send(word);
    await soon(listener.speech).toContain(word);
  }
}
