// One channel's use of an MBMS bearer (10.3): it joins what the machine asks for, and passes on what that lets through.

import { MessageType } from "../../../assembly/abi.js";
import type { CallsCore } from "../../core/calls/calls-core.js";
import type { ListeningTo, MachineEvent } from "../../core/calls/events.js";
import type { Mapping } from "../../core/calls/fields.js";
import type { MachineInput } from "../../core/calls/inputs.js";
import { LiveMachine } from "../../core/calls/live-machine.js";
import { typeIn } from "../../core/codec.js";
import { isKeepAlive } from "../../media/keep-alive.js";
import type { Refusal } from "../../media/keys/secret.js";
import { rtpHeaderLength, viewOf } from "../../media/rtp.js";
import { type Endpoint, canonicalHost, endpoint, formatAddress, isMulticast } from "../../net/address.js";
import { subchannelOptions } from "../../net/bearer-link.js";
import type { Traffic } from "../../net/link.js";
import type { Call } from "../channels/call.js";
import type { ChannelKeys } from "../channels/keys.js";
import { Alarm, type Clock, every } from "../clock.js";
import type { LteEvent } from "./events.js";
import type { BearerConfig } from "./signals.js";
import { Subchannel, type SubchannelHost, type SubchannelListener } from "./subchannel.js";

export interface BearerParts {
  calls: CallsCore;
  clock: Clock;
  keys: ChannelKeys;
  userId: string;
  standard: boolean;
}

export interface BearerHost extends SubchannelHost {
  /** Takes the protection off speech. */
  unwrap(call: Call, datagram: Uint8Array): Uint8Array | Refusal | undefined;
  /** Gives the call a packet in clear. */
  deliver(call: Call, traffic: Traffic, datagram: Uint8Array): void;
  drop(fault: string): void;
  tell(event: LteEvent): void;
  wakeModem(): void;
}

const CHECK_MS = 1000;
/** For a report to reach the server, and its answer or unicast speech to come back. */
const REPORT_PATIENCE_MS = 1500;
/** A silence descriptor of AMR-WB has 7 bytes, and Opus's has 2. */
const LONGEST_PAUSE_PAYLOAD = 10;

export class Bearer {
  /** Why the user may not hear the call. */
  fault: string | undefined;
  private readonly machine: LiveMachine;
  private readonly reportAlarm: Alarm;
  private readonly stopChecking: () => void;
  private announced: BearerConfig | undefined;
  private general: Subchannel | undefined;
  private subchannel: Subchannel | undefined;
  private joinedWay = "";
  private call: Call | undefined;
  private groupId: string | undefined;
  private audioSsrc: number | undefined;
  private reported: ListeningTo = "none";
  private wasPause = false;
  private keyFault: string | undefined;

  constructor(
    private readonly parts: BearerParts,
    private readonly host: BearerHost,
  ) {
    const { calls, clock, userId, standard } = parts;
    const machine = calls.createMachine({ role: "bearer-client", userId, standard });
    this.machine = new LiveMachine(machine, clock, (event, cause) => this.act(event, cause));
    this.reportAlarm = new Alarm(clock);
    this.stopChecking = every(clock, CHECK_MS, () => [this.general, this.subchannel].forEach((each) => each?.check()));
  }

  /** Both paths may carry speech. */
  get isJoined(): boolean {
    return this.subchannel !== undefined;
  }

  /** In place of any other bearer. A repeated announcement changes nothing. */
  start(config: BearerConfig): void {
    if (this.general?.works && JSON.stringify(config) === JSON.stringify(this.announced)) return this.tellReport();
    this.end();
    this.announced = config;
    this.general = this.open(endpoint()(config.general, "general"), {
      datagram: (traffic, datagram) => traffic === "floor" && this.hearControl(datagram, true),
      changed: () => this.announce(),
    });
  }

  end(): void {
    this.general?.close();
    this.general = undefined;
    this.machine.handle({ in: "close" });
  }

  /** Call after each input to the handset. `call` is the one that the radio is in, through the server. */
  follow(call: Call | undefined, groupId: string | undefined): void {
    this.followKeys();
    if (groupId !== this.groupId) this.machine.handle({ in: "group", groupId: (this.groupId = groupId) });
    if (call && call.speechSsrc !== this.audioSsrc)
      this.machine.handle({ in: "set", audioSsrc: (this.audioSsrc = call.speechSsrc) });
    if (call === this.call) return;
    this.call = call;
    this.machine.handle({ in: call ? "call-start" : "call-end" });
    // A server knows only what the members of a call have reported.
    if (!call) this.noteUnicast();
    else if (this.reported !== "none") this.tellReport();
  }

  /** The server sends the call by unicast again, or has said that it will. */
  noteUnicast(): void {
    this.reportAlarm.close();
    this.fault = undefined;
  }

  /** False for a packet that the bearer has brought already. */
  admitsUnicastSpeech(datagram: Uint8Array): boolean {
    if (isKeepAlive(datagram) || typeof rtpHeaderLength(datagram) === "string") return true;
    this.noteUnicast();
    return this.admitsSpeech(datagram, false);
  }

