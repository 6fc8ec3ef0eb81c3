// Where a recorder listens. Each tap wraps a part when the server starts, so a server without them does no more work.

import type { ServerConfig } from "../core/server-config.js";
import type { FloorServer } from "../core/server.js";
import { type Address, isWildcard } from "../net/address.js";
import type { Crossing } from "../net/link.js";
import type { Stack } from "../net/sockets/contract.js";

export interface Taps {
  /** Gives what the server uses in place of `floor`. */
  floor?(floor: FloorServer, settings: ServerConfig): FloorServer;
  /** Each datagram as it is on the wire. */
  datagram?(crossing: Crossing): void;
}

export function tapped(stack: Pick<Stack, "open">, { datagram: record }: Taps): Pick<Stack, "open"> {
  if (!record) return stack;
  return {
    open(options, listener) {
      const here = (host?: string): Address =>
        host && isWildcard(socket.local.host) ? { ...socket.local, host } : socket.local;
      const socket = stack.open(options, {
        ...listener,
        datagram(payload, arrival) {
          record({ from: arrival.from, to: here(arrival.toHost), payload, sent: false });
          listener.datagram(payload, arrival);
        },
      });
      const send = socket.send.bind(socket);
      socket.send = (payload, to, how, done) => {
        const isSent = send(payload, to, how, done);
        if (isSent) record({ from: here(how.source), to, payload, sent: true });
        return isSent;
      };
      return socket;
    },
  };
}
