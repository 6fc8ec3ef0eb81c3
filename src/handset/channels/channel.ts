import { DenyCause } from "../../../assembly/abi.js";
import { InputError } from "../../core/errors.js";
import type { Outcome } from "../../core/radio.js";
import type { Codec } from "../../media/codec.js";
import type { Crossing, LinkListener, Traffic } from "../../net/link.js";
import { wantsFloor } from "../audio/mouth.js";
import {
  type CallEvent,
  type DropCounts,
  type Formats,
  type HandsetEvent,
  MODES,
  type Mode,
  type ModeChoice,
} from "../events.js";
import { Lte, type LteParts } from "../lte/lte.js";
import { type ChannelSetup, checkMode, modesOf } from "../settings/channel-setup.js";
import type { Call, CallHost } from "./call.js";
import { Connection, type ConnectionParts } from "./connection.js";
import { Drops, sumOfCounts } from "./drops.js";
import { KeyWatch } from "./key-watch.js";
import type { ServerWatch } from "./server-watch.js";
import { type ProbeParts, watchServer } from "./server-probes.js";
import type { Signalling } from "./signalling.js";

export interface ChannelParts extends ConnectionParts, ProbeParts, LteParts {
  setup: ChannelSetup;
  codec: Codec;
  formats: Formats;
  createCall(host: CallHost): Call;
}

export interface ChannelHost {
  /** Runs an action as an input to the handset. */
  run(action: () => void): void;
  tell(event: HandsetEvent): void;
  /** Also while the handset is opening. */
  warn(message: string): void;
  /** Draws the ear to a warning that has just been told. */
  alert(): void;
  /** An event of one of the channel's calls. */
  follow(call: Call, event: CallEvent): void;
  handled(call: Call, outcome: Outcome): void;
  crossing?(crossing: Crossing): void;
}

const LINK_NAMES: Record<Mode, string> = { "on-network": "serverLink", "off-network": "directLink" };

/**
 * One talk group. It is reached through a server, direct, or both ways at once. With one mode chosen it has one call,
 * which moves when the choice changes. With "auto" it has a call for each mode, and talks on the one that works.
 */
export class Channel {
  readonly name: string | undefined;
  /** A channel with both modes has a spare. */
  readonly calls: Call[];
  /** The call to talk on. */
  call: Call;
  readonly lte: Lte;
  readonly keyWatch: KeyWatch;
  /** Set before the start, if the channel has call control. */
  signalling: Signalling<Call> | undefined;
  private choice: ModeChoice;
  /** The calls that the choice asks for. */
  private wanted: Call[] = [];
  private toldMode = "";
  private readonly connections = new Map<Mode, Connection>();
  private readonly watch: ServerWatch;
  readonly drops = new Drops((fault) => this.tell({ event: "dropped", fault }));

  constructor(
    readonly parts: ChannelParts,
    readonly host: ChannelHost,
  ) {
    const { setup, supervisor, keys, clock } = parts;
    this.name = setup.name;
    this.choice = setup.mode;
    const label = setup.name === undefined ? {} : { channel: setup.name };
    for (const mode of MODES) {
      const options = setup.links[mode];
      if (!options) continue;
      const connection = new Connection(mode, options, parts, this.listenTo(mode));
      this.connections.set(mode, connection);
      supervisor.watch({ part: LINK_NAMES[mode], ...label }, () => this.callIn(mode) && connection.fault);
    }
    this.call = this.createCall();
    this.calls = this.connections.size > 1 ? [this.call, this.createCall()] : [this.call];
    this.watch = watchServer(parts, {
      call: () => this.servedCall,
      connection: this.connections.get("on-network"),
      isAuto: () => this.choice === "auto",
      hasFallback: () => this.hasFallback,
      alert: (message) => this.alert(message),
    });
    supervisor.watch({ part: "server", ...label }, () => this.watch.fault);
    const direct = this.connections.get("off-network");
    supervisor.watch({ part: "peers", ...label }, () => this.callIn("off-network") && direct?.farFault);
    this.lte = this.createLte();
    supervisor.watch({ part: "session", ...label }, () => this.lte.session?.fault);
    supervisor.watch({ part: "bearer", ...label }, () => this.lte.bearer?.fault);
    keys.occasion = () => this.lte.occasion;
    this.keyWatch = new KeyWatch(keys, clock, {
      tell: (event) => this.tell(event),
      alert: (message) => this.alert(message),
      showKey: () => this.keepAlive(),
    });
    supervisor.watch({ part: "key", ...label }, () =>
      modesOf(this.choice)
        .map((mode) => keys.fault(mode))
        .find(Boolean),
    );
  }

  get dropped(): DropCounts {
    return sumOfCounts([this.drops.own, ...this.calls.map(({ reception }) => reception.playout.dropped)]);
  }

