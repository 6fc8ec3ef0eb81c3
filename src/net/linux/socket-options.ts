// See socket(7), ip(7) and ipv6(7).

import { hostBytes } from "./host-bytes.js";
import { AF_INET6, SOL_IP, SOL_IPV6, SOL_SOCKET, int32, setOption } from "./libc.js";
import { IPV6_RECVERR, IP_PKTINFO, IP_RECVERR } from "./message.js";

const SO_REUSEADDR = 2;
const SO_SNDBUF = 7;
const IP_MULTICAST_TTL = 33;
const IP_ADD_MEMBERSHIP = 35;
const IPV6_MULTICAST_HOPS = 18;
const IPV6_ADD_MEMBERSHIP = 20;
const IPV6_V6ONLY = 26;
const IPV6_RECVPKTINFO = 49;
/** Room for one packet to each member of a large call. The kernel cuts it down to net.core.wmem_max. */
const SEND_BUFFER_BYTES = 1 << 20;

/** Each datagram will tell where it arrived. With `reportsLosses`, ICMP errors go to the socket's error queue. */
export function prepare(fd: number, family: number, reportsLosses: boolean): void {
  setOption(fd, SOL_SOCKET, SO_SNDBUF, SEND_BUFFER_BYTES);
  setOption(fd, SOL_IP, IP_RECVERR, Number(reportsLosses));
  if (family !== AF_INET6) return setOption(fd, SOL_IP, IP_PKTINFO, 1);
  setOption(fd, SOL_IPV6, IPV6_V6ONLY, 0);
  setOption(fd, SOL_IPV6, IPV6_RECVERR, Number(reportsLosses));
  setOption(fd, SOL_IPV6, IPV6_RECVPKTINFO, 1);
}

export function sharePort(fd: number, shares: boolean): void {
  setOption(fd, SOL_SOCKET, SO_REUSEADDR, Number(shares));
}

export function joinGroup(fd: number, host: string, adapterIndex: number, ttl: number): void {
  const group = hostBytes(host);
  if (group.length === 4) {
    setOption(fd, SOL_IP, IP_ADD_MEMBERSHIP, Buffer.concat([group, int32(0), int32(adapterIndex)])); // ip_mreqn
    setOption(fd, SOL_IP, IP_MULTICAST_TTL, ttl);
  } else {
    setOption(fd, SOL_IPV6, IPV6_ADD_MEMBERSHIP, Buffer.concat([group, int32(adapterIndex)])); // ipv6_mreq
    setOption(fd, SOL_IPV6, IPV6_MULTICAST_HOPS, ttl);
  }
}
