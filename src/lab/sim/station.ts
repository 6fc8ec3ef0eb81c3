// A simulated handset: the shipped core, a button, and a microphone that gives a frame every 20 ms.

import type { RadioConfig } from "../../core/radio-config.js";
import type { RadioCore } from "../../core/radio-core.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import type { Outcome, Radio } from "../../core/radio.js";
import { FRAME_MS } from "../../media/pcm.js";
import type { Agenda } from "./agenda.js";
import type { Random } from "./random.js";
import type { RadioSetup } from "./scenario.js";
import type { Voice } from "./voice.js";

/** Every receiver is given the very object that was sent. */
export type Packet = Extract<RadioInput, { in: "media" | "datagram" }>;

export interface Surroundings {
  core: RadioCore;
  agenda: Agenda;
  random: Random;
  handled(station: Station, input: RadioInput, outcome: Outcome): void;
  transmit(station: Station, packet: Packet): void;
}

const TICK = { in: "tick" } as const;
const MEDIA_SENT = { in: "media-sent" } as const;

export class Station {
  readonly name: string;
  readonly isOriginator: boolean;
  /** As in the first line of its trace. */
  readonly config: RadioConfig & { ssrc: number };
  readonly radio: Radio;
  isUp = false;
  /** The user is silent, and the radio sends no media. */
  isPaused = false;
  private wantsToTalk = false;
  private burst = 0;
  private alarm = Infinity;

  constructor(
    readonly index: number,
    { name, originator, ...settings }: RadioSetup,
    private readonly world: Surroundings,
    private readonly voice?: Voice,
  ) {
    this.name = name;
    this.isOriginator = originator ?? false;
    this.config = { ssrc: world.random.uint32(), userId: `sip:${name}@example.org`, ...settings };
    this.radio = world.core.createRadio(this.config);
  }

  join(originator: boolean): void {
    if (this.isUp) return;
    this.isUp = true;
    this.wantsToTalk = originator;
    this.take({ in: "call-start", originator });
  }

  /** A call release sends nothing, so to the others this is a sudden death. */
  crash(): void {
    this.take({ in: "call-release" });
    this.take({ in: "ptt-up" });
    this.isUp = false;
  }

  take(input: RadioInput): void {
    if (!this.isUp) return;
    if (input.in === "ptt-down" || input.in === "accept-grant") this.wantsToTalk = true;
    if (input.in === "ptt-up") this.wantsToTalk = false;

    const { world, radio } = this;
    const outcome = radio.handle(world.agenda.now, input);
    world.handled(this, input, outcome);
    if (input === MEDIA_SENT && !outcome.muted) world.transmit(this, { in: "media", ssrc: radio.ssrc });
    for (const event of outcome.events) {
      if (event.event === "send") world.transmit(this, { in: "datagram", datagram: event.datagram });
      if (event.event === "go-ahead") this.startSpeaking();
      if (event.event === "ssrc-collision") this.take({ in: "ssrc", ssrc: world.random.uint32() });
    }
    this.setAlarm();
  }

  private startSpeaking(): void {
    this.voice?.startSpurt(this.world.agenda.now);
    this.speak(++this.burst, 0);
  }

  private speak(burst: number, delay: number): void {
    this.world.agenda.after(delay, () => {
      if (burst !== this.burst || this.radio.state !== "has-permission") return;
      const hasPacket = this.voice?.sends(this.world.agenda.now) ?? true;
      if (hasPacket && this.wantsToTalk && !this.isPaused) this.take(MEDIA_SENT);
      this.speak(burst, FRAME_MS);
    });
  }

  /** Every heard packet puts the deadline off, so the alarm is only ever brought forward. */
  private setAlarm(): void {
    const { deadline } = this.radio;
    if (deadline === undefined || deadline >= this.alarm) return;
    this.alarm = deadline;
    this.world.agenda.at(deadline, () => {
      if (this.alarm !== deadline) return;
      this.alarm = Infinity;
      if (this.radio.deadline === deadline) this.take(TICK);
      else this.setAlarm();
    });
  }
}
