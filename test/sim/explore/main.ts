// npm run explore -- [DEPTH]

import { readFileSync } from "node:fs";
import { builtFile } from "../../../src/modules.js";
import { LAYOUTS } from "./casts.js";
import { explore } from "./search.js";

const depth = Number(process.argv[2] ?? 5);
if (!Number.isInteger(depth) || depth < 1) {
  console.error("Usage: npm run explore -- [DEPTH]");
  process.exit(2);
}

const module = new WebAssembly.Module(readFileSync(builtFile("radio.wasm")));
let total = 0;
let mostOutputs = 0;
for (const [layoutName, layout] of Object.entries(LAYOUTS)) {
  for (const [castName, cast] of Object.entries(layout.casts)) {
    for (const [openingName, opening] of Object.entries(layout.openings)) {
      const { states, violation, ...finding } = explore(new WebAssembly.Instance(module), layout, cast, opening, depth);
      total += states;
      mostOutputs = Math.max(mostOutputs, finding.mostOutputs);
      console.log(`${String(states).padStart(9)} states  ${layoutName}; ${castName}; ${openingName}`);
      if (!violation) continue;
      console.log(`FAILED: ${violation.fault}, after: ${violation.path.join(", ")}`);
      process.exitCode = 1;
    }
  }
}
console.log(`${String(total).padStart(9)} states within ${depth} steps; at most ${mostOutputs} outputs for one input`);
