//   sockaddr_in    | family:16 | port:16 | address:32 | zeros:64 |
//   sockaddr_in6   | family:16 | port:16 | flow:32    | address:128 | zone:32 |

import type { Address } from "../address.js";
import { hostBytes, hostOfBytes, wideHostBytes } from "./host-bytes.js";
import { AF_INET, AF_INET6 } from "./libc.js";
import { findAdapter } from "./netlink.js";

export const SOCKET_ADDRESS_BYTES = 28;

function zoneIndex(host: string): number {
  const at = host.indexOf("%");
  return at < 0 ? 0 : (findAdapter(host.slice(at + 1))?.index ?? 0);
}

/** For a socket of that family. `adapterIndex` spares the look-up of a zone. */
export function writeSocketAddress(
  into: Buffer,
  family: number,
  { host, port }: Address,
  adapterIndex?: number,
): Buffer {
  into.writeUInt16LE(family, 0);
  into.writeUInt16BE(port, 2);
  if (family === AF_INET) {
    into.set(hostBytes(host), 4);
  } else {
    into.writeUInt32LE(0, 4);
    into.set(wideHostBytes(host), 8);
    into.writeUInt32LE(adapterIndex ?? zoneIndex(host), 24);
  }
  return into;
}

export function readSocketAddress(bytes: Buffer): Address {
  const port = bytes.readUInt16BE(2);
  if (bytes.readUInt16LE(0) !== AF_INET6) return { host: hostOfBytes(bytes.subarray(4, 8)), port };
  const host = hostOfBytes(bytes.subarray(8, 24));
  const zone = bytes.readUInt32LE(24);
  return { host: zone ? `${host}%${findAdapter(zone)?.name ?? zone}` : host, port };
}
