import { DenyCause } from "../../assembly/abi.js";
import { randomSsrc } from "../core/radio-config.js";
import { DENY_REASONS, type RadioEvent } from "../core/radio-events.js";
import type { RadioInput } from "../core/radio-inputs.js";
import type { Outcome } from "../core/radio.js";
import { readRtp } from "../media/rtp.js";
import type { RtpSender } from "../media/sender.js";
import type { Protection } from "../media/srtp/protection.js";
import { emptyReport } from "../net/probe.js";
import type { Clock } from "./clock.js";
import type { Ear } from "./ear.js";
import type { DropCounts, HandsetEvent, Mode } from "./events.js";
import type { LiveFloor } from "./live-floor.js";
import type { CallPlan, Traffic } from "./plan.js";
import { Talk } from "./talk.js";

export interface CallParts {
  plan: CallPlan;
  clock: Clock;
  floor: LiveFloor;
  sender: RtpSender;
  ear: Ear;
  protection?: Protection;
  send(traffic: Traffic, datagram: Uint8Array): void;
  /** It must not call back. */
  tell(event: HandsetEvent): void;
  speechStarts(): void;
}

/** Joins the core to speech and packets. It has no device, socket or timer of its own. */
export class Call {
  readonly talk: Talk;
  private readonly counts: DropCounts = {};
  private readonly reported = new Set<string>();
  /** Ours, unless a server has chosen another. */
  private ownSsrc: number;
  private hasStarted = false;

  constructor(private readonly parts: CallParts) {
    this.ownSsrc = parts.floor.radio.ssrc;
    this.talk = new Talk(parts.sender, {
      input: (input) => this.input(input),
      send: (datagram) => this.send("speech", datagram),
      speechStarts: parts.speechStarts,
      gaveUp: () => this.act({ event: "denied", cause: DenyCause.NoAnswer, reason: DENY_REASONS[DenyCause.NoAnswer] }),
    });
  }

  get dropped(): DropCounts {
    return { ...this.counts, ...this.parts.ear.playout.dropped };
  }

  /** Starts the call, or moves it. What the set-up asked for or was granted counts only the first time. */
  start(mode: Mode, originator: boolean): void {
    const { plan, floor, sender } = this.parts;
    const onNetwork = mode === "on-network";
    const agreed = onNetwork ? plan.agreed : undefined;
    const setUp = this.hasStarted ? undefined : { originator, ...agreed };
    this.hasStarted = true;
    const ssrc = agreed?.sendSsrc ?? this.ownSsrc;
    if (ssrc !== floor.radio.ssrc) this.input({ in: "ssrc", ssrc });
    sender.ssrc = setUp?.audioSsrc ?? this.ownSsrc;
    const flags = { originator: setUp?.originator, implicitRequest: setUp?.implicitRequest, granted: setUp?.granted };
    this.input({ in: "call-start", onNetwork, ...flags });
  }

  /** A radio that only listens would otherwise never open its NAT, or show the server where it is (RFC 6263). */
  keepAlive(): void {
    this.send("floor", emptyReport(this.parts.floor.radio.ssrc));
  }

  /** Gives up the floor, a request for it or a place in the queue, and leaves the call. */
  leave(): void {
    this.talk.abandon();
    this.input({ in: "cancel-request" });
    this.input({ in: "call-release" });
  }

  input(input: RadioInput): Outcome {
    const { floor } = this.parts;
    const outcome = floor.handle(input);
    for (const event of outcome.events) this.act(event);
    this.talk.follow(outcome, floor.radio.state);
    if (outcome.events.some(({ event }) => event === "ssrc-collision")) {
      this.parts.sender.ssrc = this.ownSsrc = randomSsrc();
      this.input({ in: "ssrc", ssrc: this.ownSsrc });
    }
    return outcome;
  }

  receive(traffic: Traffic, received: Uint8Array): void {
    const { protection, ear, clock } = this.parts;
    const datagram = protection?.unprotect(received) ?? received;
    if (typeof datagram === "string") return this.drop(datagram);
    if (traffic === "floor") return void this.input({ in: "datagram", datagram });
    const packet = readRtp(datagram);
    if (typeof packet === "string") return this.drop(packet);
    ear.receive(packet, this.input({ in: "media", ssrc: packet.ssrc }).muted, clock.now());
    for (const fault in ear.playout.dropped) this.report(fault);
  }

  drop(fault: string): void {
    this.counts[fault] = (this.counts[fault] ?? 0) + 1;
    this.report(fault);
  }

  private report(fault: string): void {
    if (!this.reported.has(fault)) this.parts.tell({ event: "dropped", fault });
    this.reported.add(fault);
  }

  private act(event: RadioEvent): void {
    if (event.event === "send") return this.send("floor", event.datagram);
    if (event.event === "dropped") return this.drop(event.fault);
    if (event.event === "audio-ssrc") this.parts.sender.ssrc = event.ssrc;
    this.parts.ear.follow(event, this.parts.clock.now());
    this.parts.tell(event);
  }

  private send(traffic: Traffic, datagram: Uint8Array): void {
    this.parts.send(traffic, this.parts.protection?.protect(datagram) ?? datagram);
  }
}
