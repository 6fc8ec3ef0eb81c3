import { native } from "../engines/native.js";
import { polywasm } from "../engines/polywasm.js";
import { wasm3 } from "../engines/wasm3.js";
import { openQemuPlayer } from "../board/player.js";
import type { TargetPlayer } from "./lines.js";
import { createTracePlayer, playerOn } from "./player.js";

export interface Target {
  summary: string;
  /** `image` is the firmware for a target that runs one. */
  open(config: Record<string, unknown>, image?: string): Promise<TargetPlayer>;
}

/** Where `mcptt replay` can run the module. */
export const targets = new Map<string, Target>([
  [
    "node",
    { summary: "Node's own engine (the default)", open: (config) => createTracePlayer(config, { events: true }) },
  ],
  ["native", { summary: "machine code from wasm2c; needs wabt and gcc", open: (config) => playerOn(native, config) }],
  ["polywasm", { summary: "an independent engine, in JavaScript", open: (config) => playerOn(polywasm, config) }],
  [
    "wasm3",
    {
      summary: "an interpreter for microcontrollers; needs gcc, and npm or $WASM3",
      open: (config) => playerOn(wasm3, config),
    },
  ],
  ["qemu", { summary: "the firmware on an emulated board", open: openQemuPlayer }],
]);
