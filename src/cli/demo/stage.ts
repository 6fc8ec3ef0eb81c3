// Sets up the demo's three radios, tells what they do, and records it.

import { EventEmitter, once } from "node:events";
import { join } from "node:path";
import { InputError } from "../../core/errors.js";
import { randomSsrc } from "../../core/radio-config.js";
import { checkHandsetConfig } from "../../handset/settings/schema.js";
import type { HandsetEvent } from "../../handset/events.js";
import { openHandset } from "../../handset/handset.js";
import { describeEvent } from "../../handset/display/wording.js";
import { makeFolder } from "../../input/files.js";
import { makeRoomFor } from "../../input/outputs.js";
import { PcapWriter } from "../../lab/capture/pcap-writer.js";
import type { CodecChoice } from "../../media/codecs.js";
import { SAMPLES_PER_MS } from "../../media/pcm.js";
import { speak } from "../../media/voices.js";
import { LOOPBACK, formatAddress } from "../../net/address.js";
import { freePorts } from "../../net/free-ports.js";
import { warn } from "../command.js";
import { capture } from "../radio-recorders.js";
import { Screen } from "../screen.js";
import { untilSignal } from "../signals.js";
import { type Actor, CAST, type Name } from "./story.js";
import type { Member, OpenVenue, Venue } from "./venue.js";

const UNTOLD: HandsetEvent["event"][] = [
  "ready",
  "hearing",
  "selected",
  "talker-finished",
  "stop-transmitting",
  "stopped",
];

type Player = Member & { name: Name; speech: Int16Array };

const heardFile = (folder: string, name: string): string => join(folder, `heard-${name}.wav`);

async function castPlayers(): Promise<Player[]> {
  const players: Player[] = [];
  const names = Object.keys(CAST) as Name[];
  const speeches = await Promise.all(names.map((name) => speak(CAST[name].line, CAST[name].voice)));
  const ports = await freePorts(2 * names.length);
  for (const [index, name] of names.entries()) {
    const [port = 0, floorPort = 0] = ports.splice(0, 2);
    const speech = speeches[index] ?? new Int16Array();
    const listen = { host: LOOPBACK, port, floorPort };
    players.push({ name, speech, listen, userId: `sip:${name}@fire.example`, ssrc: randomSsrc() });
  }
  return players;
}

class Stage {
  readonly actors = new Map<Name, Actor>();
  readonly curtain = new AbortController();
  private readonly screen = new Screen();
  private readonly lastWords = new Map<Name, string>();
  private startedAt: number | undefined;

  constructor(
    private readonly folder: string,
    private readonly codec: CodecChoice,
    private readonly venue: Venue,
    private readonly pcap: PcapWriter,
  ) {}

  /** Resolves when the radio is ready. */
  async add(player: Player): Promise<void> {
    const { name, userId, ssrc, speech, listen } = player;
    const { venue, codec, curtain } = this;
    const sound = { codec, microphone: speech, speaker: { file: heardFile(this.folder, name) } };
    const config = { userId, ssrc, listen: formatAddress(listen), ...sound, ...venue.settingsFor(player) };
    const events = new EventEmitter();
    const handset = await openHandset(checkHandsetConfig(config, ""), {
      recordDatagram: (crossing) => venue.captures(crossing) && capture(this.pcap, crossing),
      onEvent: (event) => {
        if (event.event === "ready" && this.actors.size === 1) this.introduce(event.codec);
        this.tell(name, "  ", this.wordsFor(event));
        events.emit(event.event);
      },
    });
    handset.closed.catch((error: unknown) => curtain.abort(error));
    const untilTalking = async (talking: boolean): Promise<void> => {
      while ((handset.status.state === "has-permission") !== talking) await once(events, "state", curtain);
    };
    const lineMs = speech.length / SAMPLES_PER_MS;
    this.actors.set(name, { handset, lineMs, untilTalking, does: (action) => this.tell(name, "> ", action) });
    await once(events, "ready", curtain);
  }

  async play(players: Player[]): Promise<void> {
    const { curtain, screen, venue } = this;
    const late = new InputError("the call did not go as it should in time; is this machine overloaded?");
    const deadline = setTimeout(() => curtain.abort(late), venue.story.longestMs);
    const actors = Object.fromEntries(this.actors) as Record<Name, Actor>;
    const scene = (title: string): void => ["", title].forEach((line) => screen.print(line));
    const enter = async (name: Name): Promise<void> => {
      this.tell(name, "> ", "switches the radio on");
      for (const player of players) if (player.name === name) await this.add(player);
      Object.assign(actors, Object.fromEntries(this.actors));
    };
    try {
      const story = venue.story.play({ actors, scene, enter, signal: curtain.signal });
      await untilSignal(story, () => curtain.abort(new InputError("interrupted")));
    } finally {
      clearTimeout(deadline);
    }
    scene("Listen to what each radio heard, and look into the call:");
    for (const name of this.actors.keys()) screen.print(`  ${heardFile(this.folder, name)}`);
    screen.print(["  mcptt decode", join(this.folder, "call.pcap"), ...(venue.decodeFlags ?? [])].join(" "));
  }

  private introduce(codec: string): void {
    this.screen.print(`Three radios on loopback, ${this.venue.title}. Speech is ${codec}, and unprotected.`);
  }

  private wordsFor(event: HandsetEvent): string | undefined {
    // That the latecomer is not there yet is the story itself.
    if (event.event === "warning" && this.venue.story.latecomer && event.message.includes("nothing listens"))
      return undefined;
    if (event.event !== "mode") return UNTOLD.includes(event.event) ? undefined : describeEvent(event);
    if (this.startedAt === undefined || this.venue.story.latecomer) return undefined;
    return event.mode === "on-network" ? "goes back to the server" : "goes direct";
  }

  private tell(name: Name, mark: string, words: string | undefined): void {
    if (!words || words === this.lastWords.get(name)) return;
    this.lastWords.set(name, words);
    this.startedAt ??= performance.now();
    const seconds = (performance.now() - this.startedAt) / 1000;
    this.screen.print(`${seconds.toFixed(2).padStart(6)} s  ${name.padEnd(9)} ${mark}${words}`);
  }
}

export async function runDemo(folder: string, codec: CodecChoice, openVenue: OpenVenue): Promise<void> {
  makeFolder(folder);
  const results = [join(folder, "call.pcap"), ...Object.keys(CAST).map((name) => heardFile(folder, name))];
  for (const sentence of makeRoomFor(results)) warn(`mcptt demo: ${sentence}`);
  const pcap = new PcapWriter(join(folder, "call.pcap"));
  const players = await castPlayers();
  const venue = await openVenue(players);
  const stage = new Stage(folder, codec, venue, pcap);
  try {
    for (const player of players) if (player.name !== venue.story.latecomer) await stage.add(player);
    await stage.play(players);
  } catch (error) {
    throw stage.curtain.signal.reason ?? error;
  } finally {
    await Promise.allSettled([...stage.actors.values()].map(({ handset }) => handset.close()));
    await venue.close?.();
    pcap.close();
  }
}
