import type { CallsCore } from "../core/calls/calls-core.js";
import { InputError, within } from "../core/errors.js";
import type { ServerEvent } from "../core/server-events.js";
import type { ServerOutcome } from "../core/server-exports.js";
import type { FloorServer, ServerCore } from "../core/server.js";
import { type OperatorKey, checkKeys } from "../media/keys/key.js";
import { CALM_MS, Keyring } from "../media/keys/keyring.js";
import { Vault } from "../media/keys/vault.js";
import { loadCallsCore, loadServerCore } from "../modules.js";
import { type Endpoint, endpoint, formatAddress, resolve } from "../net/address.js";
import { linkOpener } from "../net/link.js";
import { DSCP_EF } from "../net/sockets/contract.js";
import { systemStack } from "../net/sockets/stack.js";
import { DEFAULT_FORMATS } from "../sdp/settings.js";
import type { SpeechFormat } from "../sdp/speech.js";
import { type ServerCommand, type UdpServerConfig, checkServerCommand, checkUdpServerConfig } from "./config.js";
import { CallControl } from "./control.js";
import type { Exchange, Reply } from "./exchange.js";
import { type Arrived, Intake, type IntakeEvent } from "./intake.js";
import { ServerKeys } from "./keys.js";
import type { Leg } from "./leg.js";
import { Legs } from "./legs.js";
import { Participating } from "./lte/participating.js";
import { type LteEvent, nodeClock } from "./lte/station.js";
import { Sockets } from "./sockets.js";
import { Speech } from "./speech.js";
import { type Taps, tapped } from "./taps.js";

/** The core's events, and the server's own. */
export type UdpServerEvent =
  | Exclude<ServerEvent, { event: "send" | "dropped" }>
  /** The calls of the configuration have started. `protection` is null without a key. */
  | { event: "ready"; listen: string; ssrc: number; protection: string | null }
  /** New keys have been taken. */
  | { event: "keys"; protection: string | null }
  | IntakeEvent
  | LteEvent
  /** Only the first datagram of each cause is reported. All are counted. */
  | { event: "dropped"; fault: string }
  /** The system refused a datagram, or two members may not hear each other. The server goes on. */
  | { event: "warning"; message: string };

/** A floor control server or a non-controlling function, call by call, on UDP. */
export interface UdpServer {
  /** "HOST:PORT" or "HOST:PORT/FLOORPORT" */
  readonly listen: string;
  readonly ssrc: number;
  /** Datagrams that were of no use, by cause. */
  readonly dropped: Readonly<Record<string, number>>;
  /** Commands are taken in order. A refusal is an InputError, and the calls in progress go on. */
  command(command: ServerCommand): Promise<Reply>;
  /** In place of the keys that were given before. A refusal is an InputError, and changes nothing. */
  setKeys(keys: OperatorKey[]): void;
  /** Tells those who talk to stop, and closes the sockets. */
  close(): void;
}

export interface UdpServerOptions {
  /** Held beside those of a key file. */
  keys?: OperatorKey[];
  onEvent?(event: UdpServerEvent): void;
}

const WARNING_INTERVAL_MS = 10_000;
const KEY_FILE_INTERVAL_MS = 1000;

class Server implements UdpServer {
  listen = "";
  readonly dropped: Record<string, number> = {};
  private readonly legs = new Legs();
  private sockets: Sockets | undefined;
  private control: CallControl | undefined;
  private participating: Participating | undefined;
  private lastCommand: Promise<unknown> = Promise.resolve();
  private formats: SpeechFormat[] = DEFAULT_FORMATS;
  private timer: NodeJS.Timeout | undefined;
  private wakesAt = Infinity;
  private warnedAt = -Infinity;

  constructor(
    private readonly core: ServerCore,
    private readonly calls: CallsCore,
    private readonly floor: FloorServer,
    private readonly keys: ServerKeys,
    private readonly options: UdpServerOptions,
    private readonly taps: Taps,
  ) {}

  get ssrc(): number {
    return this.floor.ssrc;
  }

