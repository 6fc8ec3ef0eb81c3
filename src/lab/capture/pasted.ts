import { UDP_HEADER } from "./ip-packet.js";
import { CUT_SHORT, CapturedDatagram, readIp } from "./ip.js";
import { LinkType, ipPacketIn } from "./link.js";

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
    const packet = ipPacketIn(link, frame);
    const ip = packet && readIp(packet);
    if (!ip || ip === CUT_SHORT || ip.fragment || ip.bytes.length < UDP_HEADER) continue;
    if (ip.bytes.readUInt16BE(4) === ip.bytes.length) return new CapturedDatagram(0, 0, ip);
  }
  return undefined;
}
