import type { InputError } from "../../core/errors.js";
import { isRtcp } from "../../media/rtp.js";
import { type Address, formatAddress, sameAddress } from "../address.js";
import type { Arrival, Stack } from "../sockets/contract.js";
import { Binding } from "./binding.js";
import { type Link, type LinkListener, type LinkOptions, type Route, TRAFFIC, type Traffic } from "./contract.js";
import { Destination } from "./destination.js";
import type { Name, Names } from "./names.js";
import type { Port, PortUser, Ports } from "./ports.js";
import { Survey, type Way } from "./survey.js";

/** What the links of one handset share. */
export interface Commons {
  stack: Stack;
  names: Names;
  ports: Ports;
}

/** Any RTP end takes an empty datagram for a keep-alive (RFC 6263 clause 4.1). */
const PROBE = new Uint8Array(0);
const WARNING_INTERVAL_MS = 60_000;

const spell = ({ speech, floor }: Route): string => formatAddress({ ...speech, floorPort: floor.port });
const faultOf = ({ speech, floor }: Way): string | undefined => speech.fault ?? floor.fault;
const farFaultOf = ({ speech, floor }: Way): string | undefined => speech.farFault ?? floor.farFault;

/** Each `check` looks at the network afresh, and brings the sockets into line with it. */
export class HealingLink implements Link, PortUser {
  names: readonly Name[] = [];
  /** Why the sockets did not open at the last check. */
  openFailure: InputError | undefined;
  private ways: readonly Way[] = [];
  private readonly binding: Binding;
  private localFault: string | undefined;
  /** The state that the listener knows. Undefined before `start` and after `close`. */
  private told: string | undefined;
  private isCheckDue = false;
  /** The server's floor port has refused, and it has not been heard since. Its speech port then tells nothing more. */
  private isServerDown = false;
  private readonly warnedAt = new Map<Way, { message: string; time: number }>();
  private readonly recheck = (): void => this.check();

  constructor(
    private readonly commons: Commons,
    public options: LinkOptions,
    readonly listener: LinkListener,
  ) {
    this.layWays();
    this.binding = new Binding(commons.ports, this, options.listen !== undefined && options.kind !== "group");
  }

  /** While any destination can be sent to, the others are only warned of. */
  get fault(): string | undefined {
    const [first] = this.ways;
    const wayFault = first && this.ways.every(faultOf) ? faultOf(first) : undefined;
    return this.localFault ?? wayFault ?? this.openFailure?.message;
  }

  get farFault(): string | undefined {
    const [first] = this.ways;
    if (!first || this.isServerDown || !this.ways.every(farFaultOf)) return undefined;
    if (this.options.kind === "server") return `${farFaultOf(first)}, the server's port for speech`;
    return this.ways.length > 1 ? `no peer is there; ${farFaultOf(first)}` : farFaultOf(first);
  }

  get listen(): string {
    const { ports } = this.binding;
    const { kind, to, listen } = this.options;
    const asked = kind === "group" ? to[0] : listen;
    return ports ? spell({ speech: ports.speech.local, floor: ports.floor.local }) : asked ? spell(asked) : "";
  }

  get to(): string[] {
    return this.ways.map(({ speech, floor }) => spell({ speech: speech.address, floor: floor.address }));
  }

  start(): void {
    this.mend();
    this.told = this.state();
    for (const name of this.names) name.watchers.add(this.recheck);
    this.report();
  }

  check(): void {
    if (this.told === undefined) return;
    this.mend();
    // Only another datagram can show that a firewall or a jam has gone, or that a port has opened.
    const reachesNobody = this.farFault !== undefined;
    for (const way of this.ways) {
      for (const traffic of TRAFFIC) {
        const { sendFault, farFault } = way[traffic];
        if (sendFault || (reachesNobody && farFault)) this.sendTo(way, traffic, PROBE);
      }
    }
    this.report();
  }

  send(traffic: Traffic, datagram: Uint8Array, only?: number): void {
    for (const way of only === undefined ? this.ways : this.ways.slice(only, only + 1))
      this.sendTo(way, traffic, datagram);
  }

  redirect(to: readonly Route[]): void {
    if (this.told === undefined) return;
    for (const name of this.names) name.watchers.delete(this.recheck);
    this.warnedAt.clear();
    this.options = { ...this.options, to };
    this.layWays();
    for (const name of this.names) name.watchers.add(this.recheck);
    this.check();
  }

  lookUpAgain(): void {
    if (this.told === undefined) return;
    for (const way of this.ways) for (const traffic of TRAFFIC) void way[traffic].name.lookUp();
  }

  close(): void {
    this.told = undefined;
    for (const name of this.names) name.watchers.delete(this.recheck);
    this.binding.close();
  }

