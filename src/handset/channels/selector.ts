// Gives the ear to the most urgent call, and says where a press goes. It has no I/O of its own.

import { CALL_TYPE_NAMES } from "../../core/radio-config.js";
import type { Call } from "./call.js";
import type { Channel } from "./channel.js";

export interface Line {
  channel: Channel;
  call: Call;
}

function isHigher(rank: number[], other: number[]): boolean {
  const place = rank.findIndex((part, index) => part !== other[index]);
  return (rank[place] ?? 0) > (other[place] ?? 0);
}

export class Selector {
  /** The call that is played. */
  ear: Line;
  private readonly lines: Line[];
  /** The call that was last heard or talked on, which a press soon afterwards answers. */
  private conversation: { line: Line; until: number; isUrgent: boolean } | undefined;
  private selectedAt = -Infinity;

  constructor(
    channels: Channel[],
    public selected: Channel,
    private readonly talkBackMs: number,
  ) {
    this.lines = channels.flatMap((channel) => channel.calls.map((call) => ({ channel, call })));
    this.ear = this.lineOf(selected.call);
  }

  lineOf(call: Call): Line {
    const line = this.lines.find((each) => each.call === call);
    if (!line) throw new Error("the call belongs to no channel");
    return line;
  }

  /** Someone who has just chosen a channel means to talk on it, whatever is being heard. */
  select(channel: Channel, now: number): void {
    [this.selected, this.selectedAt, this.conversation] = [channel, now, undefined];
  }

  /**
   * Where a new press goes. `tied` is the channel that its button is tied to. A mayday stays on the user's own channel,
   * and leaves the side in use only to answer another mayday.
   */
  callForPress(tied: Channel | undefined, isUrgent: boolean, now: number): Call {
    const { line, until = -Infinity } = this.conversation ?? {};
    const own = tied ?? this.selected;
    // Words that are meant for one user must not answer the group.
    if (own.parts.setup.privateCalls) return own.call;
    const suits = isUrgent ? line?.channel === own && this.conversation?.isUrgent : !tied || line?.channel === tied;
    const answers = line && now < until && suits;
    const answer = answers ? line.channel.callAfter(line.call) : undefined;
    return answer?.maySend ? answer : own.call;
  }

  /** Moves the ear if it should. `mouth` is the call that a press is on, or would go to. */
  listen(mouth: Call, isInTurn: boolean, now: number): void {
    const talksOn = isInTurn && mouth.state !== "queued" ? mouth : undefined;
    let best: Line | undefined;
    for (const line of this.lines) {
      if (line.call !== talksOn && !line.call.reception.hearsSpeech(now)) continue;
      if (!best || isHigher(this.rankOf(line, talksOn), this.rankOf(best, talksOn))) best = line;
    }
    const isPause = this.ear.call.reception.isPlaying;
    const ear = best ?? (isPause ? this.ear : this.lineOf(mouth));
    if (ear !== this.ear) this.ear.call.reception.loseEar();
    ear.call.reception.gainEar(now);
    this.ear = ear;

    const hasJustSelected = now - this.selectedAt < this.talkBackMs;
    if (isInTurn) this.extendConversation(mouth, now);
    else if (best && (!hasJustSelected || best.channel === this.selected)) {
      const isUrgent = best.call.reception.callType !== "normal";
      this.conversation = { line: best, until: now + this.talkBackMs, isUrgent };
    }
  }

  /** An answer keeps the conversation going. A turn anywhere else, as with a tied button, starts none. */
  private extendConversation(call: Call, now: number): void {
    const { conversation } = this;
    const line = this.lineOf(call);
    const goesOn = conversation?.line.channel === line.channel && now < conversation.until;
    this.conversation = goesOn ? { ...conversation, line, until: now + this.talkBackMs } : undefined;
  }

  /** Earlier places count for more. The last keeps a talker from being cut off by an equal. */
  private rankOf(line: Line, talksOn: Call | undefined): number[] {
    const { channel, call } = line;
    return [
      CALL_TYPE_NAMES.indexOf(call.reception.callType),
      Number(call === talksOn),
      Number(channel === this.selected),
      channel.parts.setup.scanPriority,
      Number(line === this.ear),
    ];
  }
}
