// Hosts on one Ethernet, each in a network namespace. None has a name or a way out, and all vanish with this process.

import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { type Need, tool } from "../../support/needs.js";

export const namespaceNeeds: Need[] = [
  ...["ip", "nft", "nsenter"].map(tool),
  { name: "the right to make network namespaces", present: spawnSync("unshare", ["--net", "true"]).status === 0 },
];

export async function namespace() {
  const holder = spawn("unshare", ["--net", "sh", "-c", "echo ready; exec cat"]);
  onTestFinished(() => void holder.stdin.end());
  await once(holder.stdout, "data");
  const through = ["nsenter", `--target=${holder.pid}`, "--net"];
  const feed = (command: string[], input: string) =>
    execFileSync(through[0], [...through.slice(1), ...command], { input, encoding: "utf8" });
  return {
    pid: holder.pid,
    through,
    ip: (...lines: string[]) => feed(["ip", "-batch", "-"], lines.join("\n")),
    nft: (script: string) => feed(["nft", "-f", "-"], script),
    run: (...command: string[]) => feed(command, ""),
  };
}

/** Host n has the interface `air`, with 10.0.0.n and fd00::n. */
export async function ethernet(count: number) {
  const hub = await namespace();
  hub.ip("link add hub up type bridge mcast_snooping 0");
  const hosts = await Promise.all(Array.from({ length: count }, namespace));
  return hosts.map((host, index) => {
    const n = index + 1;
    hub.ip(`link add port${n} up master hub type veth peer name air netns ${host.pid}`);
    host.ip(`address add 10.0.0.${n}/24 dev air`, `address add fd00::${n}/64 dev air nodad`, "link set air up");
    return { ...host, address: `10.0.0.${n}` };
  });
}
