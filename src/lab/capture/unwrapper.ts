// Goes down from a frame to its UDP datagram, through tunnels and fragments, and counts what it cannot look into.

import { RTCP_APP } from "../../media/rtp.js";
import { type Arrival, Reassembler } from "./fragments.js";
import { UDP_HEADER } from "./ip-packet.js";
import { CUT_SHORT, CapturedDatagram, Protocol, readIp, skipExtensions } from "./ip.js";
import { EtherType, type LinkType, ipPacketBehind, ipPacketIn } from "./link.js";
import { openTunnel } from "./tunnels.js";

export const DEEPEST_TUNNEL = 8;

/** Each follows "3 packets are". */
export const SKIPS = {
  snapped: "cut short by the snap length",
  damaged: "skipped for a header that is cut short or damaged",
  deep: `skipped for being in more than ${DEEPEST_TUNNEL} tunnels`,
  encrypted: "skipped for being encrypted with IPsec (ESP)",
  foreign: "skipped for a tunnel's content that is neither IP nor Ethernet",
  hidden: "skipped for having floor control in an unknown protocol, or in a tunnel on an unusual port",
} as const;

type Place = Omit<Arrival, "ip">;

const FLOOR_NAME = Buffer.from("MCPT");
const IPSEC_THROUGH_NAT = 4500;

const startsAsRtp = (bytes: Buffer, at: number): boolean => (bytes[at] ?? 0) >> 6 === 2;

/** The last resort against a silent loss: the start of a floor message, somewhere after the start of the bytes. */
function hidesFloor(bytes: Buffer): boolean {
  const name = bytes.indexOf(FLOOR_NAME, 9);
  return name > 0 && bytes[name - 7] === RTCP_APP && startsAsRtp(bytes, name - 8);
}

/** RFC 3948 clause 2: key exchange starts with four zeros, and a keep-alive is one byte. */
function isIpsec({ toPort, fromPort, payload }: CapturedDatagram): boolean {
  const isOnItsPort = toPort === IPSEC_THROUGH_NAT || fromPort === IPSEC_THROUGH_NAT;
  return isOnItsPort && payload.length > 8 && payload.readUInt32BE(0) !== 0;
}

export class Unwrapper {
  /** For the caller to take away. */
  found: CapturedDatagram[] = [];
  readonly skipped = new Map<keyof typeof SKIPS, number>();
  readonly fragments = new Reassembler();
  private isSnapped = false;

  take(packet: number, time: number, linkType: LinkType, frame: Buffer, isSnapped: boolean = false): void {
    this.isSnapped = isSnapped;
    this.takeIp({ packet, time, depth: 0, route: "" }, ipPacketIn(linkType, frame), frame);
  }

  /** At the end of the capture. What was joined may itself be a fragment. */
  flush(): void {
    this.isSnapped = false;
    for (let starts; (starts = this.fragments.flush()).length > 0;) starts.forEach((start) => this.takeJoined(start));
  }

  private skip(cause: keyof typeof SKIPS): void {
    this.skipped.set(cause, (this.skipped.get(cause) ?? 0) + 1);
  }

  private takeIp(place: Place, packet: Buffer | undefined, whole: Buffer): void {
    const ip = packet && readIp(packet);
    if (!ip) return hidesFloor(whole) ? this.skip("hidden") : undefined;
    if (this.isSnapped && place.depth === 0) this.skip("snapped");
    if (ip === CUT_SHORT) return this.takeCut();
    const { packet: number, time, depth, route } = place;
    const arrival = { packet: number, time, depth, route, ip };
    if (!ip.fragment) return this.takeWhole(arrival);
    this.fragments.add(arrival, ip.fragment).forEach((joined) => this.takeJoined(joined));
  }

  private takeCut(): void {
    if (!this.isSnapped) this.skip("damaged");
  }

  private takeJoined(arrival: Arrival): void {
    // Without its first fragment there is nothing to read, and it has been counted.
    if (arrival.ip.bytes.length === 0) return;
    const ip = skipExtensions(arrival.ip, arrival.ip.bytes.length);
    if (ip === CUT_SHORT || ip?.fragment) this.takeCut();
    else if (ip) this.takeWhole({ ...arrival, ip });
  }

  private takeWhole(arrival: Arrival): void {
    const { packet, time, depth, route, ip } = arrival;
    if (ip.protocol === Protocol.Esp) return this.skip("encrypted");
    const inner = openTunnel(ip);
    if (!inner) return this.takeUdp(arrival);
    if (depth === DEEPEST_TUNNEL) return this.skip("deep");
    if (!(inner.type in EtherType) || inner.type === EtherType.Unknown) return this.skip("foreign");
    const inside = { packet, time, depth: depth + 1, route: `${route}${ip.addresses.toString("hex")} ${inner.id} ` };
    this.takeIp(inside, ipPacketBehind(inner.type, inner.bytes), inner.bytes);
  }

  private takeUdp({ packet, time, ip }: Arrival): void {
    if (ip.bytes.length < UDP_HEADER) return this.takeCut();
    const datagram = new CapturedDatagram(packet, time, ip);
    this.found.push(datagram);
    if (startsAsRtp(datagram.payload, 0)) return;
    if (isIpsec(datagram)) this.skip("encrypted");
    else if (hidesFloor(datagram.payload)) this.skip("hidden");
  }
}
