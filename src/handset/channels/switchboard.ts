// Joins one mouth and one ear to any number of channels. After each input it puts both where they belong.

import { DenyCause } from "../../../assembly/abi.js";
import { type CallTypeName, leastUrgent } from "../../core/radio-config.js";
import { DENY_REASONS, type RadioState } from "../../core/radio-events.js";
import type { Outcome } from "../../core/radio.js";
import { Mouth } from "../audio/mouth.js";
import type { HandsetStatus } from "../display/status.js";
import { type CallEvent, type HandsetEvent, endsThePress } from "../events.js";
import type { Call } from "./call.js";
import type { Channel } from "./channel.js";
import { type Line, Selector } from "./selector.js";
import type { Refusal } from "./signalling.js";

export interface SwitchboardHost {
  now(): number;
  tell(event: HandsetEvent): void;
  /** Draws the ear to a refusal that has just been told. */
  alert(): void;
  /** Why the radio cannot talk on any channel. */
  deviceFault(): string | undefined;
  setTransmitting(isOn: boolean): void;
  isMicrophoneLive(): boolean;
  speechStarts(): void;
  /** The radio has ended the press by itself. It must not call back. */
  pressEnded(): void;
}

/** These tell of others, and are reported for every call. The rest are about the user's own turn. */
const ABOUT_OTHERS: CallEvent["event"][] = [
  "play",
  "talker",
  "talker-call-type",
  "talker-finished",
  "inactive",
  "audio-ssrc",
  "ssrc-collision",
  "cancel-result",
  "media-flow",
];

const GIVEN_UP = "the request to talk was given up, in favour of another channel";

export class Switchboard {
  readonly mouth: Mouth<Call>;
  readonly selector: Selector;
  private transmitsOn: Call | undefined;
  private toldState: RadioState = "start-stop";
  private toldEar: Line | undefined;
  private toldCallType: CallTypeName;

  constructor(
    readonly channels: Channel[],
    selected: Channel,
    talkBackMs: number,
    /** What the user asks for. A channel may allow less. */
    public callType: CallTypeName,
    private readonly host: SwitchboardHost,
  ) {
    this.toldCallType = callType;
    for (const call of channels.flatMap(({ calls }) => calls)) call.setCallType(callType);
    this.selector = new Selector(channels, selected, talkBackMs);
    this.mouth = new Mouth(selected.call, {
      isMicrophoneLive: host.isMicrophoneLive,
      speechStarts: host.speechStarts,
      gaveUp: () => this.endPress({ cause: DenyCause.NoAnswer }),
    });
  }

  get status(): HandsetStatus {
    const call = this.isMouthFree ? this.callForPress() : this.mouth.call;
    const { ear, selected } = this.selector;
    const [talking, hearing] = [this.channelOf(call).name, ear.channel.name];
    const channels = selected.name && talking && hearing ? { selected: selected.name, talking, hearing } : undefined;
    return {
      mode: call.mode,
      state: call.state,
      callType: leastUrgent(this.callType, call.maxCallType),
      talkers: ear.call.board.talkers,
      ...call.board.ownTurn(Math.floor(this.host.now())),
      ...(channels && { channels }),
      ...(this.channelOf(call).isServerSilent && { isServerSilent: true }),
      ...(selected.call.isPaused && { paused: true }),
      ...(this.channelOf(call).lte.showsNoCall && { awaitsCall: true }),
    };
  }

  private get isMouthFree(): boolean {
    return !this.mouth.isInTurn && !this.mouth.isHeld;
  }

  /** Returns false if the press was refused at once. */
  press(tied?: Channel): boolean {
    const { mouth } = this;
    this.steer();
    const meant = mouth.isHeld && !tied ? mouth.call : this.callForPress(tied);
    const joinsTurn = !this.isMouthFree && this.channelOf(meant) === this.channelOf(mouth.call);
    const call = joinsTurn ? mouth.call : meant;
    if (!tied && !mouth.isHeld && this.refusesDeadAnswer(call)) return false;
    const isElsewhere = !joinsTurn && mouth.isHeld && mouth.isInTurn;
    const refusal = isElsewhere
      ? { cause: DenyCause.CannotSend, phrase: "another button is talking on another channel" }
      : this.hindrance(call);
    if (refusal) {
      this.deny(call, refusal);
      return false;
    }
    if (call !== mouth.call) {
      this.endTurn();
      this.moveMouth(call);
    }
    mouth.press();
    return true;
  }

