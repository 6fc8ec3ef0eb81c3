import { Codec } from "./codec.js";
import { Instance } from "./instance.js";
import type { RadioConfig } from "./radio-config.js";
import { type Radio, type RadioExports, WasmRadio } from "./radio.js";

/** An instance of radio.wasm: the codec, and any number of radios. */
export interface RadioCore {
  decode: Codec["decode"];
  encode: Codec["encode"];
  /** Throws an InputError that names a wrong setting. */
  createRadio(config: RadioConfig): Radio;
}

/** Binds an instance that any engine made from radio.wasm. The module has no imports. */
export function bindRadioCore({ exports }: Pick<WebAssembly.Instance, "exports">): RadioCore {
  const instance = new Instance<RadioExports>(exports);
  const codec = new Codec(instance);
  return {
    decode: (datagram) => codec.decode(datagram),
    encode: (message) => codec.encode(message),
    createRadio: (config) => new WasmRadio(instance, codec, config),
  };
}
