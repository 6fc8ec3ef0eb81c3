export * from "./core/index.js";
export * from "./sdp/index.js";