  get direct(): Connection | undefined {
    return this.connections.get("off-network");
  }

  /** Nobody can be reached on it. */
  get isCutOff(): boolean {
    return (
      (this.faultOf(this.call) ?? this.call.signalling?.fault ?? this.connections.get(this.call.mode)?.farFault) !==
        undefined || this.lte.isImpaired
    );
  }

  /** The server has been checked, and has never been heard. */
  get isServerSilent(): boolean {
    return this.watch.isSilent;
  }

  /** The call that the radio is in, through the server. */
  private get servedCall(): Call | undefined {
    return this.lte.awaitsCall ? undefined : this.callIn("on-network");
  }

  private get hasFallback(): boolean {
    return this.choice === "auto" && !this.linkFault("off-network");
  }

  async open(): Promise<void> {
    for (const mode of modesOf(this.choice)) await this.connections.get(mode)?.openAtStart();
  }

  /** Opens what `choice` needs. Throws an InputError if it cannot be used. */
  async prepare(choice: ModeChoice): Promise<void> {
    checkMode(this.parts.setup, choice);
    if (choice === "off-network" && choice !== this.choice && !this.parts.setup.allowManualSwitch) {
      throw new InputError('this user may not switch off the network by hand; "allowManualSwitch" forbids it');
    }
    for (const mode of modesOf(choice)) await this.connections.get(mode)?.openIfClosed();
    const fault = choice !== "auto" && choice !== this.choice && this.linkFault(choice);
    if (fault) throw new InputError(fault);
  }

  start(): void {
    this.enter(this.choice, true);
    this.lte.start();
    for (const message of this.parts.setup.warnings) this.tell({ event: "warning", message });
  }

  /** Call `prepare` first. */
  choose(choice: ModeChoice): void {
    if (choice !== this.choice) this.enter(choice, false);
  }

  /** Why nothing can be sent in that mode: its link is down, or a key is not in force. */
  linkFault(mode: Mode): string | undefined {
    return this.connections.get(mode)?.fault ?? this.parts.keys.fault(mode);
  }

  /** Why speech on that call would reach nobody. */
  faultOf({ mode }: Call): string | undefined {
    return this.linkFault(mode) ?? (mode === "on-network" ? this.watch.fault : undefined);
  }

  /** Why the floor that the call holds is not ours any more. */
  floorFault({ mode }: Call): string | undefined {
    return mode === "on-network" ? this.watch.tenure.fault : undefined;
  }

  /** Where to go on with a turn or a conversation that was on `call`. The direct side keeps its own while it works. */
  callAfter(call: Call): Call {
    return call === this.callIn("off-network") && !this.faultOf(call) ? call : this.call;
  }

  /** With "auto", goes direct as soon as the server is lost, and back between turns. `turn` is the user's own. */
  steer(turn: Call | undefined): void {
    const [served, direct] = [this.callIn("on-network"), this.callIn("off-network")];
    const farFault = this.connections.get("on-network")?.farFault;
    if (farFault) this.watch.lose(farFault);
    if (served && direct) {
      const linkFault = this.connections.get("on-network")?.fault ?? this.parts.keys.fault("on-network", "floor");
      if (linkFault) this.watch.lose("the way to the server is down");
      const isBusy = turn === direct || direct.reception.hearsSpeech(this.parts.clock.now());
      const goesDirect = this.watch.fault !== undefined || (this.call === direct && isBusy);
      this.call = goesDirect && this.hasFallback ? direct : served;
    }
    this.tellMode(this.call.mode);
  }

  /** Only the call that has the mouth may hold a floor, or ask for one. */
  tidy(mouthCall: Call): void {
    for (const call of this.calls) {
      if (!this.wanted.includes(call)) call.leave();
      else if (call !== mouthCall && wantsFloor(call.state)) call.withdraw();
    }
    this.lte.follow(this.servedCall);
  }

  keepAlive(): void {
    if (!this.parts.setup.keepAliveMs) return;
    for (const { mode, ssrc } of this.wanted) this.connections.get(mode)?.keepAlive(ssrc);
  }

  leave(): void {
    this.wanted = [];
    this.stopSignalling();
    for (const call of this.calls) call.leave();
    // A server that takes us for a listener of its bearer would send our next run nothing.
    this.lte.bearer?.end();
  }

  close(): void {
    this.watch.close();
    this.lte.close();
    for (const call of this.calls) call.close();
  }

  private callIn(mode: Mode): Call | undefined {
    return this.wanted.find((call) => call.mode === mode);
  }

