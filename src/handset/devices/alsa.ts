// Sound goes through arecord and aplay, so that a driver or plug-in that hangs or crashes
// cannot take with it the process that has to unkey the radio.
import { type ChildProcess, spawn } from "node:child_process";
import { InputError } from "../../core/errors.js";
import { FRAME_MS, FRAME_SAMPLES, SAMPLE_RATE } from "../../media/pcm.js";
import { beforeProcessEnds } from "./last-act.js";
import type { SoundSettings } from "./settings.js";
import { errorCode } from "./system.js";

export const FRAME_BYTES = 2 * FRAME_SAMPLES;

const CHECK_MS = 100;
const START_MS = 5000;
const KEPT_COMPLAINT = 1000;

const PROGRAMS = { microphone: "arecord", speaker: "aplay" };
type Role = keyof typeof PROGRAMS;

function remedyFor(complaint: string, program: string): string {
  if (/permission denied/i.test(complaint)) return `add this user to the group "audio"`;
  if (/busy/i.test(complaint)) return `stop the program that holds it, or share it through "default"`;
  if (/non available|unable to install/i.test(complaint)) return `name it "plughw:…", which converts the format`;
  return `check that it is connected; "${program} -L" lists the devices`;
}

/** One running arecord or aplay. It fails once, with an error that says how to mend it. */
export class AlsaProcess {
  readonly child: ChildProcess;
  /** Resolves when the program has gone. */
  readonly ended: Promise<void>;
  private readonly watchdog = setInterval(() => this.check(), CHECK_MS);
  private readonly kill = (): boolean => this.child.kill("SIGKILL");
  private complaint = "";
  private started = false;
  private stopped = false;
  private idleMs = 0;

  /** `isStuck` tells whether the device owes us any progress just now. */
  constructor(
    private readonly role: Role,
    private readonly settings: SoundSettings,
    source: number | "ignore",
    private readonly isStuck: () => boolean,
    private readonly onFailure: (error: InputError) => void,
  ) {
    const program = PROGRAMS[role];
    const format = ["--quiet", "--file-type=raw", "--format=S16_LE", `--rate=${SAMPLE_RATE}`, "--channels=1"];
    const timing = [`--period-time=${FRAME_MS * 1000}`, `--buffer-time=${settings.bufferMs * 1000}`];
    if (role === "speaker") timing.push(`--start-delay=${settings.bufferMs * 500}`);
    this.child = spawn(program, [`--device=${settings.device}`, ...format, ...timing], {
      stdio: [source, role === "microphone" ? "pipe" : "ignore", "pipe"],
      env: { ...process.env, LC_ALL: "C" },
      detached: true, // Ctrl-C is for the radio, which then closes its devices in order.
    });
    const forget = beforeProcessEnds(this.kill);
    this.child.stderr?.on("data", (text) => (this.complaint = (this.complaint + text).slice(-KEPT_COMPLAINT)));
    this.child.on("error", (error) =>
      this.fail(errorCode(error) === "ENOENT" ? `${program} is not installed; install alsa-utils` : error.message),
    );
    this.ended = new Promise((resolve) => {
      this.child.on("close", (status, signal) => {
        forget();
        const last = this.complaint
          .trim()
          .split("\n")
          .findLast((line) => line.startsWith(`${program}: `));
        const cause = last?.replace(/^\w+: \w+:\d+: /, "") ?? `${program} ended with ${signal ?? `status ${status}`}`;
        this.fail(`${cause}; ${remedyFor(this.complaint, program)}`);
        resolve();
      });
    });
  }

  /** The device has moved some sound. */
  progress(): void {
    this.started = true;
    this.idleMs = 0;
  }

  /** Ends the program after at most `graceMs`, and reports no failure from now on. */
  stop(graceMs: number): void {
    this.stopped = true;
    clearInterval(this.watchdog);
    const abandon = (): void => {
      this.kill();
      // A process stuck in a driver outlives even SIGKILL, and must not keep ours alive.
      this.child.stdout?.destroy();
      this.child.stderr?.destroy();
      this.child.unref();
    };
    if (graceMs === 0) abandon();
    else setTimeout(abandon, graceMs).unref();
  }

  /** Counts checks and not the clock, so that a pause of our own process is not blamed on the device. */
  private check(): void {
    if (!this.isStuck()) return;
    this.idleMs += CHECK_MS;
    const limit = this.started ? this.settings.stallMs : Math.max(START_MS, this.settings.stallMs);
    if (this.idleMs > limit) this.fail(`no sound has moved for ${limit} ms; ${remedyFor("", PROGRAMS[this.role])}`);
  }

  private fail(cause: string): void {
    if (this.stopped) return;
    this.stop(0);
    this.onFailure(new InputError(`the ${this.role} "${this.settings.device}" failed: ${cause}`));
  }
}
