import type { Command } from "./command.js";

/** Each command is loaded only when it runs. */
export const commands = new Map<string, { summary: string; load: () => Promise<Command> }>([
  ["demo", { summary: "Run a live call between three radios", load: () => import("./demo.js") }],
  ["radio", { summary: "Run one handset", load: () => import("./radio.js") }],
  [
    "server",
    { summary: "Run a floor control server or a non-controlling function", load: () => import("./server.js") },
  ],
  ["doctor", { summary: "Check a handset's set-up, and say how to mend it", load: () => import("./doctor.js") }],
  ["key", { summary: "Make a key, or list the keys in a key file", load: () => import("./key.js") }],
  ["unkey", { summary: "Turn off the lines that a killed radio left on", load: () => import("./unkey.js") }],
  ["import", { summary: "Turn an operator's XML documents into settings", load: () => import("./import.js") }],
  ["decode", { summary: "Print the floor messages in a capture or in hex", load: () => import("./decode.js") }],
  ["encode", { summary: "Turn JSON lines into hex datagrams", load: () => import("./encode.js") }],
  ["replay", { summary: "Feed a trace to the core and print its outputs", load: () => import("./replay.js") }],
  ["sim", { summary: "Simulate an off-network call on a bad channel", load: () => import("./sim.js") }],
  ["view", { summary: "Draw a capture, traces or a simulation as a web page", load: () => import("./view.js") }],
  ["sdk", { summary: "Write the C kit: the core, the firmware and its boards", load: () => import("./sdk.js") }],
  ["hil", { summary: "Test a board or any radio from outside", load: () => import("./hil.js") }],
]);
