// One call's subchannel on an MBMS bearer (10.2). All who hear the bearer get all that it carries, so it carries only
// what is meant for each of them in the same form. The rest stays unicast.

import { MessageType } from "../../../assembly/abi.js";
import type { ListeningTo, MachineEvent } from "../../core/calls/events.js";
import type { MachineInput } from "../../core/calls/inputs.js";
import { LiveMachine } from "../../core/calls/live-machine.js";
import { typeIn } from "../../core/codec.js";
import { InputError } from "../../core/errors.js";
import { randomSsrc } from "../../core/radio-config.js";
import type { ServerEvent } from "../../core/server-events.js";
import type { Peer } from "../../core/server-inputs.js";
import { endpoint } from "../../net/address.js";
import { subchannelOptions } from "../../net/bearer-link.js";
import type { Link } from "../../net/link.js";
import type { BearerUse } from "../keys.js";
import type { Leg } from "../leg.js";
import type { BearerStart } from "./commands.js";
import type { Station } from "./station.js";

/** The members of a call who hear its bearer, by what they last reported. */
export type Audience = Map<Peer, Exclude<ListeningTo, "none">>;
export type Sending = Extract<ServerEvent, { event: "send" }>;
type Links = Record<"general" | "subchannel", Link>;

const CHECK_MS = 1000;
const ignore = (): void => undefined;

/** Copies of one message differ only in the SSRC, which each member may have chosen. */
const keyOf = (datagram: Uint8Array): string => `${datagram[0]} ${Buffer.from(datagram.subarray(8)).toString("hex")}`;

/** The machine cannot tell its copies from new messages, and so is given one. */
const isUnnumbered = (datagram: Uint8Array): boolean => typeIn(datagram[0]) === MessageType.ReleaseMultiTalker;

function useOf({ control }: Station, { call, groupId }: BearerStart): BearerUse {
  return { ...control.calls.get(call)?.protecting, names: [groupId, call] };
}

/** Rejects with an InputError that says why nothing can be sent there. */
export async function openLinks(station: Station, setup: BearerStart): Promise<Links> {
  const keyFault = station.exchange.keys.bearerFault(useOf(station, setup));
  if (keyFault) throw new InputError(`call "${setup.call}" stays on unicast: ${keyFault}`);
  const deaf = { datagram: ignore, stranger: ignore, changed: ignore, refused: ignore, warn: station.warnRarely };
  const opened: Link[] = [];
  try {
    for (const key of ["general", "subchannel"] as const) {
      const options = subchannelOptions(endpoint()(setup[key], key), { ...setup, dscp: station.dscp });
      const link = await station.openLink(options, deaf);
      opened.push(link);
      if (link.fault) throw new InputError(link.fault);
    }
  } catch (error) {
    for (const link of opened) link.close();
    throw error;
  }
  return { general: opened[0] as Link, subchannel: opened[1] as Link };
}

export class Bearer {
  /** It starts no further conversation. */
  isEnding = false;
  private readonly machine: LiveMachine;
  private readonly map: MachineInput;
  private readonly use: BearerUse;
  private listeners = 0;
  private hasFault = false;
  private cancelCheck: () => void = ignore;
  private readonly answers: { member: Peer; datagram: Uint8Array }[] = [];

  constructor(
    private readonly station: Station,
    readonly setup: BearerStart,
    private readonly links: Links,
    private readonly audience: Audience,
    private readonly closed: () => void,
  ) {
    const { groupId, tmgi, audioLine, floorLine = 2, timers, counters, standard } = setup;
    const { host: address, port: mediaPort, floorPort } = endpoint()(setup.subchannel, "subchannel");
    this.use = useOf(station, setup);
    const floor = floorPort === mediaPort ? {} : { floorPort, floorLine };
    this.map = { in: "map", groupId, tmgi, address, mediaPort, audioLine, ...floor };
    const machine = station.core.createMachine({
      role: "bearer-function",
      ssrc: randomSsrc(),
      timers,
      counters,
      standard,
    });
    this.machine = new LiveMachine(machine, station.clock, (event, cause) => this.act(event, cause));
    this.check();
  }

  get isActive(): boolean {
    return this.machine.state === "active";
  }

  /** Call when the audience has changed. */
  recount(): void {
    if (this.listeners !== this.audience.size)
      this.machine.handle({ in: "set", listeners: (this.listeners = this.audience.size) });
  }

  /** Returns those of `receivers` who still need the packet by unicast. `formFor` gives it as that member gets it. */
  carrySpeech(sender: Peer, receivers: Peer[], formFor: (leg?: Leg) => Uint8Array): Peer[] {
    if (receivers.length === 0 || this.audience.size === 0 || !this.works()) return receivers;
    const datagram = this.commonForm(sender, new Set(receivers), formFor);
    if (!datagram) return receivers;
    this.begin();
    if (this.machine.handle({ in: "media" }).muted) return receivers;
    this.links.subchannel.send("speech", datagram);
    return receivers.filter((member) => this.audience.get(member) !== "call");
  }

