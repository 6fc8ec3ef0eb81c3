import { endpoint } from "../../../src/net/address.js";
import type { LinkListener, LinkOptions, Route } from "../../../src/net/link.js";

export function route(spelt: string): Route {
  const { host, port, floorPort } = endpoint(0)(spelt, "route");
  return { speech: { host, port }, floor: { host, port: floorPort } };
}

export type Extras = Partial<Pick<LinkOptions, "interface" | "dscp">> & { listen?: string };

export function linkOptions(kind: LinkOptions["kind"], to: string[], { listen, ...rest }: Extras = {}): LinkOptions {
  return { kind, to: to.map(route), listen: listen === undefined ? undefined : route(listen), dscp: 46, ...rest };
}

/** Notes all that a link tells. Datagrams are read as text. */
export function recorder() {
  const log = {
    speech: [] as string[],
    floor: [] as string[],
    warnings: [] as string[],
    strangers: 0,
    changes: 0,
    refusals: 0,
  };
  const listener: LinkListener = {
    datagram: (traffic, datagram) => datagram.length > 0 && log[traffic].push(Buffer.from(datagram).toString("latin1")),
    stranger: () => log.strangers++,
    changed: () => log.changes++,
    refused: () => log.refusals++,
    warn: (message) => log.warnings.push(message),
  };
  return { listener, log };
}
