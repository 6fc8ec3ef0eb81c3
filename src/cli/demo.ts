import { oneOf } from "../core/schema.js";
import { CODEC_CHOICES } from "../media/codecs.js";
import { UsageError, parseFlags } from "./command.js";
import { withCalls } from "./demo/calls.js";
import { losingCoverage, onNetwork } from "./demo/on-network.js";
import { runDemo } from "./demo/stage.js";
import { offNetwork } from "./demo/venue.js";

export const help = `
Usage: mcptt demo [--on-network | --coverage | --calls] [--out DIR] [--codec NAME]

Runs a call between three radios, on real sockets on loopback and in real time: a grant, a queued request and its
hand-over, and an emergency pre-emption. It ends by itself.

  --on-network  go through a floor control server
  --coverage    show instead a call that loses its server, carries on direct, and goes back
  --calls       show instead call control with no server: a late entry, an emergency alert and a private call
  --out DIR     where to leave call.pcap and each radio's heard-NAME.wav (default mcptt-demo)
  --codec NAME  auto, amr-wb or opus
`;

const flags = {
  "on-network": { type: "boolean" },
  coverage: { type: "boolean" },
  calls: { type: "boolean" },
  out: { type: "string", default: "mcptt-demo" },
  codec: { type: "string", default: "auto" },
} as const;

export async function run(args: string[]): Promise<number> {
  const { values } = parseFlags(args, flags, 0);
  const codec = oneOf(CODEC_CHOICES)(values.codec, "--codec");
  if (values.coverage && values["on-network"]) throw new UsageError("give --coverage or --on-network, not both");
  if (values.calls && (values.coverage || values["on-network"])) throw new UsageError("--calls uses no server");
  const served = values.coverage ? losingCoverage : values["on-network"] && onNetwork;
  await runDemo(values.out, codec, served || (values.calls ? withCalls : offNetwork));
  return 0;
}