  select(channel: Channel): void {
    this.selector.select(channel, this.host.now());
    this.tell(channel.call, { event: "selected" });
  }

  setCallType(callType: CallTypeName): void {
    const { mouth, selector } = this;
    const next = selector.callForPress(undefined, true, this.host.now());
    const meant = mouth.isHeld ? mouth.call : next;
    // A refused emergency is not kept, or it would break out later on another channel.
    const isRefused = callType !== "normal" && [meant, next].every(({ maxCallType }) => maxCallType === "normal");
    if (isRefused) return this.tellForbidden(meant, callType);
    if (callType === this.callType) return;
    const waitsElsewhere = mouth.call.state === "queued" && this.channelOf(mouth.call) !== selector.selected;
    // The waiting request would turn urgent, and pre-empt a talker on a channel that the mayday is not for.
    if (callType !== "normal" && waitsElsewhere && !mouth.isHeld) this.endTurn();
    this.callType = callType;
    this.tellCallType(meant);
    if (this.toldCallType !== callType) this.tellForbidden(meant, callType);
    for (const call of this.channels.flatMap(({ calls }) => calls)) call.setCallType(callType);
  }

  follow(call: Call, event: CallEvent): void {
    if (this.isOutdated(call, event)) return;
    if (ABOUT_OTHERS.includes(event.event)) return this.tell(call, event);
    if (event.event === "stop-transmitting") return this.stopTransmitting(call);
    // The press may go on direct, and is then not denied.
    if (event.event === "denied" && event.cause === DenyCause.NoAnswer) this.steer();
    if (call !== this.mouth.call) return;
    if (event.event === "go-ahead" && !this.startTransmitting(call)) return;
    if (event.event === "state") this.toldState = event.state;
    if (endsThePress(event)) this.host.pressEnded();
    this.tell(call, event);
  }

  handled(call: Call, outcome: Outcome): void {
    if (call === this.mouth.call) this.mouth.follow(outcome);
  }

  /** Call after each input to the handset. */
  settle(): void {
    const { mouth, selector } = this;
    const now = this.host.now();
    this.steer();
    const refusal = mouth.isInTurn && this.hindrance(mouth.call);
    if (refusal) {
      mouth.abandon();
      this.endPress(refusal);
    }
    selector.listen(mouth.call, mouth.isInTurn, now);
    this.tellEar(now);
    if (this.isMouthFree) this.moveMouth(this.callForPress());
    for (const channel of this.channels) channel.tidy(mouth.call);
    const call = mouth.isHeld ? mouth.call : this.callForPress();
    if (this.tellCallType(call) && this.toldCallType !== this.callType) this.tellForbidden(call, this.callType);
  }

  /** Gives up the floor, a request for it or a place in the queue, and leaves each call. */
  leave(): void {
    this.mouth.abandon();
    for (const channel of this.channels) channel.leave();
  }

  private channelOf(call: Call): Channel {
    return this.selector.lineOf(call).channel;
  }

  private callForPress(tied?: Channel): Call {
    return this.selector.callForPress(tied, this.callType !== "normal", this.host.now());
  }

  private endTurn(): void {
    const { mouth } = this;
    const isUnheard = mouth.isInTurn && mouth.call.state !== "has-permission";
    if (isUnheard) this.tell(mouth.call, { event: "warning", message: GIVEN_UP });
    mouth.hurry();
  }

  /** These words are meant for the call that was heard, so they must not go elsewhere. The next press may. */
  private refusesDeadAnswer(call: Call): boolean {
    const [channel, { selected }] = [this.channelOf(call), this.selector];
    const fault = channel.faultOf(call);
    if (channel === selected || !fault || selected.isCutOff) return false;
    this.deny(call, { cause: DenyCause.CannotSend, phrase: `${fault}; the next press goes to ${selected.name}` });
    this.select(selected);
    return true;
  }

