// `npm run bench [NAME...]` prints each figure beside its target, and fails if one is missed.

import { type Benchmark, type Figure, meetsTarget } from "./benchmark.js";

const BENCHMARKS: Record<string, () => Promise<Benchmark>> = {
  capture: () => import("./capture.js"),
  view: () => import("./view.js"),
  codec: () => import("./codec.js"),
  engines: () => import("./engines.js"),
  server: () => import("./server.js"),
  keys: () => import("./keys.js"),
  "cortex-m3": () => import("./cortex-m3.js"),
  battery: () => import("./battery.js"),
  "sound-card": () => import("./sound-card.js"),
  "mouth-to-ear": () => import("./mouth-to-ear.js"),
  access: () => import("./access.js"),
};

const format = (value: number) => value.toLocaleString("en-US", { maximumFractionDigits: 2 });

function row(figure: Figure) {
  const { name, value, unit, atMost, atLeast } = figure;
  const target = [
    atLeast === undefined ? "" : `at least ${format(atLeast)}`,
    atMost === undefined ? "" : `at most ${format(atMost)}`,
    meetsTarget(figure) ? "" : "MISSED",
  ];
  return `  ${name.padEnd(64)} ${format(value).padStart(10)} ${unit.padEnd(14)} ${target.filter(Boolean).join(", ")}`;
}

const known = Object.keys(BENCHMARKS);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = chosen.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${known.join(", ")}`);
  process.exit(2);
}

for (const name of chosen) {
  console.log(name);
  try {
    const figures = await (await BENCHMARKS[name]()).measure();
    for (const figure of figures) console.log(row(figure).trimEnd());
    if (!figures.every(meetsTarget)) process.exitCode = 1;
  } catch (error) {
    console.error(`  could not run: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
