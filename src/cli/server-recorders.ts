import { writeFileSync } from "node:fs";
import { join, parse, resolve } from "node:path";
import { InputError } from "../core/errors.js";
import { jsonLine } from "../core/printable.js";
import { isSameFile, systemFault } from "../input/files.js";
import { guardOutput, setAside } from "../input/outputs.js";
import { type WriteLines, recordedServer } from "../lab/trace/server-recorder.js";
import { loadServerCore } from "../modules.js";
import type { Taps } from "../server/taps.js";
import { UsageError, warn } from "./command.js";
import { Recorders } from "./radio-recorders.js";

/** A server's capture, and a trace for each of its calls. */
export class ServerRecorders extends Recorders {
  protected override readonly owner = "server";
  /** What is recorded while the server starts. It waits, so that a failed start leaves the last recordings. */
  private early: (() => void)[] | undefined = [];

  /** `used` are the server's own files, such as its key. */
  constructor(private readonly used: (string | undefined)[]) {
    super();
  }

  async taps({ trace, capture }: { trace?: string; capture?: string }): Promise<Taps> {
    const taps: Taps = {};
    for (const [kind, path] of [
      ["trace", trace],
      ["capture", capture],
    ] as const) {
      if (path === undefined) continue;
      if (path === "-") throw new UsageError(`--${kind} needs a file, since standard output has the events`);
      this.check(kind, path);
      this.used.push(path);
    }
    if (capture !== undefined) {
      this.capture(capture);
      taps.datagram = this.onceBegun((crossing) => this.wiring.recordDatagram?.(crossing));
    }
    if (trace !== undefined) {
      const [core, first] = [await loadServerCore(), this.traceWriter(trace)];
      let calls = 0;
      const nextTrace = (): WriteLines => this.onceBegun(++calls === 1 ? first : this.numberedTrace(trace, calls));
      taps.floor = (floor, settings) => recordedServer(core, floor, settings, nextTrace);
    }
    return taps;
  }

  override begin(): void {
    super.begin();
    for (const write of this.early ?? []) write();
    this.early = undefined;
  }

  private onceBegun<T>(write: (record: T) => void): (record: T) => void {
    return (record) => {
      if (!this.early) return write(record);
      // The server changes a packet's SSRC in place.
      const copy = structuredClone(record);
      this.early.push(() => write(copy));
    };
  }

  private check(kind: "trace" | "capture", path: string): void {
    if (this.used.some((other) => other && (resolve(other) === resolve(path) || isSameFile(other, path))))
      throw new InputError(`--${kind} would overwrite ${path}, another of the server's files; choose a new name`);
  }

  /** It is opened for each write, since a server may have more calls than it may have open files. */
  private numberedTrace(firstPath: string, number: number): WriteLines {
    const { dir, name, ext } = parse(firstPath);
    const path = join(dir, `${name}.${number}${ext}`);
    let flag = "w";
    return this.untilItFails((lines: object[]) => {
      if (flag === "w") {
        this.check("trace", path);
        guardOutput(path, "trace");
        const sentence = setAside(path);
        if (sentence) warn(sentence);
      }
      try {
        writeFileSync(path, lines.map((line) => `${jsonLine(line)}\n`).join(""), { flag });
      } catch (error) {
        throw systemFault(`write ${path}`, error);
      }
      flag = "a";
    });
  }
}
