import { existsSync } from "node:fs";
import { SAMPLE_RATE } from "../../media/pcm.js";

/** ALSA settles for the nearest rate that a card has. An error this small is not heard. */
const RATE_TOLERANCE = 0.01;
const LONGEST_LINE = 1000;
const KEPT_COMPLAINTS = 8;
const USE_PLUG = `name it "plughw:…", which converts the format`;

/** Reads the standard error of `aplay --verbose` or `arecord --verbose`, and words each failure with its remedy. */
export class AlsaReport {
  private unfinishedLine = "";
  private complaints: string[] = [];
  private rate: number | undefined;
  /** The card's file in /dev/snd. A sound server names none. */
  private deviceFile: string | undefined;

  constructor(private readonly program: "aplay" | "arecord") {}

  add(text: string): void {
    const lines = (this.unfinishedLine + text).split("\n");
    this.unfinishedLine = lines.pop()?.slice(0, LONGEST_LINE) ?? "";
    for (const line of lines) this.read(line.slice(0, LONGEST_LINE));
  }

  wrongRate(): string | undefined {
    if (this.rate === undefined || Math.abs(this.rate / SAMPLE_RATE - 1) <= RATE_TOLERANCE) return undefined;
    return `it runs at ${this.rate} Hz, and not at ${SAMPLE_RATE}; ${USE_PLUG}`;
  }

  absence(): string | undefined {
    if (this.deviceFile === undefined || existsSync(this.deviceFile)) return undefined;
    return `its card has gone; ${this.remedyFor("")}`;
  }

  stall(ms: number): string {
    return `no sound has moved for ${ms} ms; ${this.remedyFor("")}`;
  }

  /** `how` is a signal or an exit status. */
  end(how: string): string {
    this.add("\n");
    const last = this.complaints.findLast((line) => line.startsWith(`${this.program}: `));
    const cause = last?.replace(/^\w+: \w+:\d+: /, "") ?? `${this.program} ended with ${how}`;
    return `${cause}; ${this.remedyFor(this.complaints.join("\n"))}`;
  }

  private read(line: string): void {
    if (line.startsWith(`${this.program}: `) || line.startsWith("ALSA lib ")) {
      this.complaints = [...this.complaints, line].slice(-KEPT_COMPLAINTS);
    }
    // The first rate is that of our samples. Later ones are those behind a plug-in that converts.
    const [, rate] = /^ +rate +: (\d+)$/.exec(line) ?? [];
    if (rate) this.rate ??= Number(rate);
    const [, card, device] = /Hardware PCM card (\d+) '.*' device (\d+)/.exec(line) ?? [];
    const file = `/dev/snd/pcmC${card}D${device}${this.program === "aplay" ? "p" : "c"}`;
    if (card && existsSync(file)) this.deviceFile ??= file;
  }

  private remedyFor(complaint: string): string {
    if (/permission denied/i.test(complaint)) return `add this user to the group "audio"`;
    if (/busy/i.test(complaint)) return `stop the program that holds it, or share it through "default"`;
    if (/non available|unable to install/i.test(complaint)) return USE_PLUG;
    return `check that it is connected; "${this.program} -L" lists the devices`;
  }
}