  /** The side that a talker has left finds out last, while the talker goes on at the other. */
  private isOutdated(call: Call, event: CallEvent): boolean {
    const endsPlay = event.event === "play" && event.ssrc === null;
    if (!endsPlay && event.event !== "talker-finished") return false;
    const other = this.channelOf(call).calls.find((each) => each !== call);
    if (!other?.reception.hearsSpeech(this.host.now())) return false;
    return endsPlay ? other.reception.isPlaying : other.board.talkers.some(({ ssrc }) => ssrc === event.ssrc);
  }

  /** Lets each channel choose its side, and takes a turn that is under way along. */
  private steer(): void {
    const { mouth } = this;
    for (const channel of this.channels) channel.steer(mouth.isInTurn ? mouth.call : undefined);
    const call = this.channelOf(mouth.call).callAfter(mouth.call);
    const losesPlace = call !== mouth.call && mouth.call.state === "queued" && !mouth.isHeld;
    if (losesPlace) this.deny(mouth.call, { cause: DenyCause.Cancelled, phrase: "the radio has changed mode" });
    this.moveMouth(call);
  }

  private moveMouth(call: Call): void {
    if (call === this.mouth.call) return;
    this.mouth.moveTo(call);
    if (call.state !== this.toldState) this.follow(call, { event: "state", state: call.state });
  }

  /** A lost server is still asked, since its answer is the best proof that it is back. */
  private hindrance(call: Call): Refusal | undefined {
    if (!call.maySend) return { cause: DenyCause.ReceiveOnly, phrase: "the session description says so" };
    const channel = this.channelOf(call);
    if (channel.lte.showsNoCall) return { cause: DenyCause.NoCall };
    const refusal = call.signalling?.refusal();
    if (refusal) return refusal;
    const hasFloor = call.state === "has-permission";
    const wayFault = hasFloor ? (channel.faultOf(call) ?? channel.floorFault(call)) : channel.linkFault(call.mode);
    const phrase = this.host.deviceFault() ?? wayFault ?? channel.parts.keys.prepare(call.mode, call.speechSsrc);
    return phrase === undefined ? undefined : { cause: DenyCause.CannotSend, phrase };
  }

  /** Returns false if nobody would hear it. `settle` then ends the turn, and says why. */
  private startTransmitting(call: Call): boolean {
    if (this.hindrance(call)) return false;
    this.host.setTransmitting(true);
    if (this.host.deviceFault()) return false;
    this.transmitsOn = call;
    return true;
  }

  private stopTransmitting(call: Call): void {
    if (call !== this.transmitsOn) return;
    this.transmitsOn = undefined;
    this.host.setTransmitting(false);
    this.tell(call, { event: "stop-transmitting" });
  }

  private endPress(refusal: Refusal): void {
    this.host.pressEnded();
    this.deny(this.mouth.call, refusal);
  }

  private deny(call: Call, { cause, phrase }: Refusal): void {
    this.tell(call, { event: "denied", cause, reason: DENY_REASONS[cause], ...(phrase && { phrase }) });
  }

  /** Tells how urgent a turn on that call is, if that is news. */
  private tellCallType(call: Call): boolean {
    const callType = leastUrgent(this.callType, call.maxCallType);
    if (callType === this.toldCallType) return false;
    this.toldCallType = callType;
    this.host.tell({ event: "call-type", callType });
    return true;
  }

  private tellForbidden(call: Call, callType: CallTypeName): void {
    const message = `this user may not make an ${callType} call here, ${call.mode}; a turn counts as ${call.maxCallType}`;
    this.tell(call, { event: "warning", message });
    this.host.alert();
  }

  /** With one call there is no choice to tell of. */
  private tellEar(now: number): void {
    const { ear } = this.selector;
    const inUse = this.channels.filter(({ parts, call }) => !parts.setup.privateCalls || call.hasJoined);
    const isScanning = inUse.length > 1 || ear.channel.calls.filter(({ hasJoined }) => hasJoined).length > 1;
    if (!ear.call.reception.isPlaying) this.toldEar = undefined;
    if (!isScanning || ear === this.toldEar || !ear.call.reception.hearsSpeech(now)) return;
    this.toldEar = ear;
    this.tell(ear.call, { event: "hearing", mode: ear.call.mode });
  }

  private tell(call: Call, event: HandsetEvent): void {
    const { name } = this.channelOf(call);
    this.host.tell(name === undefined ? event : { ...event, channel: name });
  }
}
