export type ModuleFile = "radio.wasm" | "server.wasm" | "calls.wasm";

/** Makes a new instance of a shipped module. */
export type Engine = (file: ModuleFile) => Promise<Pick<WebAssembly.Instance, "exports">>;
