// The user's own commands, which start a radio and work its button. Nothing from a scenario is pasted into them.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { InputError } from "../../core/errors.js";
import type { OpenDevice } from "./device.js";

const PRESS_MS = 10_000;
const START_MS = 60_000;
const STOP_MS = 3000;

export interface Program {
  /** Resolves when it first prints, or ends well. */
  ready: Promise<void>;
  /** Resolves when it ends well, or is stopped. */
  ended: Promise<void>;
  write(line: string): void;
  stop(): Promise<void>;
}

/** Runs `command` in a process group of its own, so that stopping it also stops what it started. */
function launch(flag: string, command: string, env: object = {}): Program {
  const child = spawn(command, { shell: true, detached: true, env: { ...process.env, ...env } });
  let complaint = "";
  let stopped = false;
  child.stdin.on("error", () => undefined); // Its end is reported.
  child.stderr.on("data", (chunk: Buffer) => (complaint = (complaint + chunk.toString()).slice(-1000)));
  const closed = once(child, "close");
  const ended = once(child, "exit").then(([status, signal]) => {
    if (status === 0 || stopped) return;
    throw new InputError(`${flag} ended with ${signal ?? `status ${status}`}${complaint && `: ${complaint.trim()}`}`);
  });
  const ready = Promise.race([once(child.stdout, "data").then(() => undefined), ended]);
  ready.catch(() => undefined); // Whoever does not wait for it waits for `ended`.

  function signalGroup(signal: NodeJS.Signals): void {
    try {
      if (child.pid) process.kill(-child.pid, signal);
    } catch {
      // It has ended already.
    }
  }

  async function stop(): Promise<void> {
    stopped = true;
    signalGroup("SIGTERM");
    const force = setTimeout(() => {
      signalGroup("SIGKILL");
      for (const pipe of child.stdio) pipe?.destroy();
    }, STOP_MS);
    await closed;
    clearTimeout(force);
  }

  return { ready, ended, write: (line) => void child.stdin.write(`${line}\n`), stop };
}

async function waitFor(program: Program, goal: Promise<void>, signal: AbortSignal, failure: string): Promise<void> {
  const givenUp = signal.aborted ? Promise.resolve() : once(signal, "abort");
  try {
    await Promise.race([goal, givenUp.then(() => Promise.reject(new InputError(failure)))]);
  } catch (error) {
    await program.stop();
    throw error;
  }
}

export async function startRadio(command: string, env: object, signal?: AbortSignal): Promise<Program> {
  const program = launch("--start", command, env);
  const patience = new AbortController();
  const giveUp = (): void => patience.abort();
  const timer = setTimeout(giveUp, START_MS);
  signal?.addEventListener("abort", giveUp);
  try {
    await waitFor(program, program.ready, patience.signal, "--start neither printed a line nor ended");
    return program;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", giveUp);
  }
}

/** The same device, with commands in place of its own way to work the button. */
export function withButtonCommands(open: OpenDevice, commands: { press: string; release: string }): OpenDevice {
  let previous = Promise.resolve();
  async function run(name: keyof typeof commands): Promise<void> {
    const program = launch(`--${name}`, commands[name]);
    await waitFor(program, program.ended, AbortSignal.timeout(PRESS_MS), `--${name} took over ${PRESS_MS} ms`);
  }
  function setButton(down: boolean): Promise<void> {
    const next = (): Promise<void> => run(down ? "press" : "release");
    return (previous = previous.then(next, next));
  }
  return async (...details) => ({ ...(await open(...details)), setButton });
}
