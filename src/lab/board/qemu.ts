import { type ChildProcess, spawn } from "node:child_process";
import { EventEmitter } from "node:events";
import { createInterface } from "node:readline";
import type { Duplex } from "node:stream";
import { InputError } from "../../core/errors.js";
import { locate } from "../programs.js";
import { type KnownBoard, boardOf } from "./image.js";

interface QemuEvents {
  /** A line of its standard error. */
  log: [line: string];
  reset: [];
  exit: [reason: string];
}

/**
 * Without a FIFO, QEMU's threads take turns for every byte, which is slow on a busy machine. A multiplexer puts a
 * buffer in between. Its escape character is set to one that no byte equals.
 */
function uartOnPipe({ hasFifo }: KnownBoard): string[] {
  const pipe = ["-serial", "chardev:uart", "-chardev"];
  return hasFifo ? [...pipe, "socket,id=uart,fd=4"] : [...pipe, "socket,id=uart,fd=4,mux=on", "-echr", "256"];
}

/** QEMU as the image's board, paused until `cont`. The UART and QMP are on pipes, so nothing else can reach them. */
export class Qemu extends EventEmitter<QemuEvents> {
  readonly uart: Duplex;
  private readonly process: ChildProcess;
  private readonly qmp: Duplex;
  private readonly waiting: { resolve(result: string): void; reject(error: InputError): void }[] = [];
  private readonly exited: Promise<void>;
  private exitReason: string | undefined;
  private lastWords = "";

  constructor(image: string, args: string[]) {
    super();
    const board = boardOf(image);
    const machine = ["-M", board.machine, "-display", "none", "-nic", "none", "-S", "-kernel", image];
    const qmp = ["-chardev", "socket,id=qmp,fd=3", "-mon", "chardev=qmp,mode=control"];
    const uart = args.includes("-serial") ? [] : uartOnPipe(board);
    this.process = spawn(locate("qemu-system-arm", "qemu-system-arm"), [...machine, ...qmp, ...uart, ...args], {
      stdio: ["ignore", "ignore", "pipe", "pipe", "pipe"],
    });
    const [, , log, ...pipes] = this.process.stdio as unknown as Duplex[];
    [this.qmp, this.uart] = pipes.map((pipe) => pipe.on("error", () => {})) as [Duplex, Duplex];
    createInterface(log as Duplex).on("line", (line) => this.emit("log", (this.lastWords = line)));
    createInterface(this.qmp)
      .on("line", (line) => this.hear(line))
      .on("error", () => {});
    this.process.on("error", (error) => (this.lastWords = error.message));

    // Should we be killed, this shell's input closes and it ends QEMU, which would otherwise run for ever.
    const tether = spawn("sh", ["-c", 'read _; kill "$0"', String(this.process.pid)], {
      stdio: ["pipe", "ignore", "ignore"],
    });
    this.exited = new Promise((resolve) =>
      this.process.on("close", () => {
        tether.kill("SIGKILL");
        this.exitReason = `QEMU has stopped: ${this.lastWords || "it gave no reason"}`;
        for (const { reject } of this.waiting.splice(0)) reject(new InputError(this.exitReason));
        this.emit("exit", this.exitReason);
        resolve();
      }),
    );
    this.execute("qmp_capabilities").catch(() => {}); // the next command fails too, and says why
  }

  execute(command: string, args: object = {}): Promise<string> {
    if (this.exitReason) return Promise.reject(new InputError(this.exitReason));
    this.qmp.write(`${JSON.stringify({ execute: command, arguments: args })}\n`);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** A command of the human monitor. */
  monitor(line: string): Promise<string> {
    return this.execute("human-monitor-command", { "command-line": line });
  }

  /** The board's switches are keys. The changes come in order, with no time between them. */
  async setKey(key: string, ...downs: boolean[]): Promise<void> {
    const events = downs.map((down) => ({ type: "key", data: { down, key: { type: "qcode", data: key } } }));
    await this.execute("input-send-event", { events });
  }

  stop(): Promise<void> {
    this.process.kill("SIGKILL");
    return this.exited;
  }

  private hear(line: string): void {
    if (!line.endsWith("}")) return; // cut off by its end
    const message = JSON.parse(line) as { return?: string; error?: { desc: string }; event?: string };
    if (message.event === "RESET") this.emit("reset");
    if (message.error) this.waiting.shift()?.reject(new InputError(`QEMU: ${message.error.desc}`));
    if (message.return !== undefined) this.waiting.shift()?.resolve(message.return);
  }
}
