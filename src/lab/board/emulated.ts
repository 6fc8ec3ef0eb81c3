import { existsSync } from "node:fs";
import { InputError } from "../../core/errors.js";
import { builtFile } from "../../modules.js";
import { Board } from "./board.js";
import { Command, Link } from "./protocol.js";
import { Qemu } from "./qemu.js";

export interface EmulatorOptions {
  /** build/firmware.bin unless given. */
  image?: string;
  /** The button is down from before the start. */
  held?: boolean;
  /** More arguments for QEMU. */
  args?: string[];
}

const BUTTON_KEY = "ctrl";
const TEST_KEY = "up";
const PORT_F = 0x40025000;
const TRANSMIT_PIN = 0;
const START_MS = 30_000;

/** The firmware in QEMU. `press` works the button's pin, and `transmitting` is the level of the transmit pin. */
export class EmulatedBoard extends Board {
  private contactClosed: boolean;

  private constructor(
    readonly qemu: Qemu,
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
    if (!existsSync(image)) throw new InputError(`${image} is missing; "npm run firmware" builds the firmware`);
    const board = new EmulatedBoard(new Qemu(image, ["-trace", "pl061_set_output", ...args]), held);
    try {
      await board.watchTransmitPin();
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
    await this.qemu.setKey(TEST_KEY, true);
    await this.command(Command.TestMode, { value: Link.TestKey });
    await this.qemu.setKey(TEST_KEY, false);
  }

  /** Reads the pin now. */
  async readTransmitPin(): Promise<boolean> {
    const answer = await this.qemu.monitor(`xp /1wx ${PORT_F + (4 << TRANSMIT_PIN)}`);
    return Number(answer.split(":")[1]) !== 0;
  }

  /** Closes and opens the button's contact with no time in between. */
  async bounce(...closed: boolean[]): Promise<void> {
    this.contactClosed = closed.at(-1) ?? this.contactClosed;
    await this.qemu.setKey(BUTTON_KEY, ...closed);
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
    await Promise.all([
      this.qemu.setKey(TEST_KEY, true, false),
      this.qemu.setKey(BUTTON_KEY, true, this.contactClosed),
    ]);
  }

  private async watchTransmitPin(): Promise<void> {
    const owner = new RegExp(`${PORT_F.toString(16)}-.*pl061 owner:\\{dev path=(\\S+)\\}`);
    const port = owner.exec(await this.qemu.monitor("info mtree -o"))?.[1];
    if (!port) throw new InputError("this QEMU does not tell where the board's GPIO port F is");
    const change = `pl061_set_output ${port} setting output ${TRANSMIT_PIN} to `;
    this.qemu.on("log", (line) => line.includes(change) && this.setTransmitting(line.endsWith("1")));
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
