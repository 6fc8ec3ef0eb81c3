import type { RadioState } from "../../core/radio-events.js";
import type { Outcome } from "../../core/radio.js";
import { FRAME_MS } from "../../media/pcm.js";
import type { RtpSender } from "../../media/sender.js";

/** Covers the longest wait for an answer with the default timers (T101 × C101). Older speech is dropped. */
const MOST_KEPT_FRAMES = 3000 / FRAME_MS;
/** What was said just before the release is still in the microphone: in the frame being filled, and one on its way. */
const FRAMES_AFTER_RELEASE = 2;
/** The release follows the last packet by this much, so that jitter does not let it overtake. */
const FRAMES_BEFORE_RELEASING = 3;
/** With the button up, how long a request may stay unanswered, or a floor unused. */
const FRAMES_OF_PATIENCE = 3000 / FRAME_MS;

/** What the mouth needs of a call. */
export interface Audience {
  readonly state: RadioState;
  readonly sender: RtpSender;
  input(input: { in: "ptt-down" | "ptt-up" | "media-sent" }): Outcome;
  sendSpeech(datagram: Uint8Array): void;
  /** Gives up the floor, a request for it or a place in the queue. */
  withdraw(): void;
}

export interface MouthHost {
  /** False for a microphone that has yet to open. */
  isMicrophoneLive(): boolean;
  /** What the microphone gives from now on is to be sent. */
  speechStarts(): void;
  /** A request that outlived its press got no answer. */
  gaveUp(): void;
}

export const wantsFloor = (state: RadioState): boolean =>
  state === "pending-request" || state === "queued" || state === "has-permission";

/**
 * Carries speech from the button to one call. It keeps what is said while the floor is asked for, and tells the core of
 * a release only when all of that has gone. The microphone sets the pace, one frame out for each frame in, so that
 * other equipment's jitter buffers get an even stream.
 */
export class Mouth<Call extends Audience> {
  private held = false;
  /** The core believes that the button is down. */
  private pressed = false;
  /** There must be no go-ahead before the microphone works, so the core has yet to hear of the press. */
  private awaitsMicrophone = false;
  private state: RadioState = "start-stop";
  private waitedInQueue = false;
  private kept: { frame: Int16Array; spokenAt: number }[] = [];
  private sending = false;
  private framesSinceRelease = Infinity;
  private idleFrames = 0;

  constructor(
    public call: Call,
    private readonly host: MouthHost,
  ) {}

  get isHeld(): boolean {
    return this.held;
  }

  /** The button is up, and all that it asked for is over. */
  get isDone(): boolean {
    return !this.pressed && !this.awaitsMicrophone;
  }

  /** The user talks, or counts on doing so. */
  get isInTurn(): boolean {
    return this.awaitsMicrophone || wantsFloor(this.state);
  }

  get needsMicrophone(): boolean {
    return this.held || this.awaitsMicrophone || this.defersRelease;
  }

  private get granted(): boolean {
    return this.state === "has-permission";
  }

  /** In these states a release would give up the floor or the request, and so it waits. */
  private get defersRelease(): boolean {
    return this.granted || this.state === "pending-request";
  }

  private get keepsSpeech(): boolean {
    return this.granted || (this.defersRelease && !this.waitedInQueue);
  }

  press(): void {
    if (this.held) return;
    this.held = true;
    this.waitedInQueue = false;
    this.idleFrames = 0;
    this.host.speechStarts();
    if (this.pressed) return;
    if (this.host.isMicrophoneLive()) this.ask();
    else this.awaitsMicrophone = true;
  }

  release(): void {
    if (!this.held) return;
    this.held = false;
    this.framesSinceRelease = 0;
    if (this.pressed && !this.defersRelease) this.releaseNow();
  }

  /** Drops what has not been sent, and lets go at once. */
  abandon(): void {
    this.held = this.pressed = this.awaitsMicrophone = false;
    this.discard();
    this.call.withdraw();
  }

  /** Ends the turn at once, and sends what was kept of it without waiting for the microphone's pace. */
  hurry(): void {
    while (this.granted && (this.kept.length > 0 || this.sending)) this.sendNext();
    this.abandon();
  }

  /** A turn that is under way goes on in the other call, with the speech that was kept. */
  moveTo(call: Call): void {
    const left = this.call;
    const asksAgain = this.pressed && wantsFloor(this.state);
    const mustWithdraw = this.pressed || wantsFloor(left.state);
    left.sender.abort();
    [this.call, this.state, this.sending, this.pressed] = [call, call.state, false, false];
    if (mustWithdraw) left.withdraw();
    if (asksAgain) this.ask();
  }

  /** Call after each of the call's outcomes. */
  follow({ events }: Outcome): void {
    const happened = (name: string): boolean => events.some(({ event }) => event === name);
    this.state = this.call.state;
    this.waitedInQueue ||= this.state === "queued";
    if (!this.keepsSpeech || happened("stop-transmitting")) this.discard();
    if (!this.defersRelease && !this.held && this.pressed) this.releaseNow();
    if (!this.granted || !happened("go-ahead")) return;
    if (this.waitedInQueue) {
      this.host.speechStarts();
      this.pressed = this.held;
    }
    this.waitedInQueue = false;
    this.idleFrames = 0;
    this.sendNext();
  }

  /** Takes each frame of the microphone, whether or not the button is down. */
  hear(frame: Int16Array, now: number): void {
    if (this.awaitsMicrophone) this.ask();
    const isSpeech = this.held || this.framesSinceRelease++ < FRAMES_AFTER_RELEASE;
    if (!this.defersRelease) return;
    if (isSpeech && this.keepsSpeech && this.kept.push({ frame, spokenAt: now - FRAME_MS }) > MOST_KEPT_FRAMES)
      this.kept.shift();
    if (this.granted && (this.kept.length > 0 || this.sending)) return this.sendNext();
    // A request that call set-up made is the core's to time out.
    if (isSpeech || !(this.granted || this.pressed)) return;
    const isDrained = this.granted && this.pressed;
    if (++this.idleFrames < (isDrained ? FRAMES_BEFORE_RELEASING : FRAMES_OF_PATIENCE)) return;
    if (!this.granted) this.host.gaveUp();
    this.discard();
    this.releaseNow();
  }

  private ask(): void {
    this.awaitsMicrophone = false;
    this.pressed = true;
    this.idleFrames = 0;
    this.call.input({ in: "ptt-down" });
  }

  private sendNext(): void {
    const { call } = this;
    const next = this.kept.shift();
    this.sending = next !== undefined;
    const datagram = next ? call.sender.send(next.frame, next.spokenAt) : call.sender.end();
    if (datagram && !call.input({ in: "media-sent" }).muted) call.sendSpeech(datagram);
  }

  private discard(): void {
    this.kept = [];
    this.sending = false;
    this.framesSinceRelease = Infinity;
    this.call.sender.abort();
  }

  private releaseNow(): void {
    this.pressed = false;
    this.call.input({ in: "ptt-up" });
  }
}
