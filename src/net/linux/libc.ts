// The C library's socket calls. The layouts and numbers in this folder are those of x86, ARM and RISC-V.

import { getSystemErrorName } from "node:util";
import type Koffi from "koffi";
import { requireOptional } from "../../optional.js";

const PROTOTYPES = {
  socket: "int socket(int family, int type, int protocol)",
  bind: "int bind(int fd, void *address, uint32_t size)",
  getsockname: "int getsockname(int fd, void *address, void *size)",
  setsockopt: "int setsockopt(int fd, int level, int name, void *value, uint32_t size)",
  sendmsg: "long sendmsg(int fd, void *message, int flags)",
  recvmsg: "long recvmsg(int fd, void *message, int flags)",
  send: "long send(int fd, void *bytes, size_t length, int flags)",
  recv: "long recv(int fd, void *bytes, size_t length, int flags)",
  // Variadic in C, but these processors pass a pointer alike either way, and koffi is faster with a fixed list.
  ioctl: "int ioctl(int fd, unsigned long request, void *argument)",
  close: "int close(int fd)",
};
const PROCESSORS = ["x64", "ia32", "arm", "arm64", "riscv64"];

type Libc = Record<keyof typeof PROTOTYPES, (...args: unknown[]) => number> & { koffi: typeof Koffi };
let loaded: Libc | undefined;

/** Loaded on first use, so that the commands that open no socket start sooner. */
export function libc(): Libc {
  if (loaded) return loaded;
  if (!PROCESSORS.includes(process.arch)) throw new Error(`the processor ${process.arch} is not supported`);
  const koffi = requireOptional("calling Linux", "koffi") as typeof Koffi;
  const library = koffi.load(null); // Whichever C library Node itself uses.
  const functions = Object.entries(PROTOTYPES).map(([name, prototype]) => [name, library.func(prototype)]);
  return (loaded = { koffi, ...Object.fromEntries(functions) } as Libc);
}

export const lastErrno = (): number => libc().koffi.errno();

/** In the shape of Node's own system errors. */
export function systemError(errno: number): Error {
  const code = getSystemErrorName(-errno);
  return Object.assign(new Error(code), { errno: -errno, code });
}

export function check(result: number): number {
  if (result < 0) throw systemError(lastErrno());
  return result;
}

export const AF_INET = 2;
export const AF_INET6 = 10;
export const SOL_IP = 0;
export const SOL_SOCKET = 1;
export const SOL_IPV6 = 41;
const SOCK_DGRAM = 2;
const SOCK_NONBLOCK = 0o4000;
const SOCK_CLOEXEC = 0o2000000;

export const int32 = (value: number): Buffer => Buffer.from(Int32Array.of(value).buffer);

/** No call on it ever waits. */
export function openDescriptor(family: number): number {
  return check(libc().socket(family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
}

export function setOption(fd: number, level: number, name: number, value: number | Buffer): void {
  const bytes = typeof value === "number" ? int32(value) : value;
  check(libc().setsockopt(fd, level, name, bytes, bytes.length));
}
