import type { InputError } from "../core/errors.js";
import { isRtcp } from "../media/rtp.js";
import { type Address, formatAddress, resolve } from "../net/address.js";
import type { Channel, openChannel } from "../net/channel.js";
import type { Mode } from "./events.js";
import { type CallPlan, type Route, type Traffic, checkMode } from "./plan.js";

/** A datagram as it crossed the socket. */
export interface Crossing {
  sent: boolean;
  from: Address;
  to: Address;
  payload: Uint8Array;
}

export interface NetworkListener {
  datagram(traffic: Traffic, datagram: Uint8Array): void;
  /** On the network, a datagram came from somewhere other than the server. */
  stranger(): void;
  fault(error: InputError): void;
  crossing?(crossing: Crossing): void;
}

type Sockets = Record<Traffic, Channel>;

/** One mode's sockets, and whom they send to. */
export interface Link {
  mode: Mode;
  sockets: Sockets;
  routes: Route[];
}

const same = (a: Address, b: Address): boolean => a.port === b.port && a.host === b.host;
const spell = ({ speech, floor }: Route): string => formatAddress({ ...speech, floorPort: floor.port });
const resolveRoute = async (route: Route): Promise<Route> => ({
  speech: await resolve(route.speech),
  floor: await resolve(route.floor),
});

export function describeLink({ mode, sockets, routes }: Link): { mode: Mode; listen: string; to: string[] } {
  return { mode, listen: spell({ speech: sockets.speech.local, floor: sockets.floor.local }), to: routes.map(spell) };
}

/**
 * A handset's sockets. Each is opened when a mode first needs it, so that a server out of reach does not stop a radio
 * from working without it; and then stays open, so that the server finds the radio at the same port when it is back.
 */
export class Network {
  /** The link in use. */
  link: Link | undefined;
  private readonly opened = new Map<"group" | "unicast", Sockets>();
  private readonly channels: Channel[] = [];
  private closed = false;

  constructor(
    private readonly plan: CallPlan,
    private readonly open: typeof openChannel,
    private readonly listener: NetworkListener,
  ) {}

  /** Throws an InputError that says how to mend the fault. Call it again only when it has settled. */
  async prepare(mode: Mode): Promise<Link> {
    checkMode(this.plan, mode);
    const { group, peers, server, listen } = this.plan;
    const named = mode === "on-network" && server ? [server] : group ? [group] : peers;
    const routes = await Promise.all(named.map(resolveRoute));
    const kind = named[0] === group ? "group" : "unicast";
    const sockets = this.opened.get(kind) ?? (await this.openSockets(routes, kind === "group" ? group : listen));
    this.opened.set(kind, sockets);
    return { mode, sockets, routes };
  }

  send(traffic: Traffic, payload: Uint8Array): void {
    if (!this.link) return;
    const channel = this.link.sockets[traffic];
    for (const { [traffic]: to } of this.link.routes) channel.sendTo(payload, to);
    for (const { [traffic]: to } of this.link.routes) {
      this.listener.crossing?.({ sent: true, from: channel.local, to, payload });
    }
  }

  close(): void {
    this.closed = true;
    this.link = undefined;
    for (const channel of this.channels.splice(0)) channel.close();
  }

  private async openSockets(routes: Route[], local: Route | undefined): Promise<Sockets> {
    const speech = await this.openSocket("speech", routes, local);
    if (!local || same(local.speech, local.floor)) return { speech, floor: speech };
    try {
      return { speech, floor: await this.openSocket("floor", routes, local) };
    } catch (error) {
      speech.close();
      throw error;
    }
  }

  private async openSocket(traffic: Traffic, routes: Route[], local: Route | undefined): Promise<Channel> {
    const { group, ttl, interface: through } = this.plan;
    const listen = local === group ? undefined : local?.[traffic];
    const channel: Channel = await this.open(
      { to: routes.map((route) => route[traffic]), listen, interface: through, ttl },
      {
        datagram: (datagram, from) => this.receive(channel, datagram, from),
        fault: (error) => this.listener.fault(error),
      },
    );
    this.channels.push(channel);
    if (this.closed) this.close();
    return channel;
  }

  private receive(channel: Channel, payload: Uint8Array, from: Address): void {
    if (!this.link) return;
    const { mode, sockets, routes } = this.link;
    if (channel !== sockets.speech && channel !== sockets.floor) return;
    this.listener.crossing?.({ sent: false, from, to: channel.local, payload });
    const isFrom = (route: Route): boolean => same(route.speech, from) || same(route.floor, from);
    // Peers share a socket with the server, who goes on sending to a radio that has left it.
    const isStranger = mode === "on-network" ? !routes.some(isFrom) : this.plan.server && isFrom(this.plan.server);
    if (isStranger) return this.listener.stranger();
    this.listener.datagram(channel !== sockets.speech || isRtcp(payload) ? "floor" : "speech", payload);
  }
}
