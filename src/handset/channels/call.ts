import { DenyCause } from "../../../assembly/abi.js";
import { InputError } from "../../core/errors.js";
import { type CallTypeName, leastUrgent, randomSsrc } from "../../core/radio-config.js";
import { DENY_REASONS, type RadioEvent, type RadioState, type TalkerDetails } from "../../core/radio-events.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import type { Outcome } from "../../core/radio.js";
import type { Codec } from "../../media/codec.js";
import { isKeepAlive } from "../../media/keep-alive.js";
import { FRAME_MS } from "../../media/pcm.js";
import { readRtp } from "../../media/rtp.js";
import type { RtpSender } from "../../media/sender.js";
import type { Traffic } from "../../net/link.js";
import { type Audience, wantsFloor } from "../audio/mouth.js";
import type { Reception } from "../audio/reception.js";
import type { Clock } from "../clock.js";
import { CallBoard } from "../display/call-board.js";
import type { CallEvent, Mode } from "../events.js";
import { type ChannelSetup, checkAmbientSetup } from "../settings/channel-setup.js";
import type { LiveFloor } from "./live-floor.js";
import { Pause } from "./pause.js";
import type { Signalling } from "./signalling.js";

export interface CallParts {
  setup: ChannelSetup;
  clock: Clock;
  floor: LiveFloor;
  codec: Codec;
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

/** The events that are not hidden during ambient listening. */
const ABOUT_SPEECH: CallEvent["event"][] = ["play", "talker", "talker-finished"];

/** One session of the core, joined to speech and packets in clear. It has no device or socket of its own. */
export class Call implements Audience {
  readonly board = new CallBoard();
  mode: Mode = "off-network";
  hasJoined = false;
  /** There while this is the direct side of a channel with call control. */
  signalling: Signalling<Call> | undefined;
  /** The press waits for call control. To the user and the mouth, that is a request like any other. */
  isBeingMade = false;
  /** What has happened so far in `asOneStep`. */
  private step: RadioEvent[] | undefined;
  private toldState: RadioState = "start-stop";
  private agreedCodec: Codec | undefined;
  /** The type that call control gives to every member. */
  private sharedType: CallTypeName = "normal";
  /** While the server listens to this radio, the call tells the user nothing, and seems to stay in this state. */
  private stateBeforeAmbient: RadioState | undefined;
  private readonly pause: Pause;
  /** Ours, unless a server has chosen another. */
  private ownSsrc: number;
  speechSsrc: number;
  /** What the user asks for. The core gets as much of it as is allowed, and only once the call is joined. */
  private wantedCallType: CallTypeName;
  private coreCallType: CallTypeName;

  constructor(
    private readonly parts: CallParts,
    private readonly host: CallHost,
  ) {
    this.ownSsrc = this.speechSsrc = parts.floor.radio.ssrc;
    this.wantedCallType = this.coreCallType = parts.setup.radio.callType;
    this.pause = new Pause(parts.clock, !parts.setup.radio.standard, (paused) =>
      this.input({ in: "media-flow", paused }),
    );
  }

  get isAmbient(): boolean {
    return this.stateBeforeAmbient !== undefined;
  }

  /** As the user sees it. */
  get state(): RadioState {
    return this.stateBeforeAmbient ?? (this.isBeingMade ? "pending-request" : this.floorState);
  }

  get floorState(): RadioState {
    return this.parts.floor.radio.state;
  }

