// One radio on the bench. Each action returns what came of it in words, so that a spec reads "send, expect".

import { DenyCause, Input, MessageRecord, Output, Setting, Status } from "../../assembly/abi";
import { OutputEntry } from "../../assembly/floor/outbox";
import { radioInit, radioInput, radioOutput, radioReceive, radioSet, radioSize, radioWait } from "../../assembly/radio";
import { Session } from "../../assembly/session/session";
import { TIMER_COUNT } from "../../assembly/session/settings";
import { Message, decodeMessage } from "../../assembly/wire/message";
import { Packet, userOf, wordMessage } from "./packet";

/** The SSRC of the radio under test, between those of the others. */
export const ME: u32 = 5;

const STATES = [
  "start-stop",
  "silence",
  "has no permission",
  "pending request",
  "has permission",
  "pending granted",
  "queued",
  "pending release",
  "releasing",
];
const TIMERS = "T201 T203 T204 T205 T206 T207 T230 T233 T100 T101 T103 T104 T132 T901 T902 T903"
  .concat(" challenge watch new-talker witness enquiry early-repeat")
  .split(" ");
const CALL_TYPES = ["normal", "imminent peril", "emergency"];
const LOCAL_CAUSES = ["no call", "no answer", "grant expired", "cancelled", "still releasing"];

function wordOutput(output: OutputEntry): string {
  const value = output.value;
  switch (output.kind) {
    case Output.Send:
      return wordMessage(output.bytes, output.length);
    case Output.State:
      return `> ${STATES[value]}`;
    case Output.GoAhead:
      return "go ahead";
    case Output.StopTransmitting:
      return "stop transmitting";
    case Output.Play:
      return `play ${value}`;
    case Output.StopPlaying:
      return "stop playing";
    case Output.Denied:
      return value < u32(DenyCause.NoCall) ? `denied #${value}` : `denied: ${LOCAL_CAUSES[value - DenyCause.NoCall]}`;
    case Output.Queued:
      return `position ${value}`;
    case Output.GrantOffered:
      return `offered for ${value}`;
    case Output.Talker:
      return `talker ${value} ${String.UTF8.decodeUnsafe(output.bytes, output.length)}`.trimEnd();
    case Output.TalkerFinished:
      return `finished ${value}`;
    case Output.Overridden:
      return value ? "overridden, go on" : "overridden";
    case Output.TimeWarning:
      return `${value} left`;
    case Output.TalkerList:
      return output.length ? `list: ${wordMessage(output.bytes, output.length)}` : "list: nobody";
    case Output.TimeLimit:
      return `limit ${value}`;
    case Output.TimeOver:
      return "time over";
    case Output.Revoked:
      return `revoked #${value}`;
    case Output.Inactive:
      return "inactive";
    case Output.AudioSsrc:
      return `audio SSRC ${value}`;
    case Output.SsrcCollision:
      return "SSRC collision";
    case Output.TalkerCallType:
      return `${CALL_TYPES[value]} call ${String.UTF8.decodeUnsafe(output.bytes, output.length)}`.trimEnd();
    default:
      throw new Error(`No words for output ${output.kind}`);
  }
}

export class Bench {
  /** Starts close to the wrap of the clock, so that most specs cross it. */
  now: u32 = u32.MAX_VALUE - 100;
  /** For the fields that the words leave out. Its texts last until the next input. */
  readonly lastSent: Message = changetype<Message>(heap.alloc(MessageRecord.Size));
  private readonly address: usize;

  /** Priority 1, and only the standard's transitions unless `extended`. */
  constructor(queueCapacity: u32 = 2, extended: bool = false) {
    const userId = String.UTF8.encode(userOf(ME));
    this.address = heap.alloc(radioSize(queueCapacity));
    radioInit(this.address, queueCapacity, ME, changetype<usize>(userId), userId.byteLength);
    this.set(Setting.Priority, 1).set(Setting.Standard, u32(!extended));
  }

  set(key: Setting, value: u32): Bench {
    assert(radioSet(this.address, key, value) == Status.Ok);
    return this;
  }

  get state(): string {
    return STATES[Session.at(this.address).state];
  }

  /** The timers that run, with the time left, such as "T201=40 T203=4000". */
  get timers(): string {
    const timers = Session.at(this.address).timers;
    const running: string[] = [];
    for (let timer = 0; timer < TIMER_COUNT; timer++) {
      if (timers.isRunning(timer)) running.push(`${TIMERS[timer]}=${timers.left(timer, this.now)}`);
    }
    return running.join(" ");
  }

  /** Includes what the radio puts off by 0 ms. Ends in "muted" if the media in question does not pass. */
  input(input: Input, value: u32 = 0): string {
    const status = radioInput(this.address, this.now, input, value);
    assert(status > Status.TimerFired);
    const words = this.pass(0, this.drain([]));
    if (status == Status.Muted) words.push("muted");
    return words.join(", ");
  }

  media(from: u32): string {
    return this.input(Input.Media, from);
  }

  hear(packet: Packet): string {
    const size = packet.finish();
    assert(radioReceive(this.address, this.now, packet.start, size) == i32(size));
    return this.pass(0, this.drain([])).join(", ");
  }

  /** Lets time pass, and fires each timer at its deadline. */
  wait(milliseconds: i32): string {
    return this.pass(milliseconds, []).join(", ");
  }

  private pass(milliseconds: i32, words: string[]): string[] {
    let wait: i32;
    while ((wait = radioWait(this.address, this.now)) >= 0 && wait <= milliseconds) {
      this.now += wait;
      milliseconds -= wait;
      assert(radioInput(this.address, this.now, Input.Tick, 0) == Status.TimerFired);
      this.drain(words);
    }
    this.now += milliseconds;
    return words;
  }

  private drain(words: string[]): string[] {
    let output: usize;
    while ((output = radioOutput(this.address))) {
      const entry = changetype<OutputEntry>(output);
      if (entry.kind == Output.Send) decodeMessage(this.lastSent, entry.bytes, entry.length);
      words.push(wordOutput(entry));
    }
    return words;
  }
}

/** A radio with our extensions. */
export function extended(): Bench {
  return new Bench(2, true);
}
