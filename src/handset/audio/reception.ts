import { ServerLimit } from "../../../assembly/server-abi.js";
import { CALL_TYPE_NAMES, type CallTypeName } from "../../core/radio-config.js";
import type { Playout } from "../../media/playout.js";
import type { RtpPacket } from "../../media/rtp.js";
import type { Talker } from "../display/status.js";
import type { CallEvent } from "../events.js";

/** Longer than the gaps of discontinuous transmission. A talker who is quiet for longer keeps nobody else unheard. */
const QUIET_MS = 500;

/** The speech that one call brings in. It reaches the playout only while the call has the ear. */
export class Reception {
  /** Of the talker who was announced last; in a multi-talker group, the most urgent of all. */
  callType: CallTypeName = "normal";
  private hasEar = false;
  /** Those whom the core lets through. */
  private audible: number[] = [];
  private talker: number | undefined;
  private mostAtOnce = 2;
  private heardAt = -Infinity;

  constructor(readonly playout: Playout) {}

  get isPlaying(): boolean {
    return this.hasEar && this.audible.length > 0;
  }

  /** Someone has the floor, or had it a moment ago. */
  get hasTalker(): boolean {
    return this.talker !== undefined || this.audible.length > 0;
  }

  hearsSpeech(now: number): boolean {
    return this.audible.length > 0 && now - this.heardAt < QUIET_MS;
  }

  /** `talkers` are those who talk after the event. */
  follow(event: CallEvent, talkers: Talker[], now: number): void {
    if ("multiTalker" in event) {
      this.mostAtOnce = ServerLimit.Talkers;
      this.talker = talkers.at(-1)?.ssrc;
      this.callType = CALL_TYPE_NAMES.findLast((type) => talkers.some(({ callType }) => callType === type)) ?? "normal";
      if (event.event === "talker-finished")
        this.play(
          this.audible.filter((ssrc) => ssrc !== event.ssrc),
          now,
        );
    } else if (event.event === "talker") {
      this.mostAtOnce = 2;
      if (event.ssrc !== this.talker) this.callType = "normal";
      this.talker = event.ssrc;
    } else if (event.event === "talker-call-type") {
      this.callType = event.callType;
    } else if (event.event === "talker-finished" && event.ssrc === this.talker) {
      [this.talker, this.callType] = [undefined, "normal"];
    } else if (event.event === "play") {
      // An emergency does not wait for the tail of the talker whom it replaces.
      if (this.callType !== "normal" && event.ssrc !== null) this.cutAllBut(event.ssrc);
      this.play(event.ssrc === null ? [] : [event.ssrc], now);
    }
  }

  /** The playout sets a muted packet aside, and plays it only if it narrowly overtook its sender's grant. */
  receive(packet: RtpPacket, muted: boolean, now: number): void {
    if (!muted) this.heardAt = now;
    // On a shared floor the core names one talker, and lets the others through as well.
    if (!muted && !this.audible.includes(packet.ssrc))
      this.play([...this.audible.slice(1 - this.mostAtOnce), packet.ssrc], now);
    this.playout.receive(packet, now);
  }

  gainEar(now: number): void {
    if (this.hasEar) return;
    this.hasEar = true;
    this.play(this.audible, now);
  }

  /** A talker who still talks is cut off. The tail of one who has finished plays out. */
  loseEar(): void {
    this.hasEar = false;
    this.cutAllBut(undefined);
  }

  private cutAllBut(spared: number | undefined): void {
    for (const ssrc of this.audible) if (ssrc !== spared) this.playout.cut(ssrc);
  }

  private play(ssrcs: number[], now: number): void {
    this.audible = ssrcs;
    if (this.hasEar) this.playout.play(ssrcs, now);
  }
}
