// The instructions that the codec takes on x86-64. docs/performance.md gives the method.

import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { EXPLICIT_CHECKS, buildNative } from "../../src/lab/engines/wasm2c.js";
import type { Figure } from "./benchmark.js";

/** The MCOP SDK's C codec: callgrind, gcc 12.2 -O2, allocator included. */
const BASELINE = {
  Request: { decode: 2912, encode: 3382 },
  Taken: { decode: 3399, encode: 3864 },
  Granted: { decode: 2783, encode: 3182 },
};

export interface CodecCase {
  name: keyof typeof BASELINE;
  hex: string;
  allocations: number;
  encode: number;
  /** decodeMessage alone: every field is validated, and its address is in the record. */
  index: number;
  /** The same, and every value is then copied into a struct. */
  decode: number;
}

export async function countCodec(flags: string[]): Promise<CodecCase[]> {
  const folder = await mkdtemp(join(tmpdir(), "mcptt-"));
  try {
    const host = fileURLToPath(new URL("codec.c", import.meta.url));
    const program = await buildNative("radio", folder, "gcc", ["-O2", ...flags, host]);
    const dumps = join(folder, "callgrind");
    const options = ["--tool=callgrind", "--toggle-collect=counted_*", `--callgrind-out-file=${dumps}`];
    const { stdout } = await promisify(execFile)("valgrind", [...options, program]);
    const [{ rounds }, ...cases] = JSON.parse(`[${stdout.trim().replaceAll("\n", ",")}]`);
    const count = async (dump: number) => {
      const total = Number(/^totals: (\d+)/m.exec(await readFile(`${dumps}.${dump}`, "utf8"))?.[1]);
      if (!total) throw new Error("callgrind counted nothing");
      return total / rounds;
    };
    return await Promise.all(
      cases.map(async (each, index) => ({
        ...each,
        encode: await count(3 * index + 1),
        decode: await count(3 * index + 2),
        index: await count(3 * index + 3),
      })),
    );
  } finally {
    await rm(folder, { recursive: true });
  }
}

const JOBS = [
  { job: "index", baseline: "decode", title: "decode in place" },
  { job: "decode", baseline: "decode", title: "decode to a struct" },
  { job: "encode", baseline: "encode", title: "encode" },
] as const;

export function figuresOf(cases: CodecCase[], checks: string): Figure[] {
  const instructions = JOBS.flatMap(({ job, baseline, title }) =>
    cases.map((each) => ({
      name: `${title}, ${each.name}, ${checks} (${(BASELINE[each.name][baseline] / each[job]).toFixed(1)}×)`,
      value: each[job],
      unit: "instructions",
      atMost: Math.floor(BASELINE[each.name][baseline] / 10),
    })),
  );
  const value = cases.reduce((sum, each) => sum + each.allocations, 0);
  return [...instructions, { name: `heap allocations, ${checks}`, value, unit: "calls", atMost: 0 }];
}

export async function measure(): Promise<Figure[]> {
  const [guarded, compared] = await Promise.all([countCodec([]), countCodec([EXPLICIT_CHECKS])]);
  return [...figuresOf(guarded, "guard pages"), ...figuresOf(compared, "explicit checks")];
}
