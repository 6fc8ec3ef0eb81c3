// Hours on the simulated clock, in which every part of a handset breaks and comes back at random.

import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { expect, it } from "vitest";
import { Random } from "../../src/lab/sim/random.js";
import { formatAddress } from "../../src/net/address.js";
import { sized } from "../support/seed.js";
import { SimulatedServer } from "./support/server.js";
import { GROUP, LINES, SERVER, type SimulatedRadio, World } from "./support/world.js";

const HOUR = 3_600_000;
const HOURS = sized(2, 24);
const TIED_BUTTON = 11;
const NOTICED_MS = 1000;
/** A wait of 1 s, or of 2.3 s after a late Floor Idle, and then five tries. */
const SERVER_MISSED_MS = 4000;
const HEALED_MS = { part: 5000, server: 15_000 };
const ANSWERED_MS = 3500;
const ANSWERS = ["go-ahead", "denied", "queued", "grant-offered"];

/** What the world can break, and the name that the handset gives it. */
const PARTS = {
  microphone: "microphone",
  speaker: "speaker",
  [`button ${LINES.button}`]: "button",
  [`button ${LINES.emergencyButton}`]: "emergencyButton",
  [`button ${TIED_BUTTON}`]: "buttons[0]",
  [`line ${LINES.transmitLine}`]: "transmitLine",
  [`line ${LINES.receiveLight}`]: "receiveLight",
  "group link": "fire directLink",
  "server link": "fire serverLink",
  "peers link": "crew directLink",
};
const nameOf = ({ channel, part }: { channel?: string; part: string }) => (channel ? `${channel} ${part}` : part);

const settings = (peer: string) => ({
  onFailure: "recover" as const,
  tones: true,
  channels: [
    { name: "fire", mode: "auto" as const, server: formatAddress(SERVER), group: formatAddress(GROUP) },
    { name: "crew", listen: "0.0.0.0:7000", peers: [`${peer}:7000`] },
  ],
  buttons: [{ type: "gpio" as const, line: TIED_BUTTON, channel: "crew" }],
});

function heapAfterCollection() {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  return process.memoryUsage().heapUsed;
}

class Soak {
  readonly world = Object.assign(new World(), { records: false });
  readonly server = new SimulatedServer(this.world);
  readonly counts: Record<string, number> = {};
  private radio!: SimulatedRadio;
  /** When each part last broke or came back. */
  private readonly changedAt = new Map<string, number>();
  private unansweredSince = Infinity;
  private readonly dice = new Random(fc.readConfigureGlobal().seed!);

  async start() {
    const { world, server } = this;
    world.delay = () => (this.dice.chance(0.02) ? Infinity : 1 + this.dice.upTo(30));
    const radio = (this.radio = await world.add("engine", settings("192.0.2.2"), { onEvent: (e) => this.note(e) }));
    const other = await world.add("ladder", settings("192.0.2.1"));
    for (const part of Object.keys(PARTS)) {
      this.comeAndGo(part, 900_000, (isBroken) => radio.broken[isBroken ? "add" : "delete"](part));
    }
    this.comeAndGo("server", 300_000, (isBroken) => (server.isReachable = !isBroken));
    this.every(60_000, () => this.talk(radio));
    this.every(120_000, () => this.talk(other));
    this.every(600_000, () => radio.handset.select());
    this.every(600_000, () => radio.handset.setCallType(this.dice.chance(0.3) ? "emergency" : "normal"));
    world.afterEachStep = () => this.checkTransmitLine();
    this.every(1000, () => this.checkWhatIsTold());
  }

  private about = (meanMs: number) => this.dice.exponential(meanMs);
  private since = (part: string) => this.world.now - (this.changedAt.get(part) ?? -Infinity);
  private count = (what: string) => (this.counts[what] = (this.counts[what] ?? 0) + 1);

  private require(holds: boolean, otherwise: string) {
    if (!holds) throw new Error(`at ${this.world.now} ms, ${otherwise}: ${JSON.stringify(this.radio.handset.status)}`);
  }

  private every(meanMs: number, action: () => void) {
    this.world.at(this.world.now + this.about(meanMs), () => (action(), this.every(meanMs, action)));
  }

