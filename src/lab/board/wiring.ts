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

/** A write to a port's BSRR, whose low half sets pins and whose high half clears them. */
const SET_OR_CLEAR = /^GPIO[A-I]: unimplemented device write \(size 4, offset 0x0*18, value (0x\w+)\)/;

/**
 * QEMU lacks this chip's GPIO, and only logs what is written to it. The transmit pin is the firmware's only output.
 * Every input reads as low, so the button is up and the test switch closed.
 */
const stm32f405: Wiring = {
  args: ["-d", "unimp"],
  watchTransmitPin(qemu, changed) {
    let on = false;
    qemu.on("log", (line) => {
      const value = SET_OR_CLEAR.exec(line)?.[1];
      if (value) changed((on = (Number(value) & 0xffff) !== 0));
    });
    return Promise.resolve(async () => {
      await qemu.execute("query-status"); // all that was logged before the answer has arrived with it
      await nextTurn();
      return on;
    });
  },
};

export const WIRINGS: Record<KnownBoard["name"], Wiring> = { lm3s6965evb, stm32f405 };