  /** A call that is in the right mode stays in it. Otherwise the call in use moves, and a held press with it. */
  private enter(choice: ModeChoice, isAsSetUp: boolean): void {
    const modes = choice === "auto" ? (["on-network", "off-network"] as const) : [choice];
    const staying = modes.map((mode) => this.callIn(mode));
    const free = [...new Set([this.call, ...this.calls])].filter((call) => !staying.includes(call));
    const entries = modes.map((mode, index) => ({ mode, call: staying[index] ?? free.shift() ?? this.call }));
    if (!modesOf(choice).includes("off-network")) this.stopSignalling();
    this.choice = choice;
    this.wanted = entries.map(({ call }) => call);
    if (!this.wanted.includes(this.call)) this.call = this.wanted[0] ?? this.call;
    for (const { mode, call } of entries.filter((entry) => !staying.includes(entry.call))) {
      if (call === this.call) this.tellMode(mode);
      if (this.lte.session) this.lte.session.start();
      else if (!this.parts.setup.privateCalls) call.start(mode, isAsSetUp && call === this.call);
      call.signalling = mode === "off-network" ? this.signalling : undefined;
      call.signalling?.start(call);
    }
    this.keepAlive();
    this.watch.restart();
  }

  private stopSignalling(): void {
    for (const call of this.calls) {
      call.signalling?.stop();
      call.signalling = undefined;
    }
  }

  private tellMode(mode: Mode): void {
    if (this.parts.setup.privateCalls) return;
    const { listen = "", to = [] } = this.connections.get(mode)?.addresses ?? {};
    const told = [mode, listen, ...to].join();
    if (told !== this.toldMode) this.tell({ event: "mode", mode, listen, to });
    this.toldMode = told;
  }

  tell(event: HandsetEvent): void {
    this.host.tell(this.name === undefined ? event : { ...event, channel: this.name });
  }

  /** A warning with a tone. */
  alert(message: string): void {
    this.tell({ event: "warning", message });
    this.host.alert();
  }

  private createCall(): Call {
    const call: Call = this.parts.createCall({
      send: (traffic, datagram) => this.connections.get(call.mode)?.send(traffic, datagram),
      drop: (fault) => this.drops.count(fault),
      tell: (event) => this.follow(call, event),
      handled: (outcome) => this.host.handled(call, outcome),
    });
    return call;
  }

  private createLte(): Lte {
    const { host } = this;
    return new Lte(this.parts, this.call, {
      ...host,
      openLink: this.parts.openLink,
      tell: (event) => this.tell(event),
      send: (datagram) => this.connections.get("on-network")?.send("floor", datagram),
      unwrap: (call, datagram) => this.keyWatch.unwrap(call, datagram),
      deliver: (call, traffic, datagram) => this.deliver(call, traffic, datagram),
      drop: (fault) => this.drops.count(fault),
      wakeModem: () => this.connections.get("on-network")?.keepAlive(this.callIn("on-network")?.ssrc ?? this.call.ssrc),
    });
  }

  private follow(call: Call, event: CallEvent): void {
    if (call.mode === "on-network") {
      if (event.event === "state") this.watch.restart();
      const isUnanswered = event.event === "denied" && event.cause === DenyCause.NoAnswer;
      if (isUnanswered) this.watch.lose("the server did not answer");
    }
    this.host.follow(call, event);
  }

  private listenTo(mode: Mode): LinkListener {
    const { host } = this;
    return {
      datagram: (traffic, datagram) => host.run(() => this.receive(mode, traffic, datagram)),
      stranger: () => host.run(() => this.drops.count("stranger")),
      // The far end must learn our new address before it has anything to say.
      changed: () => host.run(() => this.keepAlive()),
      refused: () =>
        host.run(() => {
          this.watch.lose("nothing listens at the server's address");
          this.lte.session?.noteRefusal();
        }),
      warn: host.warn,
      crossing: host.crossing,
    };
  }

  private receive(mode: Mode, traffic: Traffic, received: Uint8Array): void {
    const call = this.callIn(mode);
    // A server goes on sending to a radio that has left it, and so do peers.
    if (!call)
      return this.parts.setup.links["off-network"]?.kind === "peers" ? this.drops.count("stranger") : undefined;
    const datagram = this.keyWatch.unwrap(call, received);
    if (datagram === undefined) return;
    const isServed = mode === "on-network";
    if (typeof datagram === "string")
      return isServed && this.lte.takesAsCopy(traffic, datagram) ? undefined : this.drops.count(datagram);
    if (call.signalling && !call.signalling.admits(traffic, datagram)) return;
    for (const admitted of isServed ? this.lte.admit(traffic, datagram) : [datagram]) {
      if (isServed && traffic === "floor") this.watch.hear(admitted);
      this.deliver(call, traffic, admitted);
    }
  }

  private deliver(call: Call, traffic: Traffic, datagram: Uint8Array): void {
    if (traffic === "floor") return void call.input({ in: "datagram", datagram });
    call.receiveSpeech(datagram);
    this.drops.notice(call.reception.playout);
  }
}