  close(): void {
    this.stopChecking();
    this.reportAlarm.close();
    this.general?.close();
    this.subchannel?.close();
    this.machine.close();
  }

  private announce(): void {
    const tmgi = this.general?.works && !this.keyFault ? this.announced?.tmgi : undefined;
    this.machine.handle(tmgi === undefined ? { in: "close" } : { in: "announced", tmgi });
  }

  /** A radio that could not read the bearer's messages stays on unicast. */
  private followKeys(): void {
    const [before, fault] = [this.keyFault, this.general && this.parts.keys.bearerFault];
    this.keyFault = fault;
    if (!before === !fault) return;
    if (fault) this.host.warn(`the bearer cannot be heard: ${fault}`);
    this.announce();
  }

  private open(place: Endpoint, listener: SubchannelListener): Subchannel {
    return new Subchannel(subchannelOptions(place, { interface: this.announced?.interface }), this.host, listener);
  }

  private admitsSpeech(datagram: Uint8Array, onBearer: boolean): boolean {
    const header = viewOf(datagram);
    const [ssrc, sequence] = [header.getUint32(8), header.getUint16(2)];
    return !this.machine.handle({ in: "media", ssrc, sequence, onBearer, pause: this.wasPause }).muted;
  }

  private hearControl(received: Uint8Array, general: boolean): void {
    if (isKeepAlive(received)) return;
    const datagram = this.parts.keys.unprotectOnBearer(received);
    if (typeof datagram === "string") return this.host.drop(datagram);
    const { call } = this;
    const isQueued = call?.floorState === "queued";
    const hasFloor = isQueued || call?.floorState === "has-permission";
    const { passed } = this.machine.handle({ in: "datagram", datagram, general, hasFloor });
    if (call) for (const message of passed) this.host.deliver(call, "floor", message);
    // It may be from before our request, or our place may be lost. Only the server knows.
    if (isQueued && !general && typeIn(datagram[0]) === MessageType.Idle) call.input({ in: "ask-queue-position" });
  }

  /** The key comes first, so that a forgery cannot pass for the first copy of a packet. */
  private hearSpeech(received: Uint8Array): void {
    if (isKeepAlive(received)) return;
    const start = rtpHeaderLength(received);
    if (typeof start === "string") return this.host.drop(start);
    const { call } = this;
    const datagram = call && this.host.unwrap(call, received);
    if (!datagram) return;
    // These two are authentic, and so they show that the bearer works.
    if (datagram === "own" || datagram === "replayed") return void this.admitsSpeech(received, true);
    if (typeof datagram === "string") return this.host.drop(datagram);
    this.wasPause = datagram.length - start <= LONGEST_PAUSE_PAYLOAD;
    if (this.admitsSpeech(datagram, true)) this.host.deliver(call, "speech", datagram);
  }

  private act(event: MachineEvent, cause: MachineInput): void {
    switch (event.event) {
      case "join":
        return this.join(event);
      case "leave":
        return this.leave();
      case "listening":
        return this.report(event.to, cause);
      case "dropped":
        return this.host.drop(event.fault);
      case "paged":
        this.host.tell(event);
        return this.host.wakeModem();
    }
  }

  private join({ address, mediaPort, floorPort = mediaPort }: Mapping): void {
    const place = { host: canonicalHost(address), port: mediaPort, floorPort };
    const way = `${formatAddress(place)} ${this.announced?.interface}`;
    // The last packets of the mapping before may still be on their way.
    if (this.subchannel?.works && way === this.joinedWay) return void this.machine.handle({ in: "joined" });
    this.leave();
    this.joinedWay = way;
    if (!isMulticast(place.host) || !mediaPort || !floorPort)
      return this.host.warn(`the bearer cannot be heard: ${formatAddress(place)} is no multicast group`);
    this.subchannel = this.open(place, {
      datagram: (traffic, datagram) =>
        traffic === "floor" ? this.hearControl(datagram, false) : this.hearSpeech(datagram),
      changed: () => this.subchannel?.works && this.machine.handle({ in: "joined" }),
    });
  }

  private leave(): void {
    this.subchannel?.close();
    this.subchannel = undefined;
  }

  /** Unless the server has unmapped the call itself, it sends no unicast until this report has reached it. */
  private report(to: ListeningTo, cause: MachineInput): void {
    const isUnmapped = cause.in === "datagram" && this.machine.state === "ready";
    if (to === "call") this.noteUnicast();
    else if (this.reported === "call" && !isUnmapped) this.awaitUnicast();
    this.reported = to;
    this.tellReport();
  }

  private awaitUnicast(): void {
    this.reportAlarm.set(REPORT_PATIENCE_MS, () => {
      this.fault = "the call no longer comes by it, and the server has not confirmed unicast";
    });
  }

  private tellReport(): void {
    this.host.tell({ event: "listening", to: this.reported, tmgi: this.announced?.tmgi ?? "" });
  }
}
