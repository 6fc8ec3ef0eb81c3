// One of the kernel's UDP sockets, read by Node's event loop.

import { isIPv6 } from "node:net";
import { constants } from "node:os";
import type { Address } from "../address.js";
import type { Sending, SocketListener, SocketOptions } from "../sockets/contract.js";
import { AF_INET, AF_INET6, check, lastErrno, libc, openDescriptor } from "./libc.js";
import { Message } from "./message.js";
import { SOCKET_ADDRESS_BYTES, readSocketAddress, writeSocketAddress } from "./socket-address.js";
import { joinGroup, prepare, sharePort } from "./socket-options.js";

const { EAGAIN, ECONNREFUSED } = constants.errno;
const MSG_ERRQUEUE = 0x2000;
const SIOCOUTQ = 0x5411;
/** As many as Node reads at a time, so that a flood cannot starve the timers. */
const READS_IN_A_ROW = 32;
/** A call fails once with the ICMP error of an earlier datagram, whoever that was for. */
const SEND_ATTEMPTS = 3;

let message: Message | undefined;
const counter = new Int32Array(1);
let settling: NodeJS.Immediate | undefined;

/** koffi calls back outside Node's callback scope. An immediate lets promises run, and exceptions be seen. */
function inCallbackScope(work: () => void): void {
  settling ??= setImmediate(() => (settling = undefined));
  try {
    work();
  } catch (error) {
    setImmediate(() => {
      throw error;
    });
  }
}

export class Descriptor {
  readonly local: Address;
  private readonly family: number;
  private readonly fd: number;
  private readonly message = (message ??= new Message());
  private watcher: { close(): void } | undefined;

  /** With `joinsPort`, it binds beside a descriptor that is sharing its port. */
  constructor(
    { local, group }: SocketOptions,
    private readonly listener: SocketListener,
    joinsPort: boolean = false,
  ) {
    const family = (this.family = isIPv6(local.host) ? AF_INET6 : AF_INET);
    const fd = (this.fd = openDescriptor(family));
    try {
      prepare(fd, family, listener.undelivered !== undefined);
      sharePort(fd, joinsPort || group !== undefined);
      // Bound to the group's address, a socket hears no other group on the same port.
      const name = writeSocketAddress(Buffer.alloc(SOCKET_ADDRESS_BYTES), family, local, group?.adapter?.index);
      check(libc().bind(fd, name, name.length));
      if (group) joinGroup(fd, local.host, group.adapter?.index ?? 0, group.ttl);
      check(libc().getsockname(fd, name, Uint32Array.of(name.length)));
      this.local = { host: local.host, port: readSocketAddress(name).port };
      this.watch();
    } catch (error) {
      libc().close(fd);
      throw error;
    }
  }

  /** The kernel's memory for datagrams that have yet to leave this host. */
  get queuedBytes(): number {
    libc().ioctl(this.fd, SIOCOUTQ, counter);
    return counter[0] ?? 0;
  }

  /** Only for so long, or any other program could take the port too. */
  whileSharingPort<T>(work: () => T): T {
    sharePort(this.fd, true);
    try {
      return work();
    } finally {
      sharePort(this.fd, false);
    }
  }

  /** Returns errno, or 0. */
  send(datagram: Uint8Array, to: Address, sending: Sending): number {
    const header = this.message.toSend(this.family, datagram, to, sending);
    for (let attempt = 0; attempt < SEND_ATTEMPTS; attempt++) {
      if (libc().sendmsg(this.fd, header, 0) >= 0) return 0;
    }
    return lastErrno();
  }

  /** Hands over what has arrived. A listener may close the descriptor meanwhile. */
  read(): void {
    const { fd, message } = this;
    for (let count = 0; count < READS_IN_A_ROW && this.watcher; count++) {
      const length = libc().recvmsg(fd, message.toReceive(), 0);
      if (length >= 0) this.listener.datagram(message.datagram(length), message.arrival());
      else if (lastErrno() === EAGAIN) return;
    }
  }

  close(): void {
    if (!this.watcher) return;
    this.watcher.close();
    this.watcher = undefined;
    libc().close(this.fd);
  }

  private watch(): void {
    this.watcher?.close();
    this.watcher = libc().koffi.node.poll(this.fd, { readable: true }, (status: unknown) =>
      inCallbackScope(() => {
        if (status !== 0) {
          this.watch(); // libuv stops watching a socket that has an error to report.
          this.readLosses();
        }
        this.read();
      }),
    );
  }

  private readLosses(): void {
    const { fd, message } = this;
    for (let count = 0; count < READS_IN_A_ROW && this.watcher; count++) {
      if (libc().recvmsg(fd, message.toReceive(), MSG_ERRQUEUE) < 0) return;
      const { to, errno } = message.loss();
      this.listener.undelivered?.(to, errno === ECONNREFUSED);
    }
  }
}
