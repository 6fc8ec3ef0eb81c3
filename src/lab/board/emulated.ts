import { existsSync } from "node:fs";
import { InputError } from "../../core/errors.js";
import { builtFile } from "../../modules.js";
import { Board } from "./board.js";
import { boardOf } from "./image.js";
import { Command, Link } from "./protocol.js";
import { Qemu } from "./qemu.js";
import { WIRINGS, type Wiring } from "./wiring.js";

export interface EmulatorOptions {
  /** For either board, as .elf or .bin; build/firmware.bin unless given. */
  image?: string;
  /** The button is down from before the start. Only where QEMU has the button's pin. */
  held?: boolean;
  /** More arguments for QEMU. */
  args?: string[];
}

export const HOW_TO_BUILD =
  'run "mcptt sdk kit" and "make -C kit firmware.elf", then give --image kit/firmware.elf; in a clone, run "npm run firmware"';

const START_MS = 30_000;

/**
 * The firmware in QEMU. `transmitting` is the level of the transmit pin. `press` works the button's pin, or the link's
 * contact where QEMU lacks that pin.
 */
export class EmulatedBoard extends Board {
  /** Reads the pin now. */
  readTransmitPin!: () => Promise<boolean>;
  private contactClosed: boolean;

  private constructor(
    readonly qemu: Qemu,
    private readonly keys: Wiring["keys"],
    held: boolean,
  ) {
    super(qemu.uart);
    this.contactClosed = held;
    qemu.on("exit", (reason) => {
      this.setTransmitting(false);
      this.lose(reason);
    });
    qemu.on("reset", () => this.setTransmitting(false));
    this.on("started", () => this.pullUp().catch(() => {})); // a failure here is an exit
  }

  /** Resolves when the firmware runs, and a press would count. */
  static async start(options: EmulatorOptions = {}): Promise<EmulatedBoard> {
    const { image = builtFile("firmware.bin"), held = false, args = [] } = options;
    if (!existsSync(image)) throw new InputError(`${image} is missing; ${HOW_TO_BUILD}`);
    const { name } = boardOf(image);
    const wiring = WIRINGS[name];
    if (held && !wiring.keys)
      throw new InputError(`QEMU has no pin for the button of the ${name}, so it cannot be held`);
    const board = new EmulatedBoard(new Qemu(image, [...wiring.args, ...args]), wiring.keys, held);
    try {
      board.readTransmitPin = await wiring.watchTransmitPin(board.qemu, (on) => board.setTransmitting(on));
      await Promise.all([board.nextStart(), board.qemu.execute("cont")]);
      if (!held) await board.buttonReady();
      return board;
    } catch (error) {
      await board.close();
      throw error;
    }
  }

  /** Holds the test switch while it sends the key. From then on the board's time is `time`. */
  async enterTestMode(): Promise<void> {
    if (this.keys) await this.qemu.setKey(this.keys.test, true);
    await this.command(Command.TestMode, { value: Link.TestKey });
    if (this.keys) await this.qemu.setKey(this.keys.test, false);
  }

  /** Closes and opens the button's contact with no time in between. */
  async bounce(...closed: boolean[]): Promise<void> {
    this.contactClosed = closed.at(-1) ?? this.contactClosed;
    if (this.keys) await this.qemu.setKey(this.keys.button, ...closed);
    else await Promise.all(closed.map((each) => super.setContact(each)));
  }

  override async close(): Promise<void> {
    await super.close();
    await this.qemu.stop();
  }

  protected override setContact(closed: boolean): Promise<void> {
    return this.bounce(closed);
  }

  /** The pin is the witness here, not the firmware. */
  protected override hearTransmit(): void {}

  /** QEMU has no pull-ups: after each reset a switch reads as closed until its key has gone up. */
  private async pullUp(): Promise<void> {
    if (!this.keys) return;
    await Promise.all([
      this.qemu.setKey(this.keys.test, true, false),
      this.qemu.setKey(this.keys.button, true, this.contactClosed),
    ]);
  }

  private nextStart(): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new InputError("the firmware does not start")), START_MS).unref();
      this.once("lost", reject).once("started", () => {
        clearTimeout(timer);
        resolve();
      });
    });
  }
}
