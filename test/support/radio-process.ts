import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished, vi } from "vitest";
import { WavWriter } from "../../src/media/wav-writer.js";
import { cliPath, scratchFolder } from "./cli.js";

/** The path of a new file, for `--microphone`. */
export function wavFile(sound: Int16Array) {
  const path = join(scratchFolder(), "said.wav");
  const writer = new WavWriter(path);
  writer.write(sound);
  writer.close();
  return path;
}

interface Launch {
  env?: Record<string, string>;
  /** A command that runs the rest, such as nsenter. */
  through?: string[];
  nodeFlags?: string[];
}

/** Starts the built `mcptt radio --json`, with no sound unless `flags` give some, and waits until it is in its call. */
export async function radioProcess(name: string, flags: string[], { env, through = [], nodeFlags = [] }: Launch = {}) {
  const defaults = ["--json", `--user-id=sip:${name}@example`, "--microphone=none", "--speaker=none"];
  const [command, ...args] = [...through, process.execPath, ...nodeFlags, cliPath, "radio", ...defaults, ...flags];
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill("SIGKILL"));
  const events: Record<string, unknown>[] = [];
  let errors = "";
  createInterface(child.stdout).on("line", (line) => events.push(JSON.parse(line)));
  child.stderr.on("data", (text) => (errors += text));
  child.stdin.on("error", () => undefined);
  const ended = once(child, "close").then(([status]) => ({ status, errors }));

  const matching = (wanted: object, from = 0) =>
    events.slice(from).filter((event) => Object.entries(wanted).every(([key, value]) => event[key] === value));
  const radio = {
    child,
    events,
    ended,
    matching,
    say: (...commands: string[]) => void child.stdin.write(commands.map((line) => `${line}\n`).join("")),
    quit: () => (radio.say("quit"), ended),
    /** The first such event, from the one numbered `from` on. */
    until: (wanted: object, from = 0) =>
      vi.waitFor(
        () => {
          const [found] = matching(wanted, from);
          if (found) return found;
          throw new Error(
            `${name} never told ${JSON.stringify(wanted)}\n${errors}${JSON.stringify(events.slice(-20))}`,
          );
        },
        { timeout: 20_000, interval: 10 },
      ),
  };
  await radio.until({ event: flags.includes("--pre-established") ? "standing-by" : "state" });
  return radio;
}
