import { writeFileSync } from "node:fs";
import { builtFile } from "../../modules.js";
import { readAbi } from "./abi.js";
import { headerText } from "./header.js";

writeFileSync(builtFile("mcptt_floor.h"), headerText(readAbi()));
