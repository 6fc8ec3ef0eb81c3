// What a static memory plan needs, asked of the built modules.

import { Limit } from "../../../assembly/abi.js";
import type { ModuleExports } from "../../core/instance.js";
import type { RadioExports } from "../../core/radio.js";
import { instantiate } from "../../modules.js";

export interface MemoryPlan {
  memoryStart: Record<"radio" | "server" | "calls", number>;
  /** A radio takes `base` bytes, and `perPlace` more for each place in its queue. */
  radioSize: { base: number; perPlace: number };
}

export async function readMemoryPlan(): Promise<MemoryPlan> {
  const radio = (await instantiate("radio.wasm")).exports as unknown as RadioExports;
  const server = (await instantiate("server.wasm")).exports as unknown as ModuleExports;
  const calls = (await instantiate("calls.wasm")).exports as unknown as ModuleExports;
  const base = radio.radioSize(0);
  const perPlace = (radio.radioSize(Limit.QueueCapacity) - base) / Limit.QueueCapacity;
  return {
    memoryStart: { radio: radio.memoryStart(), server: server.memoryStart(), calls: calls.memoryStart() },
    radioSize: { base, perPlace },
  };
}
