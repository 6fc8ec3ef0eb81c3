// Asks the kernel about routes and adapters (rtnetlink(7)). Its answer is there when the question has been sent.
//
//   | length:32 type:16 flags:16 sequence:32 sender:32 | the type's own header | attributes: length:16 type:16 value |

import { codeOf } from "../faults.js";
import type { Adapter, Exit, Stack } from "../sockets/contract.js";
import { hostBytes, hostOfBytes } from "./host-bytes.js";
import { AF_INET, AF_INET6, check, int32, libc, openDescriptor, systemError } from "./libc.js";

const AF_NETLINK = 16;
const HEADER_BYTES = 16;
const NLM_F_REQUEST = 1;
const NLMSG_ERROR = 2;

const RTM_GETLINK = 18;
const IFINFOMSG_BYTES = 16;
const IFLA_IFNAME = 3;
const LONGEST_NAME = 15;
const IFF_UP = 0x1;
/** IFF_LOWER_UP goes with the carrier at once. IFF_RUNNING also waits for a Wi-Fi login. */
const IFF_WORKING = 0x10000 | 0x40;

const RTM_GETROUTE = 26;
const RTMSG_BYTES = 12;
const RTA_DST = 1;
const RTA_SRC = 2;
const RTA_OIF = 4;
const RTA_PREFSRC = 7;
const RTN_LOCAL = 2;

const padded = (length: number): number => (length + 3) & ~3;
const reply = Buffer.alloc(16_384);
let fd: number | undefined;

const openNetlink = (): number => (fd ??= openDescriptor(AF_NETLINK));

function attribute(type: number, value: Buffer): Buffer {
  const bytes = Buffer.alloc(4 + padded(value.length));
  bytes.writeUInt16LE(4 + value.length, 0);
  bytes.writeUInt16LE(type, 2);
  value.copy(bytes, 4);
  return bytes;
}

function findAttribute(body: Buffer, start: number, type: number): Buffer | undefined {
  for (let at = start; at + 4 <= body.length;) {
    const length = Math.max(4, body.readUInt16LE(at));
    if (body.readUInt16LE(at + 2) === type) return body.subarray(at + 4, at + length);
    at += padded(length);
  }
  return undefined;
}

/** Returns the answer's body, which the next question overwrites. */
function ask(type: number, parts: Buffer[]): Buffer {
  const question = Buffer.concat([Buffer.alloc(HEADER_BYTES), ...parts]);
  question.writeUInt32LE(question.length, 0);
  question.writeUInt16LE(type, 4);
  question.writeUInt16LE(NLM_F_REQUEST, 6);
  check(libc().send(openNetlink(), question, question.length, 0));
  const length = check(libc().recv(openNetlink(), reply, reply.length, 0));
  if (reply.readUInt16LE(4) === NLMSG_ERROR) throw systemError(-reply.readInt32LE(HEADER_BYTES));
  return reply.subarray(HEADER_BYTES, length);
}

function stateOf(flags: number): Adapter["state"] {
  if (!(flags & IFF_UP)) return "down";
  return (flags & IFF_WORKING) === IFF_WORKING ? "up" : "no-carrier";
}

export function findAdapter(nameOrIndex: string | number): Required<Adapter> | undefined {
  const header = Buffer.alloc(IFINFOMSG_BYTES);
  const parts: Buffer[] = [header];
  if (typeof nameOrIndex === "number") {
    if (nameOrIndex < 1 || nameOrIndex >= 2 ** 31) return undefined;
    header.writeInt32LE(nameOrIndex, 4);
  } else {
    if (Buffer.byteLength(nameOrIndex) > LONGEST_NAME) return undefined;
    parts.push(attribute(IFLA_IFNAME, Buffer.from(`${nameOrIndex}\0`)));
  }
  try {
    const body = ask(RTM_GETLINK, parts);
    const name = findAttribute(body, IFINFOMSG_BYTES, IFLA_IFNAME)?.subarray(0, -1).toString() ?? "";
    return { name, index: body.readInt32LE(4), state: stateOf(body.readUInt32LE(8)) };
  } catch (error) {
    if (codeOf(error) === "ENODEV") return undefined;
    throw error;
  }
}

/** As `ip route get` does. */
export function findRoute(host: string, { adapter, source }: Exit): ReturnType<Stack["route"]> {
  const to = hostBytes(host);
  const header = Buffer.alloc(RTMSG_BYTES);
  header.set([to.length === 4 ? AF_INET : AF_INET6, 8 * to.length, source ? 8 * to.length : 0]);
  const parts = [header, attribute(RTA_DST, to)];
  if (source) parts.push(attribute(RTA_SRC, hostBytes(source)));
  if (adapter?.index) parts.push(attribute(RTA_OIF, int32(adapter.index)));
  const body = ask(RTM_GETROUTE, parts);
  const preferred = findAttribute(body, RTMSG_BYTES, RTA_PREFSRC);
  return {
    adapterIndex: findAttribute(body, RTMSG_BYTES, RTA_OIF)?.readInt32LE(),
    source: source ?? (preferred && hostOfBytes(preferred)),
    isLocal: body[7] === RTN_LOCAL,
  };
}
