// How each board's pins are reached in QEMU.

import { setImmediate as nextTurn } from "node:timers/promises";
import { InputError } from "../../core/errors.js";
import type { KnownBoard } from "./image.js";
import type { Qemu } from "./qemu.js";

export interface Wiring {
  /** What QEMU must log. */
  args: string[];
  /** The keys that work the switches, if QEMU has the board's input pins. */
  keys?: { button: string; test: string };
  /** Tells `changed` what the transmit pin is driven to. Resolves to a function that reads the pin. */
  watchTransmitPin(qemu: Qemu, changed: (on: boolean) => void): Promise<() => Promise<boolean>>;
}

const lm3s6965evb: Wiring = {
  args: ["-trace", "pl061_set_output"],
  keys: { button: "ctrl", test: "up" },
  async watchTransmitPin(qemu, changed) {
    const [portF, pin] = [0x40025000, 0];
    const owner = new RegExp(`${portF.toString(16)}-.*pl061 owner:\\{dev path=(\\S+)\\}`);
    const port = owner.exec(await qemu.monitor("info mtree -o"))?.[1];
    if (!port) throw new InputError("this QEMU does not tell where the board's GPIO port F is");
    const change = `pl061_set_output ${port} setting output ${pin} to `;
    qemu.on("log", (line) => line.includes(change) && changed(line.endsWith("1")));
    return async () => Number((await qemu.monitor(`xp /1wx ${portF + (4 << pin)}`)).split(":")[1]) !== 0;
  },
};

const GPIO_WRITE = /^(GPIO[A-I]): unimplemented device write \(size 4, offset (0x\w+), value (0x\w+)\)/;
/** RM0090, 8.4. MODER has two bits for each pin. BSRR's low half sets pins, and its high half clears them. */
const GPIO = { MODER: 0x00, ODR: 0x14, BSRR: 0x18, output: 1, pins: 16 };

/**
 * Takes the lines of QEMU's log, and tells `changed` the level of the first pin that was made an output. That is the
 * transmit pin, as a port drives it off before all else.
 */
export function followFirstOutput(changed: (on: boolean) => void): (line: string) => void {
  let followed: { port: string; pin: number } | undefined;
  return (line) => {
    const [, port, offsetText, valueText] = GPIO_WRITE.exec(line) ?? [];
    if (!port) return;
    const [offset, value] = [Number(offsetText), Number(valueText)];
    if (!followed && offset === GPIO.MODER) {
      const modes = Array.from({ length: GPIO.pins }, (_, pin) => (value >>> (2 * pin)) & 3);
      if (modes.includes(GPIO.output)) followed = { port, pin: modes.indexOf(GPIO.output) };
    }
    if (port !== followed?.port) return;
    const isSet = ((value >>> followed.pin) & 1) === 1;
    const isCleared = ((value >>> (followed.pin + GPIO.pins)) & 1) === 1;
    if (offset === GPIO.ODR || (offset === GPIO.BSRR && (isSet || isCleared))) changed(isSet);
  };
}

/**
 * QEMU lacks this chip's GPIO, and only logs what is written to it. Every input reads as low, so the button is up and
 * the test switch closed.
 */
const stm32f405: Wiring = {
  args: ["-d", "unimp"],
  watchTransmitPin(qemu, changed) {
    let on = false;
    qemu.on(
      "log",
      followFirstOutput((level) => changed((on = level))),
    );
    return Promise.resolve(async () => {
      await qemu.execute("query-status"); // all that was logged before the answer has arrived with it
      await nextTurn();
      return on;
    });
  },
};

export const WIRINGS: Record<KnownBoard["name"], Wiring> = { lm3s6965evb, stm32f405 };