  /** Half of the faults strike during a press, and many are brief. */
  private comeAndGo(part: string, meanMs: number, setBroken: (isBroken: boolean) => void) {
    const { world } = this;
    const change = (isBroken: boolean) => (setBroken(isBroken), this.changedAt.set(part, world.now));
    world.at(world.now + this.about(meanMs), () => {
      if (this.dice.chance(0.5)) this.talk(this.radio);
      world.at(world.now + this.about(400), () => {
        change(true);
        const lastsMs = this.about(this.dice.chance(0.5) ? 1000 : 60_000);
        world.at(world.now + lastsMs, () => (change(false), this.comeAndGo(part, meanMs, setBroken)));
      });
    });
  }

  private talk(radio: SimulatedRadio) {
    const line = this.dice.chance(0.2) ? TIED_BUTTON : LINES.button;
    if (!radio.open.has(`button ${line}`) || radio.held.size > 0) return;
    const waitsAlready = radio.keyed || radio.handset.status.state === "queued";
    if (radio === this.radio && !waitsAlready) this.unansweredSince = Math.min(this.unansweredSince, this.world.now);
    radio.held.add(line);
    radio.press(line);
    const heldMs = this.about(this.dice.chance(0.1) ? 5000 : 500);
    this.world.at(this.world.now + heldMs, () => (radio.held.delete(line), radio.release(line)));
  }

  private note(event) {
    this.count(event.part ? `${event.event} ${nameOf(event)}` : event.event);
    if (ANSWERS.includes(event.event)) this.unansweredSince = Infinity;
    if (event.event !== "go-ahead") return;
    const lost = this.radio.handset.status.lost?.map(nameOf) ?? [];
    const needed = this.partsInUse().map((part) => PARTS[part]);
    if (needed.includes("fire serverLink")) needed.push("fire server");
    this.require(!needed.some((name) => lost.includes(name)), "a go-ahead came with a part known to be lost");
    this.count(`go-ahead on ${needed[0]}`);
  }

  private partsInUse() {
    const { mode, channels } = this.radio.handset.status;
    const kind = channels?.talking === "crew" ? "peers" : mode === "on-network" ? "server" : "group";
    return [`${kind} link`, "microphone", `line ${LINES.transmitLine}`];
  }

  private checkTransmitLine() {
    const { radio } = this;
    if (!radio.keyed) return;
    this.require(radio.handset.status.state === "has-permission", "the transmit line is on without the floor");
    const dead = this.partsInUse().find((part) => radio.broken.has(part) && this.since(part) > NOTICED_MS);
    this.require(!dead, `the radio transmits without its ${dead}`);
    const isServerGone = !this.server.isReachable && this.since("server") > SERVER_MISSED_MS;
    this.require(
      !isServerGone || this.partsInUse()[0] !== "server link",
      "the radio transmits to a server that is gone",
    );
  }

  private checkWhatIsTold() {
    const { radio, server, world } = this;
    const lost = radio.handset.status.lost?.map(nameOf) ?? [];
    for (const [part, name] of Object.entries(PARTS)) {
      const isBroken = radio.broken.has(part);
      const isSettled = this.since(part) > (isBroken ? NOTICED_MS : HEALED_MS.part);
      this.require(!isSettled || lost.includes(name) === isBroken, `the user is misled about the ${part}`);
    }
    const works = server.isReachable && !radio.broken.has("server link");
    const isSettled = Math.min(this.since("server"), this.since("server link")) > HEALED_MS.server;
    this.require(!isSettled || lost.includes("fire server") !== works, "the user is misled about the server");
    this.require(world.now - this.unansweredSince < ANSWERED_MS, "a press has had no answer");
  }
}

it(`a handset keeps its promises through ${HOURS} hours of faults, in flat memory`, { timeout: 300_000 }, async () => {
  const soak = new Soak();
  await soak.start();
  await soak.world.pass((HOURS * HOUR) / 6);
  const warm = heapAfterCollection();
  await soak.world.pass((5 * HOURS * HOUR) / 6);
  const growth = heapAfterCollection() - warm;
  // V8 itself adds about 400 KB in this time, for what it compiles.
  expect(growth).toBeLessThan(800_000);
  expect(soak.world.pending).toBeLessThan(50);

  const names = [...Object.values(PARTS), "fire server"];
  const ways = names.filter((name) => name.endsWith("Link")).map((name) => `go-ahead on ${name}`);
  for (const what of [...ways, "denied", ...names.flatMap((name) => [`lost ${name}`, `restored ${name}`])]) {
    expect(soak.counts[what], what).toBeGreaterThan(sized(0, 30));
  }
});
