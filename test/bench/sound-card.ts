// How often an idle `mcptt radio` wakes with the kernel's loopback sound card, counting its arecord and aplay too.

import { setTimeout as sleep } from "node:timers/promises";
import { Machine, PRODUCT, linuxGuest } from "../devices/guest/machine.js";
import type { Figure } from "./benchmark.js";

/** V8 tidies its heap a few times after the start. */
const SETTLING_MS = 60_000;
const MEASURED_MS = 30_000;
const RADIOS = [
  { name: "idle, with the microphone open", whilePressed: false },
  { name: "idle, with whilePressed", whilePressed: true, atMost: 5 },
];

async function startRadio(machine: Machine, index: number, whilePressed: boolean): Promise<string> {
  const flags = `--user-id=sip:a@b --peer=5006 --set=microphone.whilePressed=${whilePressed}`;
  const sound = `--set=microphone.device=hw:0,1,${index} --speaker=hw:0,0,${index + RADIOS.length}`;
  const command = `node-arm64 /build/cli.js radio ${flags} ${sound} </dev/null >/dev/null 2>&1`;
  return (await machine.call("shell", `${command} & echo $!`)).trim();
}

/** A thread that goes to sleep has woken first. Throws if the radio has stopped, as it does for a lost device. */
async function sleepsOf(machine: Machine, pid: string): Promise<{ radio: number; programs: number }> {
  async function sum(pids: string): Promise<number> {
    const lines: string = await machine.call("shell", `for p in ${pids}; do grep -h ^vol /proc/$p/task/*/status; done`);
    return (lines.match(/\d+/g) ?? []).reduce((total, count) => total + Number(count), 0);
  }
  return { radio: await sum(pid), programs: await sum(`$(cat /proc/${pid}/task/${pid}/children)`) };
}

export async function measure(): Promise<Figure[]> {
  if (!linuxGuest.present) throw new Error(`it needs ${linuxGuest.name}`);
  const machine = new Machine(PRODUCT);
  try {
    await machine.boot();
    await machine.startAgent("arm64");
    await machine.call("shell", "ip link set lo up");
    const figures: Figure[] = [];
    for (const [index, { name, whilePressed, atMost }] of RADIOS.entries()) {
      const pid = await startRadio(machine, index, whilePressed);
      await sleep(SETTLING_MS);
      const before = await sleepsOf(machine, pid);
      await sleep(MEASURED_MS);
      const after = await sleepsOf(machine, pid);
      await machine.call("shell", `kill ${pid}`);
      const rate = (who: keyof typeof after) => (after[who] - before[who]) / (MEASURED_MS / 1000);
      figures.push(
        { name: `${name}: the radio`, value: rate("radio"), unit: "wake-ups/s", atMost: 5 },
        { name: `${name}: arecord and aplay`, value: rate("programs"), unit: "wake-ups/s", atMost },
      );
    }
    return figures;
  } finally {
    machine.stop();
  }
}
