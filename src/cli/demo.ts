import { oneOf } from "../core/schema.js";
import { CODEC_CHOICES } from "../media/codecs.js";
import { parseFlags } from "./command.js";
import { onNetwork } from "./demo/on-network.js";
import { runDemo } from "./demo/stage.js";
import { offNetwork } from "./demo/venue.js";

export const help = `
Usage: mcptt demo [--on-network] [--out DIR] [--codec NAME]

Runs a call between three radios, on real sockets on loopback and in real time: a grant, a queued request and its
hand-over, and an emergency pre-emption. It ends by itself.

  --on-network  go through a floor control server
  --out DIR     where to leave call.pcap and each radio's heard-NAME.wav (default mcptt-demo)
  --codec NAME  auto, amr-wb or opus
`;

const flags = {
  "on-network": { type: "boolean" },
  out: { type: "string", default: "mcptt-demo" },
  codec: { type: "string", default: "auto" },
} as const;

export async function run(args: string[]): Promise<number> {
  const { values } = parseFlags(args, flags, 0);
  const codec = oneOf(CODEC_CHOICES)(values.codec, "--codec");
  await runDemo(values.out, codec, values["on-network"] ? onNetwork : offNetwork);
  return 0;
}