  open(wanted: Endpoint, { advertise, formats, dscp = DSCP_EF, ...defaults }: UdpServerConfig): void {
    const { floor, legs, keys } = this;
    const { stack, shortfall } = systemStack();
    const tell = (event: UdpServerEvent): void => this.options.onEvent?.(event);
    keys.ring.listener = {
      changed: () => tell({ event: "keys", protection: keys.description }),
      warn: (message) => tell({ event: "warning", message }),
    };
    keys.follow();
    const intake = new Intake(legs, this.core, { tell, drop: (fault) => this.drop(fault) });
    const sockets = new Sockets(tapped(stack, this.taps), wanted, dscp, {
      datagram: (datagram, arrival, port) => {
        keys.ring.lookUnlessWithin(KEY_FILE_INTERVAL_MS);
        const arrived = intake.take(datagram, arrival.from, port);
        if (!arrived) return;
        sockets.noteArrival(arrived.leg, arrival, arrived.packet);
        const { leg, packet, plain, isKeepAlive } = arrived;
        if (!isKeepAlive && this.participating?.admits(leg, packet.traffic, plain)) this.receive(arrived, datagram);
      },
      warn: (message) => this.warn(message),
    });
    this.sockets = sockets;
    this.formats = formats ?? DEFAULT_FORMATS;
    const listen = sockets.local;
    const answerer = {
      address: advertise ?? listen.host,
      audioPort: listen.port,
      floorPort: listen.floorPort,
      formats,
      separateFloorPort: () => sockets.separateFloorPort(),
    };
    const run: Exchange["run"] = (command, then) => {
      const outcome = floor.handle(performance.now(), command);
      then?.();
      this.act(outcome);
    };
    this.listen = formatAddress(listen);
    const exchange: Exchange = {
      legs,
      keys,
      listen,
      answerer,
      run,
      status: (call) => floor.status(call),
      warn: (message) => tell({ event: "warning", message }),
    };
    const control = (this.control = new CallControl(exchange, defaults));
    this.participating = new Participating({
      ...{ core: this.calls, clock: nodeClock, exchange, control, ssrc: floor.ssrc, dscp, tell },
      openLink: linkOpener(),
      sendFloor: (datagram, to) => this.sendFloor(datagram, to),
      answerFor: (call, from, datagram) =>
        this.legOf(call, from) && this.act(floor.handle(performance.now(), { in: "datagram", call, from, datagram })),
      drop: (fault) => this.drop(fault),
      warnRarely: (message) => this.warn(message),
    });
    if (shortfall) this.warn(shortfall);
  }

  command(command: ServerCommand): Promise<Reply> {
    const reply = this.lastCommand.then(() => {
      // A member's key is often saved just before it joins.
      if (this.participating) this.keys.ring.look(CALM_MS.urgent);
      if (!this.participating) throw new InputError("the server is closed");
      return this.participating.take(checkServerCommand(command, ""));
    });
    this.lastCommand = reply.catch(() => {});
    return reply;
  }

  setKeys(keys: OperatorKey[]): void {
    this.keys.ring.give(checkKeys(keys));
  }

  close(): void {
    for (const call of this.control?.calls.keys() ?? [])
      this.act(this.floor.handle(performance.now(), { in: "revoke", call }));
    const { participating } = this;
    this.participating = undefined;
    participating?.close();
    this.control = undefined;
    clearTimeout(this.timer);
    this.keys.close();
    this.sockets?.close();
  }

  private drop(fault: string): void {
    this.dropped[fault] = (this.dropped[fault] ?? 0) + 1;
    if (this.dropped[fault] === 1) this.options.onEvent?.({ event: "dropped", fault });
  }

  private warn(message: string): void {
    if (performance.now() < this.warnedAt + WARNING_INTERVAL_MS) return;
    this.warnedAt = performance.now();
    this.options.onEvent?.({ event: "warning", message });
  }

  private receive({ leg, packet, plain, hasNewSsrc }: Arrived, datagram: Uint8Array): void {
    const { call, peer } = leg;
    const { mayChangeSpeech } = leg.guard;
    const now = performance.now();
    if (packet.traffic === "floor")
      return this.act(this.floor.handle(now, { in: "datagram", call, from: peer, datagram: plain }));
    // Listeners expect the SSRC of the grant. Protected speech cannot be given it, so they are told the real one.
    const keepsSsrc = leg.relays || !mayChangeSpeech;
    if (hasNewSsrc && keepsSsrc && peer !== "upstream")
      this.act(this.floor.handle(now, { in: "update", call, ssrc: peer, audioSsrc: packet.ssrc }));
    const ssrc = keepsSsrc ? packet.ssrc : (leg.talkers.at(-1) ?? packet.ssrc);
    const outcome = this.floor.handle(now, { in: "media", call, from: peer, ssrc });
    const speech = mayChangeSpeech ? new Speech(datagram, ssrc, leg, this.formats) : undefined;
    const legs = this.control?.calls.get(call)?.legs;
    const formFor = (to?: Leg): Uint8Array => speech?.in(to?.format) ?? datagram;
    const bearer = this.participating?.bearers.of(call);
    for (const receiver of bearer?.carrySpeech(peer, outcome.forwardTo, formFor) ?? outcome.forwardTo) {
      const to = legs?.get(receiver);
      if (to && !to.isDeaf) this.sockets?.send(to, "speech", formFor(to));
    }
    this.act(outcome);
  }