  sendsTo(address: Address): boolean {
    return this.ways.some((way) => TRAFFIC.some((traffic) => sameAddress(way[traffic].address, address)));
  }

  admits({ adapterIndex }: Arrival): boolean {
    if (this.options.kind === "group" || this.options.interface === undefined || adapterIndex === undefined)
      return true;
    return this.ways.some((way) => TRAFFIC.some((traffic) => way[traffic].path?.adapter?.index === adapterIndex));
  }

  take(port: Port, datagram: Uint8Array, from: Address): void {
    this.noteLife(from);
    const isFloor = port !== this.binding.ports?.speech || isRtcp(datagram);
    this.listener.datagram(isFloor ? "floor" : "speech", datagram);
  }

  undelivered(to: Address, isRefused: boolean): void {
    const { kind } = this.options;
    for (const way of this.ways) {
      const missed = Object.values(way).filter(({ address }) => sameAddress(address, to));
      for (const { name } of missed) void name.lookUp();
      if (kind === "server" && isRefused && missed.includes(way.floor)) {
        this.isServerDown = true;
        this.listener.refused();
      } else if (kind === "peers" || (kind === "server" && isRefused)) {
        const isNews = missed.length > 0 && !farFaultOf(way);
        for (const { absence } of missed) absence.note(isRefused);
        if (isNews) this.report();
      }
    }
  }

  /** A peer that is heard is there. A server that is heard may still have a closed port, unless it has just come back. */
  private noteLife(from: Address): void {
    const mayBeBack = this.options.kind === "peers" || this.isServerDown;
    this.isServerDown = false;
    for (const way of this.ways) {
      if (!farFaultOf(way)) continue;
      const speaking = Object.values(way).filter(({ address }) => sameAddress(address, from));
      if (speaking.length === 0) continue;
      for (const { absence } of mayBeBack ? Object.values(way) : speaking) absence.forget();
    }
  }

  private layWays(): void {
    const { names } = this.commons;
    const { kind, to, listen } = this.options;
    const destination = ({ host, port }: Address): Destination => new Destination(names.get(host), port);
    const routes = listen && kind !== "group" ? [...to, listen] : to;
    this.names = [...new Set(routes.flatMap((route) => TRAFFIC.map((each) => names.get(route[each].host))))];
    this.ways = to.map(({ speech, floor }) => ({ speech: destination(speech), floor: destination(floor) }));
  }

  private mend(): void {
    const { wanted, fault } = new Survey(this.commons.stack, this.commons.names, this.options, this.ways).run();
    this.localFault = fault;
    this.openFailure = wanted && this.binding.follow(wanted);
  }

  private sendTo(way: Way, traffic: Traffic, payload: Uint8Array): void {
    const destination = way[traffic];
    const { path, address: to } = destination;
    const port = this.binding.ports?.[traffic];
    if (!port || !path || path.fault) return;
    const { dscp, kind } = this.options;
    const exit = path.isPinned || kind === "group" ? path : undefined;
    const perishable = traffic === "speech" || payload === PROBE;
    const sending = { adapter: exit?.adapter, source: exit?.source, dscp, perishable };
    const isSent = port.send(payload, to, sending, (error) => {
      const before = destination.sendFault;
      const warning = destination.noteSent(error);
      if (warning) this.warn(way, warning);
      if (destination.sendFault !== before) this.checkSoon();
    });
    if (isSent) this.listener.crossing?.({ sent: true, from: port.local, to, payload });
  }

  /** A send has gone otherwise than the last one. A check names the cause better than the system's error does. */
  private checkSoon(): void {
    if (this.isCheckDue) return;
    this.isCheckDue = true;
    queueMicrotask(() => {
      this.check();
      this.isCheckDue = false;
    });
  }

  private state(): string {
    const sources = new Set(this.ways.map(({ floor }) => floor.path?.source));
    return JSON.stringify([this.fault, this.farFault, this.listen, this.to, [...sources]]);
  }

  /** The listener is called later, so that it may call the link in turn. */
  private report(): void {
    if (this.told === undefined) return;
    for (const way of this.fault ? [] : this.ways) {
      const isOneOfSeveral = this.options.kind === "peers" && !this.farFault;
      const fault = faultOf(way) ?? (isOneOfSeveral ? farFaultOf(way) : undefined);
      if (fault) this.warn(way, fault);
    }
    const state = this.state();
    if (state === this.told) return;
    this.told = state;
    queueMicrotask(() => this.told !== undefined && this.listener.changed());
  }

  private warn(way: Way, message: string): void {
    const last = this.warnedAt.get(way);
    if (last?.message === message && performance.now() < last.time + WARNING_INTERVAL_MS) return;
    this.warnedAt.set(way, { message, time: performance.now() });
    queueMicrotask(() => this.told !== undefined && this.listener.warn(message));
  }
}
