import type { CapturedDatagram } from "./ip.js";
import { LinkType } from "./link.js";
import { Unwrapper } from "./unwrapper.js";

const PASTED_LINKS = [
  LinkType.Ethernet,
  LinkType.RawIp,
  LinkType.LinuxCooked,
  LinkType.LinuxCooked2,
  LinkType.BsdLoopback,
];

/** Wireshark copies a packet with all its headers. */
export function datagramInFrame(frame: Buffer): CapturedDatagram | undefined {
  for (const link of PASTED_LINKS) {
    const unwrapper = new Unwrapper();
    unwrapper.take(0, NaN, link, frame);
    const [datagram] = unwrapper.found;
    if (datagram?.missing === 0 && unwrapper.skipped.size === 0) return datagram;
  }
  return undefined;
}
