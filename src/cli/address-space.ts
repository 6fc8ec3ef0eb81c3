// Node reserves 10 GiB of addresses for each WebAssembly memory, which `ulimit -v` forbids. A flag turns that off, but
// only when Node starts. So under such a limit the command starts itself again.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { SMALL_RESERVATIONS } from "../modules.js";
import { SIGNALS } from "./signals.js";

/** For a dozen memories. */
const ENOUGH_BYTES = 128 * 2 ** 30;
const RESTARTED = "MCPTT_RESTARTED";

function addressLimit(): number {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

export function needsRestart(): boolean {
  const { NODE_OPTIONS = "", NOTIFY_SOCKET } = process.env;
  const hasFlag = [...process.execArgv, NODE_OPTIONS].some((given) => given.includes(SMALL_RESERVATIONS));
  // A service manager listens only to the process that it started.
  return !hasFlag && NOTIFY_SOCKET === undefined && addressLimit() < ENOUGH_BYTES;
}

/** Resolves to the exit status of the new process. */
export async function restart(): Promise<number> {
  const child = spawn(process.execPath, [SMALL_RESERVATIONS, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ["inherit", "inherit", "inherit", "ipc"],
    env: { ...process.env, [RESTARTED]: "1" },
  });
  const forward = (signal: NodeJS.Signals): void => void child.kill(signal);
  for (const signal of SIGNALS) process.on(signal, forward);
  const [status, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals | null];
  for (const each of SIGNALS) process.off(each, forward);
  if (signal) process.kill(process.pid, signal);
  return status ?? 1;
}

/** If the first process is killed, the second must not stay on the air. */
export function followFirstProcess(): void {
  if (!process.env[RESTARTED] || !process.channel) return;
  process.env[RESTARTED] = "";
  process.on("disconnect", () => process.kill(process.pid, "SIGTERM"));
  process.channel.unref();
}
