import { Instance } from "../instance.js";
import { ControlCodec } from "./codec.js";
import type { CallsExports } from "./exports.js";
import type { MachineConfig } from "./inputs.js";
import { type Machine, WasmMachine } from "./machine.js";
import { type CallControl, type CallControlHost, WasmCallControl } from "./monp/call-control.js";
import { CallCodec } from "./monp/codec.js";
import type { CallControlConfig } from "./monp/inputs.js";

/** An instance of calls.wasm: the codecs of MCPC, MCMC and call control, and any number of machines. */
export interface CallsCore {
  decode: ControlCodec["decode"];
  encode: ControlCodec["encode"];
  /** Throws an InputError that names a wrong setting. */
  createMachine(config: MachineConfig): Machine;
  decodeCall: CallCodec["decode"];
  encodeCall: CallCodec["encode"];
  /** Throws an InputError that names a wrong setting. */
  createCallControl(config: CallControlConfig, host: CallControlHost): CallControl;
}

/** Binds an instance that any engine made from calls.wasm. The module has no imports. */
export function bindCallsCore({ exports }: Pick<WebAssembly.Instance, "exports">): CallsCore {
  const instance = new Instance<CallsExports>(exports);
  const codec = new ControlCodec(instance);
  const callCodec = new CallCodec(instance);
  return {
    decode: (datagram) => codec.decode(datagram),
    encode: (message) => codec.encode(message),
    createMachine: (config) => new WasmMachine(instance, codec, config),
    decodeCall: (datagram) => callCodec.decode(datagram),
    encodeCall: (message) => callCodec.encode(message),
    createCallControl: (config, host) => new WasmCallControl(instance, callCodec, config, host),
  };
}
