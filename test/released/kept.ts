// The kept files, and the means to use them as their owner would.

import { spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { on, once } from "node:events";
import { chmodSync, cpSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { cliPath, mcptt, scratchFolder } from "../support/cli.js";

export const keptPath = (name: string) => fileURLToPath(new URL(`version-1/${name}`, import.meta.url));
export const keptText = (name: string) => readFileSync(keptPath(name), "utf8");
export const keptJson = (name: string) => JSON.parse(keptText(name));
export const jsonLines = (text: string) => text.match(/^\{.*/gm)?.map((line) => JSON.parse(line)) ?? [];

/** Runs a command that must succeed, and returns what it printed. */
export function output(args: string[], input?: string): string {
  const { status, stdout, stderr } = mcptt(args, input);
  expect(status, stderr).toBe(0);
  return stdout;
}

async function openPeer() {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  onTestFinished(() => void socket.close());
  const inbox = on(socket, "message");
  await once(socket, "listening");
  return {
    port: socket.address().port,
    send: (datagram: Uint8Array, to: string) => socket.send(datagram, Number(to.split(":")[1]), "127.0.0.1"),
    receive: async (): Promise<Buffer> => (await inbox.next()).value[0],
  };
}

/**
 * A copy to run from, since a start moves the counter. The settings name the ports 41001 to 41006; in the copy each is
 * that of a socket of the test's own, `peers[1]` to `peers[6]`.
 */
export async function install() {
  const folder = scratchFolder();
  const peers = await Promise.all(Array.from({ length: 7 }, openPeer));
  for (const name of ["settings", "keys", "state"]) cpSync(keptPath(name), join(folder, name), { recursive: true });
  for (const name of readdirSync(keptPath("keys"))) chmodSync(join(folder, "keys", name), 0o600);
  for (const name of readdirSync(keptPath("settings"))) {
    const text = keptText(`settings/${name}`).replace(/\b4100([1-6])\b/g, (_, index) => String(peers[index].port));
    writeFileSync(join(folder, "settings", name), text);
  }

  function start(command: string, settings: string, flags: string[] = [], environment: object = {}) {
    const child = spawn(process.execPath, [cliPath, command, "--config", join("settings", settings), ...flags], {
      cwd: folder,
      env: { ...process.env, STATE_DIRECTORY: "", XDG_STATE_HOME: join(folder, "state"), ...environment },
    });
    const ended = once(child, "close");
    onTestFinished(async () => void (child.kill(), await ended));
    let complaints = "";
    child.stderr.on("data", (text) => (complaints += text));
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();

    /** Skips to the next event of one of these names. */
    async function next(...names: string[]) {
      for (let line; !(line = await lines.next()).done;) {
        const event = JSON.parse(line.value);
        if (names.includes(event.event)) return event;
      }
      await ended;
      throw new Error(`it ended before "${names[0]}": ${complaints}`);
    }
    const say = (line: string) => child.stdin.write(`${line}\n`);
    return { next, say, end: () => ended.then(([status]) => ({ status, complaints })) };
  }
  return { folder, peers, start };
}
