// Takes a device through a scenario's steps, up to the first thing that it does wrong.
//
// Each time counts from the step before, as that really happened. A delay within the tolerance therefore moves the rest
// of the scenario, and the rig answers a message when it comes, as another radio would.

import { FRAME_MS } from "../../media/pcm.js";
import type { Bench, Observation } from "./bench.js";
import type { Device } from "./device.js";
import type { Expectation, Scenario, Sign, Stimulus } from "./scenario.js";
import { type Row, describeSign, describeStimulus, differingKeys } from "./wording.js";

/** What is overdue is awaited this much longer, so that the report can tell late from never. */
const PATIENCE_MS = 500;
/** With DTX, AMR-WB sends only every eighth frame. */
const LONGEST_PAUSE_MS = 10 * FRAME_MS;

/** The real times between which the scenario's time 0 is taken to lie. */
export interface Anchor {
  early: number;
  late: number;
}

const isLine = (sign: Sign | Observation): boolean => "transmit" in sign;
const ms = (time: number): string => `${Math.round(time)} ms`;

export class Referee {
  readonly rows: Row[] = [];
  /** In the scenario's order. Messages and the transmit line come by different ways, so each keeps only its own order. */
  private readonly awaited: Expectation[];
  private readonly unmatched: Observation[] = [];
  private taken = 0;
  /** When the permission to transmit began, ended, began again and so on. */
  private readonly turns: { t: number; at: number }[] = [];
  private talker: { ssrc: number; t: number } | undefined;
  /** No answer to the last stimulus can come before it. */
  private cause = { t: -1, at: 0 };

  constructor(
    private readonly scenario: Scenario,
    private readonly bench: Bench,
    private readonly device: Device,
    private readonly tolerance: number,
    private anchor: Anchor,
  ) {
    const expected = scenario.steps.flatMap((step) => ("expected" in step ? step.expected : []));
    this.awaited = expected.filter((each) => device.hasTransmitLine || !isLine(each));
  }

  async run(): Promise<void> {
    for (const step of this.scenario.steps) {
      await ("stimulus" in step ? this.give(step.t, step.stimulus) : this.expect(step.t, step.expected));
      if (this.rows.at(-1)?.fault) return;
    }
    if (await this.quietUntil(this.scenario.end + this.tolerance)) this.checkSpeech(performance.now());
  }

  private async give(t: number, stimulus: Stimulus): Promise<void> {
    if (!(await this.quietUntil(t))) return;
    const at = performance.now();
    await this.bench.give(this.device, stimulus);
    const row = { t, scripted: describeStimulus(stimulus), at, happened: "" };
    if (stimulus.in !== "media") {
      this.anchor = { early: at - t, late: performance.now() - t };
      this.cause = { t, at };
    } else {
      const goesOn = this.talker?.ssrc === stimulus.ssrc && t - this.talker.t <= LONGEST_PAUSE_MS;
      this.talker = { ssrc: stimulus.ssrc, t };
      if (goesOn) return;
    }
    this.rows.push(row);
  }

  private async expect(t: number, group: Expectation[]): Promise<void> {
    const times = new Map<Expectation, number>();
    for (const expected of group.filter((each) => this.device.hasTransmitLine || !isLine(each))) {
      const next = (): Observation | undefined => this.news().find((seen) => isLine(seen) === isLine(expected));
      await this.bench.waitUntil(this.latest(expected) + PATIENCE_MS, () => next() !== undefined);
      const seen = next();
      const row = this.compare(expected, seen);
      this.rows.push(row);
      if (row.fault || !seen) return;
      this.unmatched.splice(this.unmatched.indexOf(seen), 1);
      this.awaited.splice(this.awaited.indexOf(expected), 1);
      times.set(expected, seen.at);
    }
    if (times.size) {
      const last = Math.max(...times.values());
      this.anchor = { early: Math.min(...times.values()) - t, late: last - t };
    }
    // A device without the line is taken to switch when it sends the messages of the same moment.
    for (const each of group.filter(isLine)) this.turns.push({ t, at: times.get(each) ?? t + this.anchor.late });
  }

  /** Waits for the scenario's time `t`. Returns false if something comes first that is not about to be expected. */
  private async quietUntil(t: number): Promise<boolean> {
    const stray = (): Observation | undefined =>
      this.news().find((seen, index, news) => {
        const before = news.slice(0, index).filter((other) => isLine(other) === isLine(seen)).length;
        const expected = this.awaited.filter((each) => isLine(each) === isLine(seen))[before];
        return !expected || seen.at < this.earliest(expected);
      });
    await this.bench.waitUntil(t + this.anchor.late, () => stray() !== undefined);
    const seen = stray();
    if (!seen) return true;
    const happened = describeSign(seen);
    this.rows.push({
      scripted: "nothing",
      at: seen.at,
      happened,
      fault: `${happened} came, where nothing was expected`,
    });
    return false;
  }

  private compare(expected: Expectation, seen: Observation | undefined): Row {
    const { t } = expected;
    const keys =
      "message" in expected && seen && "message" in seen ? differingKeys(expected.message, seen.message) : [];
    const scripted = describeSign(expected, keys);
    if (!seen) return { t, scripted, happened: "nothing", fault: `${scripted} never came` };
    const { at } = seen;
    const row = { t, scripted, at, happened: describeSign(seen, keys) };
    const { early, late } = this.anchor;
    if (row.happened !== scripted) return { ...row, fault: `${row.happened} came, in place of ${scripted}` };
    if (at < this.earliest(expected)) return { ...row, fault: `${scripted} came ${ms(t + early - at)} early` };
    if (at > this.latest(expected)) return { ...row, fault: `${scripted} came ${ms(at - t - late)} late` };
    return row;
  }

  /** RTP must flow while the device has the floor, and only then. */
  private checkSpeech(end: number): void {
    const { tolerance, turns } = this;
    const windows = turns.flatMap((from, index) => (index % 2 ? [] : [{ from, to: turns[index + 1]?.at ?? end }]));
    const isAllowed = (at: number): boolean =>
      windows.some(({ from, to }) => at >= from.at - tolerance && at <= to + tolerance);
    const stray = this.bench.speech.find((at) => !isAllowed(at));
    if (stray !== undefined) {
      const fault = "RTP came while the device did not have the floor";
      return this.insert({ scripted: "silence", at: stray, happened: "RTP", fault });
    }
    for (const { from, to } of windows) {
      let last = from.at;
      for (const at of [...this.bench.speech.filter((at) => at > from.at && at < to), to]) {
        if (at - last > LONGEST_PAUSE_MS + tolerance) {
          const happened = `no RTP for ${ms(at - last)}`;
          return this.insert({ scripted: "RTP", at: last, happened, fault: `${happened}, though it had the floor` });
        }
        last = at;
      }
    }
  }

  private insert(row: Row & { at: number }): void {
    const next = this.rows.findIndex(({ at = 0 }) => at > row.at);
    this.rows.splice(next < 0 ? this.rows.length : next, Infinity, row);
  }

  private earliest({ t }: Expectation): number {
    return t === this.cause.t ? this.cause.at : t + this.anchor.early - this.tolerance;
  }

  private latest({ t, slack }: Expectation): number {
    return t + this.anchor.late + slack + this.tolerance;
  }

  /** What the device has shown and no step has yet accounted for. */
  private news(): Observation[] {
    this.unmatched.push(...this.bench.seen.slice(this.taken));
    this.taken = this.bench.seen.length;
    return this.unmatched;
  }
}
