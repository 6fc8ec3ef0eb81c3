// Writes build/mcptt_floor.h, and into build/kit/ the files of the kit that follow from the core.

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { makeFolder } from "../../input/files.js";
import { builtFile } from "../../modules.js";
import { readAbi } from "./abi.js";
import { declarations, interpretedDefinitions } from "./functions.js";
import { headerText } from "./header.js";
import { protocolHeader } from "./link.js";
import { readMemoryPlan } from "./memory-plan.js";
import { withMemoryMarks } from "./small.js";
import { compiledCore } from "./translate.js";

const abi = readAbi();
const plan = await readMemoryPlan();
const radio = readFileSync(builtFile("radio.wasm"));

const files = {
  "mcptt_floor.h": headerText(abi, plan),
  "kit/include/mcptt_functions.h": declarations(abi),
  "kit/core/compiled.inc.gz": gzipSync(compiledCore(abi, builtFile("radio.wasm"))),
  "kit/core/interpreted.inc": interpretedDefinitions(abi),
  "kit/firmware/protocol.h": protocolHeader(radio),
  "kit/radio-small.wasm": withMemoryMarks(radio, plan.memoryStart.radio),
};

rmSync(builtFile("kit"), { recursive: true, force: true });
for (const [name, content] of Object.entries(files)) {
  makeFolder(dirname(builtFile(name)));
  writeFileSync(builtFile(name), content);
}
