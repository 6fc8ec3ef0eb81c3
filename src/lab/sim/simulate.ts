import type { RadioInput } from "../../core/radio-inputs.js";
import type { Outcome } from "../../core/radio.js";
import type { CallStep, CallsConfig } from "../trace/call-machines.js";
import { Agenda } from "./agenda.js";
import type { CallPacket } from "./call-layer.js";
import { Channel } from "./channel.js";
import type { SimCore } from "./core.js";
import { Fades } from "./fades.js";
import { planIncidents } from "./incidents.js";
import { Random } from "./random.js";
import { rangeOf } from "./range.js";
import { type Habits, type RadioSetup, type Scenario, type ScenarioEvent, changesAir } from "./scenario.js";
import { type Packet, Station, type Surroundings } from "./station.js";
import { User } from "./user.js";
import { sdpOf } from "./venue.js";
import { Voice } from "./voice.js";

/** What an observer may look at. */
export interface Call {
  readonly stations: readonly Station[];
  readonly channel: Channel;
  readonly now: number;
  /** Ends the call early. */
  endAt(time: number): void;
}

export interface Observer {
  /** A radio took an input. */
  handled?(call: Call, station: Station, input: RadioInput, outcome: Outcome): void;
  /** A machine of a radio's call control took an input. What it sent is among the events. */
  handledCall?(call: Call, station: Station, step: CallStep): void;
  /** A radio with call control died. */
  poweredOff?(call: Call, station: Station): void;
  sent?(call: Call, station: Station, packet: Packet): void;
  /** Links were cut or healed, a radio died or came back, or a talker's link faded or recovered. */
  linksChanged?(call: Call): void;
  ended?(call: Call): void;
}

/** Separate streams keep SSRCs and presses the same when the radios' traffic differs, so that modes compare fairly. */
enum Stream {
  Radios,
  Spreads,
  Air,
  Fades,
  Voices,
  Users,
  Calls,
  Incidents,
}

/** What call control's clock shows at the time 0: 14 November 2023. */
const UTC = 1_700_000_000_000;

function callsConfigOf({ calls, standard }: RadioSetup, index: number, seed: number): CallsConfig | undefined {
  const own = new Random(seed, Stream.Calls).branch(index).uint32();
  return calls && { sdp: sdpOf(index), ...calls, ...(standard && { standard }), seed: own, utc: UTC };
}

class Simulation implements Call, Surroundings {
  readonly agenda: Agenda;
  readonly random: Random;
  readonly channel: Channel;
  readonly stations: Station[];
  private readonly spreads: Random;
  private readonly users = new Map<Station, User>();
  private readonly byName: Map<string, Station>;

  constructor(
    readonly core: SimCore,
    private readonly scenario: Scenario,
    private readonly observers: readonly Observer[],
  ) {
    const { seed, clock, radios, dtx } = scenario;
    const fades = scenario.fades && new Fades(scenario.fades, radios.length, clock, new Random(seed, Stream.Fades));
    const voices = new Random(seed, Stream.Voices);
    this.agenda = new Agenda(clock);
    this.random = new Random(seed, Stream.Radios);
    this.spreads = new Random(seed, Stream.Spreads);
    this.channel = new Channel(radios.length, this.agenda, new Random(seed, Stream.Air), rangeOf(scenario), fades);
    this.stations = radios.map((setup, index) => {
      const calls = callsConfigOf(setup, index, seed);
      return new Station(index, { ...setup, calls }, this, dtx && new Voice(dtx, voices.branch(index)));
    });
    this.byName = new Map(this.stations.map((station) => [station.name, station]));
  }

  get now(): number {
    return this.agenda.now;
  }

  endAt(time: number): void {
    this.agenda.endAt(time);
  }

  run(): void {
    const { clock, duration, channel, events, users } = this.scenario;
    const isAtStart = (event: ScenarioEvent): boolean => event.at === 0 && !event.spread && !event.every;
    const setsTheScene = events.filter((event) => isAtStart(event) && ["partition", "cut"].includes(event.do));
    this.channel.change(channel);
    for (const event of setsTheScene) this.changeAir(event);
    for (const station of this.stations) station.join(station.isOriginator);
    for (const event of events) if (!setsTheScene.includes(event)) this.plan(event, clock + event.at);
    if (users) this.startShift(users);
    this.agenda.runUntil(clock + duration);
    for (const observer of this.observers) observer.ended?.(this);
  }

  handled(station: Station, input: RadioInput, outcome: Outcome): void {
    for (const observer of this.observers) observer.handled?.(this, station, input, outcome);
    for (const event of outcome.events) {
      this.users.get(station)?.hear(event);
      if (event.event === "go-ahead") this.watchFades(station);
    }
  }

