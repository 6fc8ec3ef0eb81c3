export * from "./core/index.js";
export * from "./sdp/index.js";
export type { FlatMessage } from "./lab/trace/flat.js";
export type { TraceInput, TraceOutput, TracePlayer } from "./lab/trace/lines.js";
export { type TracePlayerOptions, createTracePlayer } from "./lab/trace/player.js";
export { loadRadioCore } from "./modules.js";
