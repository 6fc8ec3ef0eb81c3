export type { AnswerOptions, OfferOptions } from "./floor-rules.js";
export { type FloorParameters, formatFmtp, parseFmtp } from "./fmtp.js";
export { type Negotiated, type NegotiatedAudio, type NegotiatedFloor, readSdp } from "./negotiated.js";
export { type SdpNegotiator, createSdpNegotiator } from "./negotiator.js";
export type { SdpSettings } from "./settings.js";
export type { SpeechFormat } from "./speech.js";
