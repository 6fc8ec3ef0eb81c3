// How often the built `mcptt radio` wakes while nobody talks, as Linux counts it over all of its threads.

import { execFileSync, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePorts } from "../../src/net/free-ports.js";
import { startServer } from "../../src/server/server.js";
import type { Figure } from "./benchmark.js";

/** V8 tidies its heap a few times after the start. */
const SETTLING_MS = 30_000;
const MEASURED_MS = 60_000;
const CHANNELS = 8;

/** A thread that goes to sleep has woken first. */
function sleepsOf(pid: number) {
  const statuses = readdirSync(`/proc/${pid}/task`).map((id) => readFileSync(`/proc/${pid}/task/${id}/status`, "utf8"));
  return statuses.reduce((sum, status) => sum + Number(/^voluntary_ctxt_switches:\s+(\d+)/m.exec(status)![1]), 0);
}

/** The radio has taken a turn first, so that all that it uses has been awake. */
async function wakeUps(name: string, flags: string[], env = process.env): Promise<Figure> {
  const common = ["radio", "--user-id=sip:engine-1@fire.example", "--microphone=none", "--speaker=none"];
  const radio = spawn(process.execPath, ["build/cli.js", ...common, ...flags], {
    stdio: ["pipe", "pipe", "inherit"],
    env,
  });
  let printed = "";
  radio.stdout.on("data", (text) => (printed += text));
  try {
    await once(radio.stdout, "data", { signal: AbortSignal.timeout(SETTLING_MS) });
    radio.stdin.write("down\n");
    await sleep(1000);
    radio.stdin.write("up\n");
    await sleep(SETTLING_MS);
    const before = sleepsOf(radio.pid!);
    await sleep(MEASURED_MS);
    if (!printed.includes("go ahead") || printed.includes("LOST"))
      throw new Error(`the radio did not work:\n${printed}`);
    return { name, value: (sleepsOf(radio.pid!) - before) / (MEASURED_MS / 1000), unit: "wake-ups/s", atMost: 5 };
  } finally {
    radio.kill();
  }
}

export async function measure(): Promise<Figure[]> {
  const [port, peer, own, absent, ...others] = await freePorts(4 + CHANNELS);
  const members = [own, absent].map((at, index) => ({
    ssrc: index + 1,
    userId: `sip:${at}@example`,
    address: `${at}`,
  }));
  const server = await startServer({ listen: `127.0.0.1:${port}`, calls: [{ call: "fireground", members }] });
  const channels = others.map((listen, index) => ({ name: `crew-${index}`, listen, peers: [peer] }));
  // A peer whose port is closed would count as lost.
  const silentPeer = createSocket("udp4").bind(Number(`${peer}`.split(":").at(-1)), "127.0.0.1");
  const folder = mkdtempSync(join(tmpdir(), "mcptt-"));
  const keyFile = join(folder, "group.keys");
  try {
    execFileSync(process.execPath, ["build/cli.js", "key", "new", "gmk", keyFile]);
    return await Promise.all([
      wakeUps("idle, on one channel", [`--peer=${peer}`]),
      wakeUps("idle, following a key file", [`--peer=${peer}`, `--key-file=${keyFile}`], {
        ...process.env,
        STATE_DIRECTORY: folder,
      }),
      wakeUps(`idle, scanning ${CHANNELS} channels`, [`--set=channels=${JSON.stringify(channels)}`]),
      wakeUps("idle, checking its server in the automatic mode", [
        ...["--mode=auto", "--ssrc=1", `--listen=${own}`],
        ...[`--server=${server.listen}`, `--peer=${peer}`],
      ]),
    ]);
  } finally {
    server.close();
    silentPeer.close();
    rmSync(folder, { recursive: true });
  }
}
