import { Instance } from "../instance.js";
import { ControlCodec } from "./codec.js";
import type { CallsExports } from "./exports.js";
import type { MachineConfig } from "./inputs.js";
import { type Machine, WasmMachine } from "./machine.js";

/** An instance of calls.wasm: the codec of MCPC and MCMC, and any number of machines. */
export interface CallsCore {
  decode: ControlCodec["decode"];
  encode: ControlCodec["encode"];
  /** Throws an InputError that names a wrong setting. */
  createMachine(config: MachineConfig): Machine;
}

/** Binds an instance that any engine made from calls.wasm. The module has no imports. */
export function bindCallsCore({ exports }: Pick<WebAssembly.Instance, "exports">): CallsCore {
  const instance = new Instance<CallsExports>(exports);
  const codec = new ControlCodec(instance);
  return {
    decode: (datagram) => codec.decode(datagram),
    encode: (message) => codec.encode(message),
    createMachine: (config) => new WasmMachine(instance, codec, config),
  };
}
