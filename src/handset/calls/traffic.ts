import type { CallControlInput } from "../../core/calls/monp/inputs.js";
import { readRtp } from "../../media/rtp.js";
import type { Traffic } from "../../net/link.js";

/** What call control is told of a datagram on the call's ports, once that is in clear. */
export function inputForTraffic(traffic: Traffic, datagram: Uint8Array): CallControlInput | undefined {
  if (traffic === "floor") return { in: "floor" };
  const packet = readRtp(datagram);
  return typeof packet === "string" ? undefined : { in: "media", ssrc: packet.ssrc };
}
