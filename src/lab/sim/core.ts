import type { CallsCore } from "../../core/calls/calls-core.js";
import type { RadioCore } from "../../core/radio-core.js";
import { loadCallsCore, loadRadioCore } from "../../modules.js";

/** The shipped modules. Only a scenario with call control needs `calls`. */
export type SimCore = RadioCore & { calls?: CallsCore };

export async function loadSimCore(): Promise<Required<SimCore>> {
  return { ...(await loadRadioCore()), calls: await loadCallsCore() };
}

export function callsOf({ calls }: SimCore): CallsCore {
  if (!calls) throw new Error("a scenario with call control needs the core of loadSimCore");
  return calls;
}
