// Linux's sockets, called directly. Node's cannot mark a packet, tell where one arrived, or decline to queue it.

import { constants } from "node:os";
import type { SocketListener, SocketOptions, Stack, UdpSocket } from "../sockets/contract.js";
import { Descriptor } from "./descriptor.js";
import { JAMMED_AFTER_MS, Lane, Lanes } from "./lanes.js";
import { systemError } from "./libc.js";
import { findAdapter, findRoute } from "./netlink.js";

const { EAGAIN, ENOBUFS, ENOMEM } = constants.errno;
const PASSING = [EAGAIN, ENOBUFS, ENOMEM];
/** A jam that lasts so long is more than a loss. */
const STALLED_AFTER_MS = 1000;
const STALLED = new Error("packets wait and do not leave; check the link, and that the other end is switched on");

function open(options: SocketOptions, listener: SocketListener): UdpSocket {
  const main = new Descriptor(options, listener);
  const { local } = main;
  const lanes = new Lanes(new Lane(main), () => {
    if (options.group) return undefined; // It is the only destination.
    try {
      return main.whileSharingPort(() => new Descriptor({ local }, listener, true));
    } catch {
      return undefined; // Out of descriptors, or the address has gone. The main socket must do.
    }
  });
  let closed = false;
  return {
    local,
    send(datagram, to, sending, done) {
      if (closed) return false;
      const { descriptor, backlogMs } = lanes.choose(to);
      if (sending.perishable && backlogMs >= JAMMED_AFTER_MS) {
        if (backlogMs >= STALLED_AFTER_MS) done(STALLED);
        return false;
      }
      const errno = descriptor.send(datagram, to, sending);
      if (backlogMs >= STALLED_AFTER_MS) done(STALLED);
      else if (errno === 0) done();
      else if (!PASSING.includes(errno)) done(systemError(errno));
      return errno === 0;
    },
    close() {
      closed = true;
      lanes.close();
    },
  };
}

/** Throws where koffi does not load, or a sandbox forbids netlink. */
export function linuxStack(): Stack {
  findAdapter("lo");
  return { open, adapter: findAdapter, route: findRoute };
}
