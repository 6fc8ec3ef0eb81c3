// What QEMU lacks of the STM32F405: its clocks, flash timing, pins and watchdog, with the rules of RM0090 for each.

import type { Access, Peripherals } from "./bus.js";

const [CR, PLLCFGR, CFGR, AHB1ENR, APB1ENR, APB2ENR] = [0, 4, 8, 0x30, 0x40, 0x44].map((at) => 0x40023800 + at);
const [MODER, PUPDR, IDR, BSRR, AFRH] = [0, 0xc, 0x10, 0x18, 0x24].map((at) => 0x40020000 + at);
const [KR, PR, RLR, IWDG_SR] = [0, 4, 8, 0xc].map((at) => 0x40003000 + at);
const [USART_DR, BRR] = [0x40011004, 0x40011008];
const [TIM_CR1, TIM_DIER, TIM_CNT, TIM_PSC, TIM_ARR] = [0, 0xc, 0x24, 0x28, 0x2c].map((at) => 0x40000000 + at);
const ACR = 0x40023c00;

const AFTER_RESET: [number, number][] = [
  [CR, 0x83],
  [PLLCFGR, 0x24003010],
  [AHB1ENR, 0x00100000],
  [MODER, 0xa8000000],
  [PUPDR, 0x64000000],
  [RLR, 0xfff],
];
/** By their 1 KiB blocks. A new clock takes two cycles of the peripheral's bus. */
const GATES: Record<number, [name: string, register: number, bit: number, cycles: number]> = {
  0x40000000: ["TIM2", APB1ENR, 0, 8],
  0x40011000: ["USART1", APB2ENR, 4, 4],
  0x40013800: ["SYSCFG", APB2ENR, 14, 4],
  0x40020000: ["port A", AHB1ENR, 0, 2],
};
const UNGATED = [0x40003000, 0x40013c00, 0x40023800, 0x40023c00];
/** The status reads that anything slow takes here, so that a missing wait shows. */
const POLLS = 3;

const field = (value: number, shift: number, width: number) => (value >>> shift) & ((1 << width) - 1);
const busDivider = (code: number) => (code < 4 ? 1 : 2 ** (code - 3));

export class Stm32f405 implements Peripherals {
  readonly faults: string[] = [];
  /** The addresses that were written, in order. */
  readonly writes: number[] = [];
  /** The pins of port A that something outside holds high or low. */
  readonly driven = new Map<number, 0 | 1>();
  /** The levels that PA1 has driven. */
  readonly transmitLevels: number[] = [];
  readonly sent: number[] = [];
  /** In milliseconds, each time TIM2 was started. */
  readonly alarms: number[] = [];
  /** In cycles of its oscillator, at each reload. */
  readonly watchdogPeriods: number[] = [];
  watchdogRuns = false;
  private readonly registers = new Map(AFTER_RESET);
  private readonly clockedAt = new Map<string, number>();
  private readonly polls = { crystal: 0, pll: 0, flash: 0, switch: 0, watchdog: 0 };
  private output = 0;
  private dividersSetAt = 0;

  constructor(private readonly broken?: "crystal" | "pll") {}

  access({ address, isWrite, value, at }: Access) {
    const block = address & ~0x3ff;
    if (!UNGATED.includes(block)) {
      const [name, , , cycles] = GATES[block];
      this.need(at - (this.clockedAt.get(name) ?? Infinity) > cycles, `${name} has had its clock for long enough`);
    }
    if (!isWrite) return this.read(address);
    this.checkWrite(address, value, at);
    this.write(address, value, at);
    return undefined;
  }

  /** In MHz. */
  get clocks() {
    const [pll, cfgr] = [this.get(PLLCFGR), this.get(CFGR)];
    const pllInput = (field(pll, 22, 1) ? 8 : 16) / field(pll, 0, 6);
    const vco = pllInput * field(pll, 6, 9);
    const source = field(cfgr, 0, 2) === 2 ? vco / (2 + 2 * field(pll, 16, 2)) : 16;
    const [apb1, apb2] = [10, 13].map((shift) => source / busDivider(field(cfgr, shift, 3)));
    return { pllInput, vco, usb: vco / field(pll, 24, 4), processor: source, apb1, apb2 };
  }

  get baud() {
    return (this.clocks.apb2 * 1e6) / this.get(BRR);
  }

  get watchesCrystal() {
    return field(this.get(CR), 19, 1) === 1;
  }

  pin(number: number) {
    const mode = ["input", "output", "alternate", "analog"][field(this.get(MODER), 2 * number, 2)];
    const pull = ["none", "up", "down"][field(this.get(PUPDR), 2 * number, 2)];
    return mode === "alternate" ? { mode, pull, use: field(this.get(AFRH), 4 * (number - 8), 4) } : { mode, pull };
  }

  private get(address: number) {
    return this.registers.get(address) ?? 0;
  }

