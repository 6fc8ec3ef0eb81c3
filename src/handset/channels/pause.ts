import { Alarm, type Clock } from "../clock.js";

/** From a Floor Taken to its talker's first packet, at most. */
const SPEECH_PATIENCE_MS = 500;

/**
 * Whether the user wants a call's speech from the server. A server may still hold a pause that the user has ended: the
 * resume was lost in an outage, or an earlier run of the radio crashed. A talker with no speech then brings a resume.
 */
export class Pause {
  isWanted = false;
  /** False while the server's answer would be news that the user has not asked for. */
  isAsked = false;
  private readonly alarm: Alarm;

  /** `mayLinger` says that an earlier run may have left a pause. */
  constructor(
    clock: Clock,
    private mayLinger: boolean,
    private readonly ask: (paused: boolean) => void,
  ) {
    this.alarm = new Alarm(clock);
  }

  set(paused: boolean): void {
    this.alarm.close();
    this.mayLinger ||= this.isWanted;
    [this.isWanted, this.isAsked] = [paused, true];
    this.ask(paused);
  }

  noteTalker(): void {
    if (this.isWanted || !this.mayLinger) return;
    this.alarm.set(SPEECH_PATIENCE_MS, () => {
      this.isAsked = false;
      this.ask(false);
    });
  }

  noteSpeech(): void {
    this.alarm.close();
    this.mayLinger = false;
  }

  close(): void {
    this.alarm.close();
  }
}
