// Real radios and servers from the shipped modules, on a simulated network and clock.

import type {
  FloorMessage,
  Radio,
  RadioConfig,
  RadioEvent,
  RadioInput,
  ServerConfig,
  ServerInput,
} from "../../src/core/index.js";
import type { FloorServer } from "../../src/core/server.js";
import type { Peer } from "../../src/core/server-inputs.js";
import { loadRadioCore, loadServerCore } from "../../src/modules.js";

export const call = "fireground";
const FRAME_MS = 200;
const [radioCore, serverCore] = await Promise.all([loadRadioCore(), loadServerCore()]);

/** The delay of each copy of a packet: none if it is lost. */
export type Channel = () => number[];
type Packet = { datagram: Uint8Array } | { ssrc: number };

export interface Observer {
  heard(from: Peer, message: FloorMessage): void;
  sent(to: Peer, message: FloorMessage): void;
  forwarded(from: Peer, ssrc: number): void;
}

export class Network {
  now = 0;
  channel: Channel = () => [5];
  readonly radios = new Map<number, Handset>();
  private readonly nodes: Node[] = [];
  private readonly inFlight: { at: number; deliver(): void }[] = [];

  addServer(config: ServerConfig, observer?: Observer) {
    const node = new Node(this, serverCore.createServer(config), observer);
    this.nodes.push(node);
    node.handle({ in: "call-start", call });
    return node;
  }

  carry(deliver: () => void, sentAt = this.now) {
    for (const delay of this.channel()) this.inFlight.push({ at: sentAt + delay, deliver });
  }

  run(milliseconds: number) {
    this.runUntil(() => false, milliseconds);
  }

  /** Returns how long it took, or Infinity if it did not happen within `milliseconds`. */
  runUntil(happened: () => boolean, milliseconds: number) {
    const [start, end] = [this.now, this.now + milliseconds];
    while (!happened()) {
      const all = [...this.inFlight, ...this.nodes, ...this.radios.values()];
      const next = all.reduce((first, other) => (other.at < first.at ? other : first));
      if (next.at > end) {
        this.now = end;
        return Infinity;
      }
      this.now = Math.max(this.now, next.at);
      if (this.inFlight.includes(next)) this.inFlight.splice(this.inFlight.indexOf(next), 1);
      next.deliver();
    }
    return this.now - start;
  }
}

export class Node {
  /** How long a Floor Granted takes to leave. What the server sends meanwhile waits behind it. */
  grantDelay = 0;
  private busyUntil = 0;
  private readonly links = new Map<Peer, (packet: Packet) => void>();

  constructor(
    private readonly network: Network,
    readonly server: FloorServer,
    private readonly observer?: Observer,
  ) {}

  get at() {
    return this.server.deadline ?? Infinity;
  }

  get status() {
    return this.server.status(call);
  }

  deliver() {
    this.handle({ in: "tick" });
  }

  end() {
    this.server.handle(this.network.now, { in: "call-release", call });
  }

  addRadio(ssrc: number, priority: number, joining: object = {}, config: Partial<RadioConfig> = {}) {
    const userId = `sip:unit-${ssrc}@fire.example`;
    const radio = radioCore.createRadio({ userId, ssrc, priority, preemptivePriority: 7, ...config });
    const handset = new Handset(this.network, radio, (packet) => this.receive(ssrc, packet));
    this.network.radios.set(ssrc, handset);
    this.links.set(ssrc, (packet) => handset.receive(packet));
    this.handle({ in: "join", call, ssrc, userId, queueing: true, priority, ...joining });
    return handset;
  }

  /** Switches `below` to a non-controlling function, as our member `ssrc`. */
  adopt(below: Node, ssrc: number) {
    const leg = { queueing: true, priority: 9 };
    this.handle({ in: "join", call, ssrc, userId: `sip:group-${ssrc}@fire.example`, nonControlling: true, ...leg });
    this.links.set(ssrc, (packet) => below.receive("upstream", packet));
    below.links.set("upstream", (packet) => this.receive(ssrc, packet));
    below.handle({ in: "switch", call, upstream: leg });
  }

  handle(input: ServerInput) {
    const { events, forwardTo } = this.server.handle(this.network.now, input);
    for (const event of events) {
      if (event.event !== "send") continue;
      for (const message of serverCore.decode(event.datagram)) {
        this.observer?.sent(event.to, message);
        if (message.type === "Floor Granted") this.busyUntil = this.network.now + this.grantDelay;
      }
      this.send(event.to, event);
    }
    if (input.in !== "media" || forwardTo.length === 0) return;
    this.observer?.forwarded(input.from, input.ssrc);
    for (const peer of forwardTo) this.send(peer, { ssrc: input.ssrc });
  }

  private send(to: Peer, packet: Packet) {
    const link = this.links.get(to);
    if (link) this.network.carry(() => link(packet), Math.max(this.network.now, this.busyUntil));
  }

  private receive(from: Peer, packet: Packet) {
    this.deliver();
    if ("ssrc" in packet) return this.handle({ in: "media", call, from, ssrc: packet.ssrc });
    for (const message of this.observer ? serverCore.decode(packet.datagram) : []) this.observer?.heard(from, message);
    this.handle({ in: "datagram", call, from, datagram: packet.datagram });
  }
}

export class Handset {
  readonly events: RadioEvent[] = [];
  /** The SSRCs of the packets that it played. */
  readonly played = new Set<number>();
  /** For each message that a timer repeated, how long after the change of state that was. */
  readonly repeats: number[] = [];
  private nextFrame = Infinity;
  private stateSince = 0;

  constructor(
    private readonly network: Network,
    readonly radio: Radio,
    private readonly uplink: (packet: Packet) => void,
  ) {
    this.handle({ in: "call-start", onNetwork: true });
  }

  get at() {
    return Math.min(this.radio.deadline ?? Infinity, this.nextFrame);
  }

  deliver() {
    if (this.nextFrame > this.network.now) return this.tick();
    this.nextFrame += FRAME_MS;
    if (!this.handle({ in: "media-sent" })) this.sendMedia();
  }

  private tick() {
    const { now } = this.network;
    const { events } = this.radio.handle(now, { in: "tick" });
    const isRepeat = !events.some(({ event }) => event === "state");
    for (const { event } of events) if (isRepeat && event === "send") this.repeats.push(now - this.stateSince);
    this.act(events);
  }

  sendMedia() {
    this.network.carry(() => this.uplink({ ssrc: this.radio.ssrc }));
  }

  /** Returns whether the media in question is muted. */
  handle(input: RadioInput) {
    if ((this.radio.deadline ?? Infinity) <= this.network.now) this.tick();
    const { events, muted } = this.radio.handle(this.network.now, input);
    this.act(events);
    return muted;
  }

  private act(events: RadioEvent[]) {
    for (const event of events) {
      if (event.event === "send") this.network.carry(() => this.uplink(event));
      else this.events.push(event);
      if (event.event === "state") this.stateSince = this.network.now;
      if (event.event === "go-ahead") this.nextFrame = this.network.now;
      if (event.event === "stop-transmitting") this.nextFrame = Infinity;
    }
  }

  receive(packet: Packet) {
    if ("datagram" in packet) this.handle({ in: "datagram", datagram: packet.datagram });
    else if (!this.handle({ in: "media", ssrc: packet.ssrc })) this.played.add(packet.ssrc);
  }
}