  private need(holds: unknown, rule: string) {
    if (!holds) this.faults.push(rule);
  }

  private isReady(part: keyof Stm32f405["polls"]) {
    return part !== this.broken && this.polls[part] >= POLLS;
  }

  private read(address: number) {
    const value = this.get(address);
    switch (address) {
      case CR:
        this.polls.crystal += field(value, 16, 1);
        this.polls.pll += field(value, 24, 1);
        return value | (Number(this.isReady("crystal")) << 17) | (Number(this.isReady("pll")) << 25);
      case CFGR:
        this.polls.switch += field(value, 1, 1);
        return value | (this.isReady("switch") ? field(value, 0, 2) << 2 : 0);
      case ACR:
        this.polls.flash++;
        return this.isReady("flash") ? value : 0;
      case IWDG_SR:
        this.polls.watchdog += Number(this.watchdogRuns);
        return this.isReady("watchdog") ? 0 : 3;
      case IDR: {
        const level = (pin: number) => this.driven.get(pin) ?? Number(this.pin(pin).pull === "up");
        return [...Array(16).keys()].reduce((levels, pin) => levels | (level(pin) << pin), 0);
      }
      default:
        return [PLLCFGR, AHB1ENR, APB1ENR, APB2ENR, MODER, PUPDR, AFRH].includes(address) ? value : undefined;
    }
  }

  private checkWrite(address: number, value: number, at: number) {
    const changed = value ^ this.get(address);
    if (address === PLLCFGR) {
      this.need(!field(this.get(CR), 24, 1), "the PLL is off while it is set up");
      this.need(!(changed & 0xf0bc8000), "the PLL's reserved bits stay as they are");
    }
    if (address === CR) this.need(value & 1, "the internal oscillator stays on");
    if (address === CR && changed & (1 << 24)) this.need(this.isReady("crystal"), "the crystal runs before the PLL");
    if (address === CFGR) this.need(!field(value, 4, 4), "the processor's clock is not divided");
    if (address === CFGR && changed & 3) {
      this.need(this.isReady("pll"), "the PLL has locked before it is used");
      this.need(this.isReady("flash"), "the wait states are read back before the clock rises");
      this.need(!(changed & ~0xf) && at - this.dividersSetAt > 16, "the buses are divided before the clock rises");
    }
    if (address === PR || address === RLR) this.need(this.get(KR) === 0x5555, "the watchdog is unlocked");
    if (address === KR && value === 0xaaaa) this.need(this.isReady("watchdog"), "the watchdog has taken its settings");
    if (address === BRR) this.need(this.isReady("switch"), "the clock has changed before the UART starts");
  }

  private write(address: number, value: number, at: number) {
    this.writes.push(address);
    this.registers.set(address, address === CR ? value & ~0x02020000 : value);
    for (const [name, register, bit] of Object.values(GATES)) {
      if (address !== register) continue;
      if (!field(value, bit, 1)) this.clockedAt.delete(name);
      else if (!this.clockedAt.has(name)) this.clockedAt.set(name, at);
    }
    if (address === CFGR) this.changeClocks(at);
    if (address === BSRR) this.output = (this.output & ~(value >>> 16)) | (value & 0xffff);
    if (this.pin(1).mode === "output" && this.transmitLevels.at(-1) !== field(this.output, 1, 1)) {
      this.transmitLevels.push(field(this.output, 1, 1));
    }
    if (address === KR && value === 0xcccc) this.watchdogRuns = true;
    if (address === KR && value === 0xaaaa) this.watchdogPeriods.push((4 << this.get(PR)) * (this.get(RLR) + 1));
    if (address === USART_DR) this.sent.push(value);
    if (address === TIM_CR1 && value & 1) this.startTimer(value);
  }

  private changeClocks(at: number) {
    this.dividersSetAt = at;
    const { pllInput, vco, usb, processor, apb1, apb2 } = this.clocks;
    this.need(pllInput >= 0.95 && pllInput <= 2.1 && vco >= 100 && vco <= 432 && usb <= 48, "the PLL is in its range");
    this.need(processor <= 168 && apb1 <= 42 && apb2 <= 84, "no bus is too fast");
    this.need(processor <= 30 * (field(this.get(ACR), 0, 3) + 1), "the flash has enough wait states");
  }

  private startTimer(control: number) {
    this.need(field(control, 3, 1) && this.get(TIM_DIER) & 1, "the alarm interrupts once");
    this.need(this.writes.slice(-4).includes(TIM_CNT), "the alarm counts from its start");
    const { apb1, processor } = this.clocks;
    const ticks = (this.get(TIM_PSC) + 1) * (this.get(TIM_ARR) + 1 - this.get(TIM_CNT));
    this.alarms.push(ticks / (1000 * Math.min(2 * apb1, processor)));
  }
}
