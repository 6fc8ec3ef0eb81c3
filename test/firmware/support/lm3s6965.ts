// The delays that the LM3S6965 needs and QEMU does not, as TI's StellarisWare keeps them.

import type { Access, Peripherals } from "./bus.js";

const [RCC, RCGC0, RCGC1, RCGC2] = [0x400fe060, 0x400fe100, 0x400fe104, 0x400fe108];
const SYSTEM_CONTROL = 0x400fe000;
const GATES: Record<number, [name: string, register: number, bit: number]> = {
  0x40000000: ["the watchdog", RCGC0, 3],
  0x40004000: ["port A", RCGC2, 0],
  0x4000c000: ["UART 0", RCGC1, 0],
  0x40024000: ["port E", RCGC2, 4],
  0x40025000: ["port F", RCGC2, 5],
  0x40030000: ["Timer 0", RCGC1, 16],
};
const [CRYSTAL_OFF, SOURCE, BYPASS] = [1 << 0, 3 << 4, 1 << 11];
/** A turn of StellarisWare's delay loop takes three cycles. */
const [CRYSTAL_START, SOURCE_CHANGE] = [3 * 524_288, 3 * 16];

export class Lm3s6965 implements Peripherals {
  readonly faults: string[] = [];
  readonly used = new Set<string>();
  hasSpoken = false;
  private readonly clockedAt = new Map<string, number>();
  /** As after a reset: on the internal oscillator, with the crystal off. */
  private rcc = 0x078e3ad1;
  private settling = { what: "", until: 0 };

  access({ address, isWrite, value, at }: Access) {
    if (at <= this.settling.until) this.faults.push(`no time for ${this.settling.what}`);
    this.settling.until = 0;
    const block = address & ~0xfff;
    if (block !== SYSTEM_CONTROL) this.use(GATES[block][0], at);
    this.hasSpoken ||= isWrite && address === 0x4000c000;
    if (!isWrite) return address === RCC ? this.rcc : undefined;

    if (address === RCC) this.setClock(value, at);
    for (const [name, register, bit] of Object.values(GATES)) {
      if (address === register && value & (1 << bit) && !this.clockedAt.has(name)) this.clockedAt.set(name, at);
    }
    return undefined;
  }

  private use(name: string, at: number) {
    const between = at - (this.clockedAt.get(name) ?? Infinity) - 1;
    if (between < 5 && !this.used.has(name))
      this.faults.push(`${name} is used ${between} cycles after it got its clock`);
    this.used.add(name);
  }

  private setClock(value: number, at: number) {
    const changed = value ^ this.rcc;
    if (changed & CRYSTAL_OFF) this.settling = { what: "the crystal to start", until: at + CRYSTAL_START };
    else if (changed & (SOURCE | BYPASS)) this.settling = { what: "a new clock source", until: at + SOURCE_CHANGE };
    this.rcc = value;
  }
}