  transmit(station: Station, packet: Packet): void {
    for (const observer of this.observers) observer.sent?.(this, station, packet);
    this.channel.broadcast(station.index, (to) => this.stations[to]?.take(packet));
  }

  handledCall(station: Station, step: CallStep): void {
    for (const observer of this.observers) observer.handledCall?.(this, station, step);
  }

  transmitCall(station: Station, packet: CallPacket): void {
    this.channel.broadcast(station.index, (to) => this.stations[to]?.calls?.hear(packet));
  }

  private startShift(habits: Habits): void {
    const random = new Random(this.scenario.seed, Stream.Users);
    const incidents = new Random(this.scenario.seed, Stream.Incidents);
    for (const station of this.named(habits.radios)) {
      const user = new User(station, habits, this.agenda, random.branch(station.index));
      this.users.set(station, user);
      user.rest();
      if (station.calls) planIncidents(station.calls, habits, this.agenda, incidents.branch(station.index));
    }
  }

  /** Only a talker's links are watched, since a crowd has too many to put them all on the agenda. */
  private watchFades(talker: Station): void {
    const time = this.channel.nextFade(talker.index);
    if (time === Infinity) return;
    this.agenda.at(time, () => {
      if (talker.radio.state !== "has-permission") return;
      this.linksChanged();
      this.watchFades(talker);
    });
  }

  private plan(event: ScenarioEvent, time: number): void {
    const soon = (action: () => void): void => this.agenda.after(this.spreads.upTo(event.spread ?? 0), action);
    this.agenda.at(time, () => {
      if (changesAir(event)) {
        soon(() => this.changeAir(event));
      } else {
        for (const station of this.named(event.radios)) soon(() => this.act(station, event));
      }
      if (event.every) this.plan(event, time + event.every);
    });
  }

  private act(station: Station, event: ScenarioEvent): void {
    switch (event.do) {
      case "ptt-down":
        if (event.hold !== undefined) this.agenda.after(event.hold, () => station.take({ in: "ptt-up" }));
        return station.take({ in: event.do });
      case "ptt-up":
      case "accept-grant":
      case "cancel-request":
      case "ask-queue-position":
        return station.take({ in: event.do });
      case "call-type":
        return station.take({ in: event.do, callType: event.callType });
      case "call":
      case "accept":
      case "leave":
        return station.calls?.ask({ in: event.do });
      case "alert":
      case "cancel-alert":
        return station.calls?.setAlert(event.do === "alert");
      case "pause":
      case "resume":
        station.isPaused = event.do === "pause";
        return;
      case "crash":
        station.crash();
        if (station.calls) for (const observer of this.observers) observer.poweredOff?.(this, station);
        return this.linksChanged();
      case "restart":
        station.join(false);
        return this.linksChanged();
    }
  }

  private changeAir(event: ScenarioEvent): void {
    const indexes = (names: string[]): number[] => this.named(names).map(({ index }) => index);
    if (event.do === "channel") this.channel.change(event);
    if (event.do === "heal") this.channel.heal();
    if (event.do === "cut") this.channel.cut(indexes(event.radios), indexes(event.to));
    if (event.do === "partition") {
      const inside = indexes(event.radios);
      const outside = [...this.stations.keys()].filter((index) => !inside.includes(index));
      this.channel.cut(inside, outside);
      this.channel.cut(outside, inside);
    }
    this.linksChanged();
  }

  private linksChanged(): void {
    for (const observer of this.observers) observer.linksChanged?.(this);
  }

  private named(names: string[]): Station[] {
    return names.flatMap((name) => this.byName.get(name) ?? []);
  }
}

/** Runs a scenario to its end. The same scenario, with the same seed, always takes the same course. */
export function simulate(core: SimCore, scenario: Scenario, observers: readonly Observer[]): void {
  const simulation = new Simulation(core, scenario, observers);
  try {
    simulation.run();
  } finally {
    for (const station of simulation.stations) station.close();
  }
}

/** The scenario for each of `count` trials. The first has the scenario's own seed. */
export function* trialsOf(scenario: Scenario, count: number): Generator<Scenario> {
  const seeds = new Random(scenario.seed);
  for (let trial = 0; trial < count; trial++) yield { ...scenario, seed: trial ? seeds.uint32() : scenario.seed };
}

export function runTrials(core: SimCore, scenario: Scenario, count: number, observers: readonly Observer[]): void {
  for (const trial of trialsOf(scenario, count)) simulate(core, trial, observers);
}
