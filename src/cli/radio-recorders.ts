import { closeSync, openSync, writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import { InputError } from "../core/errors.js";
import { jsonLine } from "../core/printable.js";
import type { HandsetSettings } from "../handset/settings/schema.js";
import type { Crossing } from "../net/link.js";
import type { Wiring } from "../handset/handset.js";
import { isSameFile, systemFault } from "../input/files.js";
import { type Move, guardOutput, moveAside, setAside } from "../input/outputs.js";
import { PcapWriter } from "../lab/capture/pcap-writer.js";
import { withoutEvents } from "../lab/trace/lines.js";
import { inputLine, outputLines } from "../lab/trace/radio.js";
import { loadRadioCore } from "../modules.js";
import { UsageError, warn } from "./command.js";

export function capture(pcap: PcapWriter, { from, to, payload }: Crossing): void {
  pcap.write({ from: { address: from.host, port: from.port }, to: { address: to.host, port: to.port }, payload });
}

/** Refuses a recording that would destroy one of the radio's own files, such as its key. */
export function checkRecordings(
  flags: { config?: string; trace?: string; capture?: string },
  settings: HandsetSettings,
): void {
  const sounds = [settings.microphone, settings.speaker].map(
    (end) => typeof end === "object" && "file" in end && end.file,
  );
  const channelFiles = [settings, ...(settings.channels ?? [])].flatMap(({ keyFile, sdp }) => [keyFile, sdp]);
  const used = [flags.config, ...channelFiles, settings.privateCalls?.keyFile, ...sounds];
  for (const name of ["trace", "capture"] as const) {
    const path = flags[name];
    if (path === undefined) continue;
    if (path === "-") throw new UsageError(`--${name} needs a file, since standard output has the events`);
    if (used.some((other) => other && (other === path || isSameFile(other, path)))) {
      throw new InputError(`--${name} would overwrite another of the radio's files; choose a new name`);
    }
    used.push(path);
  }
}

/** A handset's trace and capture. Neither is buffered, so both survive the death of the process. */
export class Recorders {
  readonly wiring: Wiring = {};
  /** A recording broke off. */
  failed = false;
  protected readonly owner: string = "radio";
  private readonly openers: (() => unknown)[] = [];
  private readonly closers: (() => void)[] = [];

  async trace(path: string): Promise<void> {
    const core = await loadRadioCore();
    const first = this.traceWriter(path);
    let traces = 0;
    this.wiring.recordFloor = (config) => {
      const head = [{ config }];
      let write: typeof first | undefined;
      // A trace holds one call. Further calls get numbered files, in the order of their first use.
      const nextFile = (): typeof first => (++traces === 1 ? first : this.untilItFails(this.laterTrace(path, traces)));
      return (step) =>
        (write ??= nextFile())([
          ...head.splice(0),
          inputLine(step),
          ...withoutEvents(outputLines(core, step.t, step.events)),
        ]);
    };
  }

  private laterTrace(firstPath: string, number: number): (lines: object[]) => void {
    const { dir, name, ext } = parse(firstPath);
    let write: ((lines: object[]) => void) | undefined;
    return (lines) => (write ??= this.traceWriter(join(dir, `${name}.${number}${ext}`)))(lines);
  }

  protected traceWriter(path: string): (lines: object[]) => void {
    const writing = <T>(action: () => T): T => {
      try {
        return action();
      } catch (error) {
        throw systemFault(`write ${path}`, error);
      }
    };
    const open = this.reserve(path, "trace", () => {
      const file = writing(() => openSync(path, "w"));
      return { file, close: () => closeSync(file) };
    });
    return this.untilItFails((lines: object[]) =>
      writing(() => writeFileSync(open().file, lines.map((line) => `${jsonLine(line)}\n`).join(""))),
    );
  }

  capture(path: string): void {
    const open = this.reserve(path, "capture", () => new PcapWriter(path));
    this.wiring.recordDatagram = this.untilItFails((crossing: Crossing) => capture(open(), crossing));
  }

  /** A speaker that is a file makes a recording too. The handset opens it, and refuses one that is its microphone. */
  makeRoomForSpeaker({ microphone, speaker }: HandsetSettings): void {
    const [heard, spoken] = [speaker, microphone].map((end) => typeof end === "object" && "file" in end && end.file);
    if (!heard || heard === "-" || (spoken && isSameFile(spoken, heard))) return;
    guardOutput(heard, "wav");
    let move: Move | undefined = moveAside(heard);
    this.openers.push(() => {
      if (move) warn(move.sentence);
      move = undefined;
    });
    this.closers.push(() => move?.undo());
  }

  /** Starts the files that nothing has been written to yet. Until then, a failed start leaves the last recordings in place. */
  begin(): void {
    for (const open of this.openers) this.untilItFails(open)(undefined);
  }

  close(): void {
    for (const close of this.closers.splice(0)) close();
  }

  /** Checks now that `path` can be written, and returns what opens it on first use. */
  private reserve<T extends { close(): void }>(path: string, kind: "trace" | "capture", create: () => T): () => T {
    guardOutput(path, kind);
    let probe: number;
    try {
      probe = openSync(path, "a");
    } catch (error) {
      throw systemFault(`write ${path}`, error);
    }
    let opened: T | undefined;
    const open = (): T => {
      const sentence = opened ? undefined : setAside(path);
      if (sentence) warn(sentence);
      return (opened ??= create());
    };
    this.openers.push(open);
    this.closers.push(() => {
      opened?.close();
      closeSync(probe);
    });
    return open;
  }

  /** A full disk ends the recording, not the radio. */
  protected untilItFails<T>(write: (record: T) => void): (record: T) => void {
    let broken = false;
    return (record) => {
      try {
        if (!broken) write(record);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        broken = this.failed = true;
        warn(`${error.message}; the ${this.owner} goes on without it`);
      }
    };
  }
}