  private legOf(call: string, peer: Leg["peer"]): Leg | undefined {
    return this.control?.calls.get(call)?.legs.get(peer);
  }

  /** Sends first and reports afterwards, so that a listener that closes the server cannot cut a message off. */
  private act({ events }: ServerOutcome): void {
    for (const event of this.participating?.bearers.carryFloor(events) ?? events) {
      if (event.event === "send") {
        const to = this.legOf(event.call, event.to);
        if (to?.to.floor) this.sendFloor(event.datagram, to);
      } else if (event.event === "talker") {
        const leg = this.legOf(event.call, event.member);
        if (leg) this.legs.noteTalker(leg, event.ssrc);
        this.warnIfUnheard(event.call, event.member);
      }
    }
    this.schedule();
    for (const event of events) {
      if (event.event === "dropped") this.drop(event.fault);
      else if (event.event !== "send") this.options.onEvent?.(event);
    }
  }

  /** As after a restart, until the members' next keep-alives. */
  private warnIfUnheard(call: string, talker: Leg["peer"]): void {
    const legs = this.control?.calls.get(call)?.legs;
    if (!legs || legs.size < 2) return;
    for (const [peer, { to }] of legs) if (peer !== talker && to.speech) return;
    this.warn(`in call "${call}", nobody hears ${talker}: no other member's address has been learned yet`);
  }

  /** A message that cannot be protected, as without a key or on a full disk, is lost. The speech of every call goes on. */
  private sendFloor(datagram: Uint8Array, to: Leg): void {
    try {
      this.sockets?.send(to, "floor", to.guard.protect(datagram));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.warn(error.message);
    }
  }

  /** A timer that turns out early costs less than moving it for every RTP packet. */
  private schedule(): void {
    const { deadline = Infinity } = this.floor;
    if (deadline >= this.wakesAt || !this.control) return;
    clearTimeout(this.timer);
    this.wakesAt = deadline;
    // Node reads its sockets between a timer and an immediate, so speech that waited out a stall still counts.
    this.timer = setTimeout(
      () => setImmediate(() => this.wake()),
      Math.max(0, Math.ceil(deadline - performance.now())),
    );
  }

  private wake(): void {
    this.wakesAt = Infinity;
    if (this.control) this.act(this.floor.handle(performance.now(), { in: "tick" }));
  }
}

/** Rejects with an InputError that names the wrong setting, or the port that would not open. */
export async function startServer(config: UdpServerConfig = {}, options: UdpServerOptions = {}): Promise<UdpServer> {
  return startTappedServer(config, options, {});
}

export async function startTappedServer(
  config: UdpServerConfig,
  options: UdpServerOptions,
  taps: Taps,
): Promise<UdpServer> {
  const { listen, advertise, formats, dscp, keyFile, protectMedia, protectFloorControl, calls, ...settings } =
    checkUdpServerConfig(config, "");
  const core = await loadServerCore();
  const ring = await Keyring.open(new Vault(), keyFile, checkKeys(options.keys ?? []));
  const keys = new ServerKeys(ring, { protectMedia, protectFloorControl });
  const floor = core.createServer(settings);
  const server = new Server(core, await loadCallsCore(), taps.floor?.(floor, settings) ?? floor, keys, options, taps);
  let place = "listen";
  try {
    server.open(await resolve(endpoint(0)(listen, "listen")), { advertise, formats, dscp, ...settings });
    for (const [index, { members = [], ...setup }] of calls.entries()) {
      place = `calls[${index}]`;
      await server.command({ in: "call-start", ...setup });
      for (const [number, member] of members.entries()) {
        place = `calls[${index}].members[${number}]`;
        await server.command({ in: "join", call: setup.call, ...member });
      }
    }
  } catch (error) {
    server.close();
    within(place, () => {
      throw error;
    });
  }
  options.onEvent?.({
    event: "ready",
    listen: server.listen,
    ssrc: server.ssrc,
    protection: keys.description,
  });
  return server;
}