  get isPaused(): boolean {
    return this.pause.isWanted && this.mode === "on-network";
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

  get maxCallType(): CallTypeName {
    return this.parts.setup.maxCallTypes[this.mode];
  }

  /** As much as is allowed of what the user asks for. */
  get callType(): CallTypeName {
    return leastUrgent(this.wantedCallType, this.maxCallType);
  }

  get reception(): Reception {
    return this.parts.reception;
  }

  /** A channel's calls share one, so that its sequence numbers only rise. */
  get sender(): RtpSender {
    this.parts.sender.ssrc = this.speechSsrc;
    this.parts.sender.codec = this.agreedCodec ?? this.parts.codec;
    return this.parts.sender;
  }

  /** Starts the call, or moves it. What the set-up asked for or was granted counts only if `isAsSetUp`. */
  start(mode: Mode, isAsSetUp = false): void {
    const { setup } = this.parts;
    const onNetwork = mode === "on-network";
    const agreed = onNetwork ? setup.agreed : undefined;
    const first = isAsSetUp ? { originator: setup.originator, ...agreed } : undefined;
    // A call that moves stays within the limits of both modes until it has arrived.
    const limitOnTheWay = this.hasJoined ? this.maxCallType : "emergency";
    this.mode = mode;
    this.hasJoined = true;
    this.stateBeforeAmbient = undefined;
    this.applyCallType(limitOnTheWay);
    if (this.isPaused) this.setPaused(true);
    this.standBy(mode);
    this.speechSsrc = first?.audioSsrc ?? this.ownSsrc;
    const flags = { originator: first?.originator, implicitRequest: first?.implicitRequest, granted: first?.granted };
    this.input({ in: "call-start", onNetwork, ...flags });
    this.applyCallType();
  }

  /** Starts floor control afresh, off the network. An originator has the floor. */
  restart(originator: boolean): void {
    this.drive({ in: "call-release" });
    this.drive({ in: "call-start", originator });
  }

  /** Ready for a call in that mode, with the SSRC that it will have there. */
  standBy(mode: Mode): void {
    this.mode = mode;
    const ssrc = (mode === "on-network" ? this.parts.setup.agreed?.sendSsrc : undefined) ?? this.ownSsrc;
    if (ssrc !== this.ssrc) this.input({ in: "ssrc", ssrc });
  }

  setCallType(callType: CallTypeName): void {
    this.wantedCallType = callType;
    if (this.hasJoined) this.applyCallType();
  }

  /** Only as the standard has it. If all members of an emergency call have its rank, the mayday can pre-empt none. */
  setSharedType(callType: CallTypeName): void {
    if (!this.parts.setup.radio.standard) return;
    this.sharedType = callType;
    if (this.hasJoined) this.applyCallType();
  }

  /** Without one, the channel's own. */
  useCodec(codec: Codec | undefined): void {
    this.agreedCodec = this.reception.playout.agreed = codec;
  }

  setPaused(paused: boolean): void {
    this.pause.set(paused);
  }

  /** Throws an InputError if the radio may not be listened to just now. */
  checkAmbient(): void {
    checkAmbientSetup(this.parts.setup, this.hasJoined && this.mode === "on-network");
    if (this.state !== "has-no-permission") throw new InputError("ambient listening cannot start during a turn");
  }

  /** Call `checkAmbient` first, unless the call has yet to start. */
  startAmbient(): void {
    if (this.isAmbient) return;
    this.stateBeforeAmbient = this.floorState;
    if (this.hasJoined) this.input({ in: "call-release" });
    this.hasJoined = true;
    this.input({ in: "call-start", onNetwork: true, ambient: true });
  }

  endAmbient(): void {
    if (!this.isAmbient) return;
    this.withdraw();
    this.stateBeforeAmbient = undefined;
  }

  /** Takes each frame of the microphone. */
  overhear(frame: Int16Array, now: number): void {
    if (!this.isAmbient || this.floorState !== "has-permission") return;
    const datagram = this.sender.send(frame, now - FRAME_MS);
    if (datagram && !this.input({ in: "media-sent" }).muted) this.sendSpeech(datagram);
  }

  withdraw(): void {
    this.input({ in: "ptt-up" });
    this.input({ in: "cancel-request" });
  }

  /** Of a call that is over for the server too, there is no floor to give up. */
  leave(withdraws = true): void {
    if (!this.hasJoined) return;
    // A server that keeps us as a member would otherwise leave our next run deaf.
    if (withdraws && this.isPaused) this.input({ in: "media-flow", paused: false });
    if (withdraws) this.withdraw();
    this.hasJoined = false;
    this.input({ in: "call-release" });
    this.stateBeforeAmbient = undefined;
  }

  input(input: RadioInput): Outcome {
    const { signalling } = this;
    if (!signalling || (input.in !== "ptt-down" && input.in !== "ptt-up")) return this.drive(input);
    this.asOneStep(() => signalling.button(input.in === "ptt-down"), true);
    return { events: [], muted: false };
  }

  /** The user and the mouth see only where several inputs lead, so a restart on the way loses no speech. */
  asOneStep(action: () => void, isByButton = false): void {
    if (this.step) return action();
    const wasInTurn = wantsFloor(this.state);
    const events = (this.step = []);
    action();
    this.step = undefined;
    if (this.state !== this.toldState) this.act({ event: "state", state: this.state }, { in: "tick" });
    const cause = DenyCause.Cancelled;
    if (wasInTurn && !isByButton && !wantsFloor(this.state))
      this.host.tell({ event: "denied", cause, reason: DENY_REASONS[cause], phrase: "the call has ended, or merged" });
    this.host.handled({ events, muted: false });
  }

  /** Gives an input to floor control itself. */
  drive(input: RadioInput): Outcome {
    const outcome = this.parts.floor.handle(input);
    for (const event of outcome.events) this.act(event, input);
    if (this.step) this.step.push(...outcome.events);
    else if (!this.isAmbient) this.host.handled(outcome);
    else if (!wantsFloor(this.floorState)) this.sender.abort();
    if (this.floorState === "has-no-permission") this.stateBeforeAmbient = undefined;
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
    if (this.mode === "on-network") this.pause.noteSpeech();
    if (!reception.playout.carriesSound(packet) && !reception.hasTalker) return;
    reception.receive(packet, this.input({ in: "media", ssrc: packet.ssrc }).muted, clock.now());
  }

  close(): void {
    this.pause.close();
    this.parts.floor.close();
    this.reception.playout.close();
  }

  private applyCallType(limit: CallTypeName = "emergency"): void {
    const { wantedCallType: wanted } = this;
    const shared = this.signalling ? this.sharedType : "normal";
    const callType = leastUrgent(leastUrgent(wanted, shared) === wanted ? shared : wanted, this.maxCallType, limit);
    if (callType === this.coreCallType) return;
    this.coreCallType = callType;
    this.input({ in: "call-type", callType });
  }

  private act(event: RadioEvent, cause: RadioInput): void {
    if (event.event === "send") return this.host.send("floor", event.datagram);
    if (event.event === "dropped") return this.host.drop(event.fault);
    if (event.event === "audio-ssrc") this.speechSsrc = event.ssrc;
    if (event.event === "media-flow" && !this.pause.isAsked) return;
    if (event.event === "talker" && cause.in === "datagram" && this.mode === "on-network") this.noteTaken(event);
    const now = this.parts.clock.now();
    if (this.isAmbient && !ABOUT_SPEECH.includes(event.event)) return;
    if (event.event === "state") {
      const isOnTheWay =
        (this.step || this.isBeingMade) && (!wantsFloor(event.state) || event.state === this.toldState);
      if (isOnTheWay) return;
      this.toldState = event.state;
    }
    const told = this.board.follow(event, Math.floor(now));
    this.reception.follow(event, this.board.talkers, now);
    this.host.tell(told);
  }

  /** A server that withholds a talker's name means it. */
  private noteTaken({ ssrc, userId }: TalkerDetails): void {
    if (userId === undefined) this.board.forgetName(ssrc);
    if (this.parts.setup.directions[this.mode].receive) this.pause.noteTalker();
  }
}