  /** Returns the messages that need no unicast. A talker keeps its own, since it must not believe the bearer's. */
  carryFloor(events: ServerEvent[]): Sending[] {
    if (this.audience.size === 0 || !this.works()) return [];
    if (events.some(({ event }) => event === "talker")) this.begin();
    const copies = new Map<string, Sending[]>();
    for (const event of this.isActive ? events : []) {
      if (event.event !== "send" || !this.audience.has(event.to)) continue;
      const key = keyOf(event.datagram);
      if (!copies.get(key)?.push(event)) copies.set(key, [event]);
    }
    if (copies.size === 0) return [];
    const talkers = new Set(this.station.exchange.status(this.setup.call).talkers.map(({ member }) => member));
    for (const event of events) if (event.event === "talker-finished") talkers.add(event.member);
    return [...copies.values()]
      .filter((sendings) => this.isForAll(sendings, talkers))
      .flatMap((sendings) => this.carry(sendings))
      .filter(({ to }) => !talkers.has(to));
  }

  /** Floor control must not be given these while it is still being obeyed. */
  acknowledge(): void {
    for (const { member, datagram } of this.answers.splice(0))
      this.station.answerFor(this.setup.call, member, datagram);
  }

  /** Moves the call to unicast, and closes once the listeners have been told. */
  end(): void {
    this.isEnding = true;
    if (this.machine.state === "start-stop") this.close();
    else this.machine.handle({ in: "suspend" });
  }

  /** With one Unmap. */
  release(): void {
    this.isEnding = false;
    this.machine.handle({ in: "close" });
    this.close();
  }

  private close(): void {
    this.cancelCheck();
    this.machine.close();
    this.links.general.close();
    this.links.subchannel.close();
    this.closed();
  }

  private check(): void {
    const { clock } = this.station;
    this.links.general.check();
    this.links.subchannel.check();
    this.works();
    this.cancelCheck = clock.at(clock.now() + CHECK_MS, () => this.check());
  }

  private works(): boolean {
    const fault =
      this.links.general.fault ?? this.links.subchannel.fault ?? this.station.exchange.keys.bearerFault(this.use);
    if (fault && !this.hasFault) this.station.warnRarely(`call "${this.setup.call}" is on unicast: ${fault}`);
    this.hasFault = fault !== undefined;
    return !this.hasFault;
  }

  private begin(): void {
    if (this.machine.state === "start-stop" && !this.isEnding) this.machine.handle(this.map);
  }

  /** Undefined if a listener is not to hear the packet, as on a dual floor, or needs another format than the rest. */
  private commonForm(sender: Peer, receivers: Set<Peer>, formFor: (leg?: Leg) => Uint8Array): Uint8Array | undefined {
    const legs = this.station.control.calls.get(this.setup.call)?.legs;
    let common: Uint8Array | undefined;
    for (const member of this.audience.keys()) {
      const leg = legs?.get(member);
      if (member === sender || !leg || leg.isDeaf) continue;
      const form = formFor(leg);
      if (!receivers.has(member) || (common ?? form) !== form) return undefined;
      common = form;
    }
    return common ?? formFor();
  }

  private isForAll(sendings: Sending[], talkers: Set<Peer>): boolean {
    const receivers = new Set(sendings.map(({ to }) => to));
    return [...this.audience.keys()].every((member) => receivers.has(member) || talkers.has(member));
  }

  /** Returns the copies of one message that the subchannel has taken the place of. */
  private carry(copies: Sending[]): Sending[] {
    const listeners = copies.filter(({ to }) => this.audience.get(to) === "call");
    const [first] = listeners;
    if (first && isUnnumbered(first.datagram)) return this.carryFor(first) ? listeners : [];
    return listeners.filter((copy) => this.carryFor(copy));
  }

  private carryFor({ to, datagram }: Sending): boolean {
    return this.machine.handle({ in: "datagram", datagram, listener: Number(to) }).passed.length === 0;
  }

  private act(event: MachineEvent, cause: MachineInput): void {
    if (event.event === "state") return this.enter(event.state as "active");
    if (event.event !== "send") return;
    const { via, datagram } = event;
    if (via === "general" || via === "subchannel") this.send(this.links[via], datagram);
    else if (cause.in === "datagram") this.answers.push({ member: cause.listener as Peer, datagram });
  }

  /** A subchannel is joined afresh for each conversation, and reported afresh. */
  private enter(state: "active" | "unmapping" | "start-stop"): void {
    for (const member of this.audience.keys()) this.audience.set(member, "general");
    if (state === "start-stop" && this.isEnding) this.close();
    this.station.tell({ event: "bearer", call: this.setup.call, state });
  }

  /** A message that cannot be protected, as on a full disk, is lost. */
  private send(link: Link, datagram: Uint8Array): void {
    try {
      link.send("floor", this.station.exchange.keys.protectOnBearer(datagram, this.use));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.station.warnRarely(error.message);
    }
  }
}
