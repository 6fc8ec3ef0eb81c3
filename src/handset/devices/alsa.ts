// Sound goes through arecord and aplay, so that a driver or plug-in that hangs or crashes
// cannot take with it the process that has to unkey the radio.
import { type ChildProcess, spawn } from "node:child_process";
import { closeSync } from "node:fs";
import { InputError } from "../../core/errors.js";
import { FRAME_MS, FRAME_SAMPLES, SAMPLE_RATE } from "../../media/pcm.js";
import { AlsaReport } from "./alsa-report.js";
import { beforeProcessEnds } from "./last-act.js";
import type { CardSettings } from "./settings.js";
import { deviceFault, errorCode, openPipe, stopBlocking } from "./system.js";

export const FRAME_BYTES = 2 * FRAME_SAMPLES;
/** How long a device may take to open. */
export const OPENING_MS = 5000;

const WATCHDOG_MS = 100;
const PROGRAMS = { microphone: "arecord", speaker: "aplay" } as const;
type Role = keyof typeof PROGRAMS;

export interface AlsaOwner {
  /** Whether the device owes us any progress just now. */
  isStuck(): boolean;
  /** Called at most once, and never from `check`. The program has been stopped. */
  fail(error: InputError): void;
}

function argumentsFor(role: Role, { device, bufferMs }: CardSettings): string[] {
  const format = ["--file-type=raw", "--format=S16_LE", `--rate=${SAMPLE_RATE}`, "--channels=1"];
  const timing = [`--period-time=${FRAME_MS * 1000}`, `--buffer-time=${bufferMs * 1000}`];
  if (role === "speaker") timing.push(`--start-delay=${bufferMs * 500}`);
  return [`--device=${device}`, "--quiet", "--verbose", ...format, ...timing];
}

/** One run of arecord or aplay. It fails once, with an error that says how to mend it. */
export class AlsaProcess {
  /** Our end of the pipe for the sound, until `stop`. It never blocks, and the kernel tells how much waits in it. */
  readonly fd: number;
  /** Resolves when the program has gone, and the device is free. */
  readonly ended: Promise<void>;
  /** We hold the program's end too, so that its death cannot raise an error on ours. */
  private readonly programsEnd: number;
  private readonly report: AlsaReport;
  private child: ChildProcess | undefined;
  private watchdog: NodeJS.Timeout | undefined;
  private grace: NodeJS.Timeout | undefined;
  private state: "running" | "draining" | "abandoned" = "running";
  private limitMs: number;
  private idleMs = 0;
  private stuckSince: number | undefined;

  /** The device has `startMs` to move its first sound. An `earlier` run must first have let go of it. */
  constructor(
    private readonly role: Role,
    private readonly settings: CardSettings,
    private readonly owner: AlsaOwner,
    startMs: number,
    earlier?: AlsaProcess,
  ) {
    const { readEnd, writeEnd } = openPipe();
    [this.fd, this.programsEnd] = role === "microphone" ? [readEnd, writeEnd] : [writeEnd, readEnd];
    stopBlocking(this.fd);
    this.report = new AlsaReport(PROGRAMS[role]);
    this.limitMs = Math.max(startMs, settings.stallMs);
    this.setBusy(true);
    this.ended = Promise.resolve(earlier?.ended)
      .then(() => (this.state === "abandoned" ? undefined : this.run()))
      .catch((error: unknown) => this.fail(deviceFault(`start ${PROGRAMS[role]}`, error).message))
      .finally(() => {
        clearTimeout(this.grace);
        closeSync(this.programsEnd);
      });
  }

  /** The device has moved some sound. */
  progress(): void {
    this.limitMs = this.settings.stallMs;
    this.idleMs = 0;
    this.stuckSince = undefined;
  }

  /** Only a busy device has a timer. An idle one is left to `check`. */
  setBusy(isBusy: boolean): void {
    clearInterval(this.watchdog);
    if (isBusy && this.state === "running") this.watchdog = setInterval(() => this.watch(), WATCHDOG_MS);
  }

  /** Throws if the card has gone, or the device has been stuck since an earlier check. Works after `stop` too. */
  check(): void {
    const absence = this.report.absence();
    if (absence) throw this.fault(absence);
    if (this.state !== "running" || !this.owner.isStuck()) return;
    this.stuckSince ??= performance.now();
    if (performance.now() - this.stuckSince > this.limitMs) throw this.fault(this.report.stall(this.limitMs));
  }

  /** Ends the program after at most `graceMs`, and reports no failure from now on. */
  stop(graceMs: number): void {
    if (this.state === "abandoned") return;
    if (this.state === "running") closeSync(this.fd);
    this.state = "draining";
    clearInterval(this.watchdog);
    clearTimeout(this.grace);
    if (graceMs === 0) this.abandon();
    else this.grace = setTimeout(() => this.abandon(), graceMs).unref();
  }

  private run(): Promise<void> {
    const { role, report, programsEnd } = this;
    const program = PROGRAMS[role];
    const child = (this.child = spawn(program, argumentsFor(role, this.settings), {
      stdio: role === "microphone" ? ["ignore", programsEnd, "pipe"] : [programsEnd, "ignore", "pipe"],
      env: { ...process.env, LC_ALL: "C" },
      detached: true, // Ctrl-C is for the radio, which then closes its devices in order.
    }));
    const forget = beforeProcessEnds(() => child.kill("SIGKILL"));
    child.stderr?.on("data", (text) => {
      report.add(String(text));
      const wrongRate = report.wrongRate();
      if (wrongRate) this.fail(wrongRate);
    });
    child.on("error", (error) =>
      this.fail(errorCode(error) === "ENOENT" ? `${program} is not installed; install alsa-utils` : error.message),
    );
    return new Promise((resolve) => {
      child.on("close", (status, signal) => {
        forget();
        this.fail(report.end(signal ?? `status ${status}`));
        resolve();
      });
    });
  }

  private abandon(): void {
    this.state = "abandoned";
    this.child?.kill("SIGKILL");
    // A process stuck in a driver outlives even SIGKILL, and must not keep ours alive.
    this.child?.stderr?.destroy();
    this.child?.unref();
  }

  /** Counts its own beats and not the clock, so that a pause of our process is not blamed on the device. */
  private watch(): void {
    if (!this.owner.isStuck()) return;
    this.idleMs += WATCHDOG_MS;
    if (this.idleMs > this.limitMs) this.fail(this.report.stall(this.limitMs));
  }

  private fault(cause: string): InputError {
    return new InputError(`the ${this.role} "${this.settings.device}" failed: ${cause}`);
  }

  private fail(cause: string): void {
    if (this.state !== "running") return;
    this.stop(0);
    this.owner.fail(this.fault(cause));
  }
}
