// Wraps an IP packet in each kind of tunnel. The tests have tshark confirm what comes of it.

import { ipPacket } from "../../../src/lab/capture/ip-packet.js";
import { ORDERS, hex, join } from "./files.js";

const { be } = ORDERS;
const isV4 = (packet: Buffer) => packet[0] >> 4 === 4;
const typeOf = (packet: Buffer) => (isV4(packet) ? "0800" : "86dd");
const behind = (digits: string, bytes: Buffer) => join(hex(digits), bytes);

export const ethernet = (bytes: Buffer, type = typeOf(bytes)) => behind(`020000000002 020000000001 ${type}`, bytes);

export const udp = (port: number, payload: Buffer, net = "192.0.2.") =>
  ipPacket({ time: 0, from: { address: `${net}1`, port: 50000 }, to: { address: `${net}2`, port }, payload });

export const ip = (protocol: number, body: Buffer) =>
  join(hex("4500"), be(2, 20 + body.length), hex("0000 0000 40"), be(1, protocol), hex("0000 c0000201 c0000202"), body);

export function gtp(flags: string, options: string, packet: Buffer, teid = 1) {
  const body = behind(options, packet);
  return join(hex(`${flags} ff`), be(2, body.length), be(4, teid), body);
}

function pppoe(packet: Buffer) {
  const header = join(hex("1100 0001"), be(2, packet.length + 2), hex(isV4(packet) ? "0021" : "0057"));
  return ethernet(join(header, packet), "8864");
}

const vxlan = (frame: Buffer, port = 4789) => udp(port, behind("08000000 00002a00", frame));
const LABELS = "00064040 000c8140";

export const TUNNELS: Record<string, (packet: Buffer) => Buffer> = {
  "GTP-U on S1": (packet) => udp(2152, gtp("30", "", packet)),
  "GTP-U with a sequence number, over IPv6": (packet) => udp(2152, gtp("32", "0007 00 85", packet), "2001:db8:f::"),
  "GTP-U on N3": (packet) => udp(2152, gtp("34", "0000 00 85  01 1009 00", packet)),
  "GTP-U with two extensions": (packet) => udp(2152, gtp("36", "0007 00 c0  01 0005 85  01 0009 00", packet)),
  VXLAN: (packet) => vxlan(ethernet(packet)),
  "VXLAN on Linux's port, with a VLAN": (packet) =>
    vxlan(ethernet(behind(`0005 ${typeOf(packet)}`, packet), "8100"), 8472),
  "VXLAN-GPE": (packet) => udp(4790, behind(`0c0000 ${isV4(packet) ? "01" : "02"} 00002a00`, packet)),
  Geneve: (packet) => udp(6081, behind("0200 6558 00002a00  ffff0101 00000000", ethernet(packet))),
  GRE: (packet) => ip(47, behind(`0000 ${typeOf(packet)}`, packet)),
  "GRE with every option": (packet) => ip(47, behind("b000 6558 00000000 0000002a 00000001", ethernet(packet))),
  "GRE in UDP": (packet) => udp(4754, behind(`0000 ${typeOf(packet)}`, packet)),
  "ERSPAN I": (packet) => ip(47, behind("0000 88be", ethernet(packet))),
  "ERSPAN II": (packet) => ip(47, behind("1000 88be 00000001  10050001 00000000", ethernet(packet))),
  "ERSPAN III": (packet) => ip(47, behind("1000 22eb 00000001  20050001 00000000 00000000", ethernet(packet))),
  "ERSPAN III with a subheader": (packet) =>
    ip(47, behind("1000 22eb 00000001  20050001 00000000 00000001  0c000000 00000000", ethernet(packet))),
  "IP in IP": (packet) => ip(isV4(packet) ? 4 : 41, packet),
  MPLS: (packet) => vxlan(ethernet(behind(LABELS, packet), "8847")),
  "MPLS in IP": (packet) => ip(137, behind(LABELS, packet)),
  "a pseudowire in UDP": (packet) => udp(6635, behind("0012c140 00000000", ethernet(packet))),
  PPPoE: (packet) => vxlan(pppoe(packet)),
};
