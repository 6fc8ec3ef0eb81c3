import { type CallTypeName, randomSsrc } from "../../core/radio-config.js";
import type { RadioEvent, RadioState } from "../../core/radio-events.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import type { Outcome } from "../../core/radio.js";
import { isKeepAlive } from "../../media/keep-alive.js";
import { readRtp } from "../../media/rtp.js";
import type { RtpSender } from "../../media/sender.js";
import type { Traffic } from "../../net/link.js";
import type { Audience } from "../audio/mouth.js";
import type { Reception } from "../audio/reception.js";
import type { Clock } from "../clock.js";
import { CallBoard } from "../display/call-board.js";
import type { CallEvent, Mode } from "../events.js";
import type { ChannelSetup } from "../settings/channel-setup.js";
import type { LiveFloor } from "./live-floor.js";

export interface CallParts {
  setup: ChannelSetup;
  clock: Clock;
  floor: LiveFloor;
  sender: RtpSender;
  reception: Reception;
}

export interface CallHost {
  send(traffic: Traffic, datagram: Uint8Array): void;
  drop(fault: string): void;
  tell(event: CallEvent): void;
  /** All events of an input have been told. */
  handled(outcome: Outcome): void;
}

/** One session of the core, joined to speech and packets in clear. It has no device or socket of its own. */
export class Call implements Audience {
  readonly board = new CallBoard();
  mode: Mode = "off-network";
  hasJoined = false;
  /** Ours, unless a server has chosen another. */
  private ownSsrc: number;
  speechSsrc: number;
  /** Set while the call was not joined, and yet to reach the core. */
  private nextCallType: CallTypeName | undefined;

  constructor(
    private readonly parts: CallParts,
    private readonly host: CallHost,
  ) {
    this.ownSsrc = this.speechSsrc = parts.floor.radio.ssrc;
  }

  get state(): RadioState {
    return this.parts.floor.radio.state;
  }

  /** In floor messages. */
  get ssrc(): number {
    return this.parts.floor.radio.ssrc;
  }

  /** Any of these may stand for this radio in a Floor Taken. */
  get ssrcs(): number[] {
    return [this.ssrc, this.ownSsrc, this.speechSsrc];
  }

  /** As the session description has it. */
  get maySend(): boolean {
    return this.parts.setup.directions[this.mode].send;
  }

  get reception(): Reception {
    return this.parts.reception;
  }

  /** A channel's calls share one, so that its sequence numbers only rise. */
  get sender(): RtpSender {
    this.parts.sender.ssrc = this.speechSsrc;
    return this.parts.sender;
  }

  /** Starts the call, or moves it. What the set-up asked for or was granted counts only if `isAsSetUp`. */
  start(mode: Mode, isAsSetUp = false): void {
    const { setup } = this.parts;
    const onNetwork = mode === "on-network";
    const agreed = onNetwork ? setup.agreed : undefined;
    const first = isAsSetUp ? { originator: setup.originator, ...agreed } : undefined;
    this.mode = mode;
    this.hasJoined = true;
    if (this.nextCallType) this.setCallType(this.nextCallType);
    this.standBy(mode);
    this.speechSsrc = first?.audioSsrc ?? this.ownSsrc;
    const flags = { originator: first?.originator, implicitRequest: first?.implicitRequest, granted: first?.granted };
    this.input({ in: "call-start", onNetwork, ...flags });
  }

  /** Ready for a call in that mode, with the SSRC that it will have there. */
  standBy(mode: Mode): void {
    this.mode = mode;
    const ssrc = (mode === "on-network" ? this.parts.setup.agreed?.sendSsrc : undefined) ?? this.ownSsrc;
    if (ssrc !== this.ssrc) this.input({ in: "ssrc", ssrc });
  }

  setCallType(callType: CallTypeName): void {
    this.nextCallType = this.hasJoined ? undefined : callType;
    if (this.hasJoined) this.input({ in: "call-type", callType });
  }

  withdraw(): void {
    this.input({ in: "ptt-up" });
    this.input({ in: "cancel-request" });
  }

  /** Of a call that is over for the server too, there is no floor to give up. */
  leave(withdraws = true): void {
    if (!this.hasJoined) return;
    if (withdraws) this.withdraw();
    this.hasJoined = false;
    this.input({ in: "call-release" });
  }

  input(input: RadioInput): Outcome {
    const outcome = this.parts.floor.handle(input);
    for (const event of outcome.events) this.act(event);
    this.host.handled(outcome);
    if (outcome.events.some(({ event }) => event === "ssrc-collision")) {
      this.speechSsrc = this.ownSsrc = randomSsrc();
      this.input({ in: "ssrc", ssrc: this.ownSsrc });
    }
    return outcome;
  }

  sendSpeech(datagram: Uint8Array): void {
    if (this.maySend) this.host.send("speech", datagram);
  }

  receiveSpeech(datagram: Uint8Array): void {
    const { reception, clock, setup } = this.parts;
    if (isKeepAlive(datagram) || !setup.directions[this.mode].receive) return;
    const packet = readRtp(datagram);
    if (typeof packet === "string") return this.host.drop(packet);
    if (!reception.playout.carriesSound(packet) && !reception.hasTalker) return;
    reception.receive(packet, this.input({ in: "media", ssrc: packet.ssrc }).muted, clock.now());
  }

  close(): void {
    this.parts.floor.close();
    this.reception.playout.close();
  }

  private act(event: RadioEvent): void {
    if (event.event === "send") return this.host.send("floor", event.datagram);
    if (event.event === "dropped") return this.host.drop(event.fault);
    if (event.event === "audio-ssrc") this.speechSsrc = event.ssrc;
    const now = this.parts.clock.now();
    this.reception.follow(event, now);
    this.host.tell(this.board.follow(event, Math.floor(now)));
  }
}
