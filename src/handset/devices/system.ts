import { openSync, readSync } from "node:fs";
import { getSystemErrorName } from "node:util";
import type Koffi from "koffi";
import { InputError } from "../../core/errors.js";
import { systemFault } from "../../input/files.js";
import { requireOptional } from "../../optional.js";

interface Native {
  koffi: typeof Koffi;
  ioctl: (...args: unknown[]) => number;
  pipe2: (ends: Int32Array, flags: number) => number;
  socket: (family: number, type: number, protocol: number) => number;
  sendto: (fd: number, bytes: Buffer, length: number, flags: number, address: Buffer, addressLength: number) => number;
}

let loaded: Native | undefined;

/** Loaded on first use, so that a radio without these devices runs on any system. */
function native(): Native {
  if (loaded) return loaded;
  if (process.platform !== "linux") throw new InputError("GPIO, evdev and ALSA devices need Linux");
  const koffi = requireOptional("a GPIO, evdev or ALSA device", "koffi") as typeof Koffi;
  const libc = koffi.load(null); // Whichever C library Node itself uses.
  return (loaded = {
    koffi,
    ioctl: libc.func("int ioctl(int fd, unsigned long request, ...)"),
    pipe2: libc.func("int pipe2(void *ends, int flags)"),
    socket: libc.func("int socket(int family, int type, int protocol)"),
    sendto: libc.func("long sendto(int fd, void *bytes, size_t length, int flags, void *address, uint32_t size)"),
  });
}

/** Throws a failed call's errno in the shape of Node's own system errors. */
function check(result: number): number {
  if (result >= 0) return result;
  const errno = -native().koffi.errno();
  const code = getSystemErrorName(errno);
  throw Object.assign(new Error(code), { errno, code });
}

export const WRITES = 1;
export const READS = 2;

/** The kernel's `_IOC` macro, as on x86, ARM and RISC-V. */
export function ioctlNumber(direction: number, type: number, number: number, size: number): number {
  return ((direction << 30) | (size << 16) | (type << 8) | number) >>> 0;
}

/** Returns `argument`, which the kernel may have filled in. */
export function ioctl<T extends Buffer | number>(fd: number, request: number, argument: T): T {
  check(native().ioctl(fd, request, typeof argument === "number" ? "long" : "void *", argument));
  return argument;
}

export const O_CLOEXEC = 0o2000000;
export const FIONREAD = 0x541b;
export const FIONBIO = 0x5421;
export const AF_UNIX = 1;
export const SOCK_DGRAM = 2;
export const MSG_DONTWAIT = 0x40;

export function openPipe(): { readEnd: number; writeEnd: number } {
  const ends = new Int32Array(2);
  check(native().pipe2(ends, O_CLOEXEC));
  return { readEnd: ends[0] ?? -1, writeEnd: ends[1] ?? -1 };
}

export function bytesInPipe(fd: number): number {
  return ioctl(fd, FIONREAD, Buffer.alloc(4)).readInt32LE();
}

export function stopBlocking(fd: number): void {
  ioctl(fd, FIONBIO, Buffer.from(Int32Array.of(1).buffer));
}

/** A Unix datagram socket, which Node does not offer. */
export function openLocalSocket(): number {
  return check(native().socket(AF_UNIX, SOCK_DGRAM | O_CLOEXEC, 0));
}

/** Never blocks. A path that starts with "@" is an abstract name. */
export function sendLocal(fd: number, path: string, text: string): void {
  const address = Buffer.concat([Buffer.from(Uint16Array.of(AF_UNIX).buffer), Buffer.from(path.replace(/^@/, "\0"))]);
  const bytes = Buffer.from(text);
  check(native().sendto(fd, bytes, bytes.length, MSG_DONTWAIT, address, address.length));
}

export const errorCode = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? "";

/** Such as "cannot open /dev/gpiochip0: permission denied; add the user to …". Rethrows what is not the system's. */
export function deviceFault(action: string, error: unknown, remedy?: string): InputError {
  const fault = systemFault(action, error);
  if (!(fault instanceof InputError)) throw error;
  return remedy ? new InputError(`${fault.message}; ${remedy}`, { cause: error }) : fault;
}

export function openDevice(path: string, flags: number, remedy: (code: string) => string | undefined): number {
  try {
    return openSync(path, flags);
  } catch (error) {
    throw deviceFault(`open ${path}`, error, remedy(errorCode(error)));
  }
}

/** Hands `take` whatever a non-blocking device has ready. The kernel returns only whole records. */
export function readReady(fd: number, buffer: Buffer, take: (bytes: Buffer) => void): void {
  for (;;) {
    let length: number;
    try {
      length = readSync(fd, buffer);
    } catch (error) {
      if (errorCode(error) === "EAGAIN") return;
      throw error;
    }
    if (length === 0) throw new InputError("the device has closed");
    take(buffer.subarray(0, length));
  }
}

/**
 * Makes `fd` non-blocking and calls `ready` when it can be read or has failed, until the returned function is called.
 * The event loop does the waiting: a thread blocked in read() would keep the process from exiting.
 */
export function watchReadable(fd: number, ready: () => void): () => void {
  let pending: NodeJS.Immediate | undefined;
  // koffi calls back outside Node's callback scope, where promises would not run and exceptions would be lost.
  const handle = native().koffi.node.poll(fd, { readable: true }, () => {
    clearImmediate(pending);
    pending = setImmediate(ready);
  });
  return () => {
    clearImmediate(pending);
    handle.close();
  };
}
