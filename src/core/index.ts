export type { FloorMessage, FloorMessageType } from "./codec.js";
export { InputError } from "./errors.js";
export { type Fault, WireError } from "./faults.js";
export type { FloorField } from "./fields.js";
export type { RadioConfig } from "./radio-config.js";
export { type RadioCore, bindRadioCore } from "./radio-core.js";
export type { RadioEvent, RadioState } from "./radio-events.js";
export type { RadioInput } from "./radio-inputs.js";
export type { Outcome, Radio } from "./radio.js";
