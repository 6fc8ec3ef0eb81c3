// The instructions that the codec takes on x86-64. docs/contributing/performance.md gives the method.

import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { MessageRecord } from "../../assembly/abi.js";
import type { CodecExports } from "../../src/core/instance.js";
import { EXPLICIT_CHECKS, buildNative } from "../../src/lab/engines/wasm2c.js";
import { instantiate } from "../../src/modules.js";
import { referenceLines } from "../support/reference.js";
import type { Figure } from "./benchmark.js";

/** With the instructions that decoding takes in a plain C decoder, and in the MCOP SDK. */
interface Packet {
  name: string;
  hex: string;
  plainC: number;
  mcop: number | null;
}

/** The MCOP SDK's encoder: callgrind, gcc 12.2 -O2, allocator included. */
const MCOP_ENCODER = { Request: 3103, Taken: 3585, Granted: 2909 };

/** The decoded record that V8 gives, at the addresses that codec.c uses. */
async function recordOnV8(hex: string) {
  const [record, packet] = [1024, 4096];
  const { memory, decodeMessage } = (await instantiate("radio.wasm")).exports as unknown as CodecExports;
  const bytes = Buffer.from(memory.buffer);
  decodeMessage(record, packet, bytes.write(hex, packet, "hex"));
  return bytes.toString("hex", record, record + MessageRecord.Size);
}

async function runJobs(packets: Packet[], flags: string[]) {
  const folder = await mkdtemp(join(tmpdir(), "mcptt-"));
  try {
    const host = fileURLToPath(new URL("codec.c", import.meta.url));
    const program = await buildNative("radio", folder, "gcc", ["-O2", ...flags, host]);
    const dumps = join(folder, "callgrind");
    const options = ["--tool=callgrind", "--toggle-collect=counted_*", `--callgrind-out-file=${dumps}`];
    const { stdout } = await promisify(execFile)("valgrind", [...options, program, ...packets.map(({ hex }) => hex)]);
    const [{ rounds }, ...jobs] = JSON.parse(`[${stdout.trim().replaceAll("\n", ",")}]`);
    for (const [index, job] of jobs.entries()) {
      const total = Number(/^totals: (\d+)/m.exec(await readFile(`${dumps}.${index + 1}`, "utf8"))?.[1]);
      if (!total) throw new Error("callgrind counted nothing");
      job.instructions = total / rounds;
    }
    return jobs as { job: "decode" | "encode"; hex: string; allocations: number; instructions: number }[];
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** With guard pages, decoding must match plain C. Either way, both jobs must take a tenth of what MCOP's take. */
export async function countCodec(checks: "guard pages" | "explicit checks"): Promise<Figure[]> {
  const packets: Packet[] = referenceLines("vectors/benchmark-packets.jsonl");
  const jobs = await runJobs(packets, checks === "guard pages" ? [] : [EXPLICIT_CHECKS]);
  const figures: Figure[] = [];
  for (const [index, { job, hex, instructions: value }] of jobs.entries()) {
    const packet = job === "decode" ? packets[index] : packets.find((each) => each.hex === hex);
    if (!packet) throw new Error(`the encoder wrote ${hex}, which is none of the packets`);
    if (job === "decode" && hex !== (await recordOnV8(packet.hex))) throw new Error(`${packet.name} was misread`);
    const mcop = job === "decode" ? packet.mcop : MCOP_ENCODER[packet.name];
    const tenth = mcop ? Math.floor(mcop / 10) : undefined;
    const name = `${job}, ${packet.name}, ${checks}${mcop ? ` (${(mcop / value).toFixed(1)}×)` : ""}`;
    const atMost = job === "decode" && checks === "guard pages" ? packet.plainC : tenth;
    figures.push({ name, value, unit: "instructions", atMost });
  }
  const value = jobs.reduce((sum, each) => sum + each.allocations, 0);
  return [...figures, { name: `heap allocations, ${checks}`, value, unit: "calls", atMost: 0 }];
}

export async function measure(): Promise<Figure[]> {
  return (await Promise.all([countCodec("guard pages"), countCodec("explicit checks")])).flat();
}
