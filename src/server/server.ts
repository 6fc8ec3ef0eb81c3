import { Limit } from "../../assembly/abi.js";
import { InputError, within } from "../core/errors.js";
import { WireError } from "../core/faults.js";
import type { ServerEvent } from "../core/server-events.js";
import type { ServerOutcome } from "../core/server-exports.js";
import type { FloorServer, ServerCore } from "../core/server.js";
import { isKeepAlive } from "../media/keep-alive.js";
import { isRtcp, rtpHeaderLength, viewOf } from "../media/rtp.js";
import { type Protection, openProtection } from "../media/srtp/protection.js";
import { loadServerCore } from "../modules.js";
import { type Endpoint, endpoint, formatAddress, resolve } from "../net/address.js";
import { isReport } from "../net/probe.js";
import { type Arrival, DSCP_EF } from "../net/sockets/contract.js";
import { systemStack } from "../net/sockets/stack.js";
import { type ServerCommand, type UdpServerConfig, checkServerCommand, checkUdpServerConfig } from "./config.js";
import { CallControl, type Exchange, type Reply } from "./control.js";
import { type Leg, Legs, type Origin, type Packet, type Traffic } from "./legs.js";
import { Sockets } from "./sockets.js";

/** The core's events, and the server's own. */
export type UdpServerEvent =
  | Exclude<ServerEvent, { event: "send" | "dropped" }>
  /** The calls of the configuration have started. `protection` is null without a key. */
  | { event: "ready"; listen: string; ssrc: number; protection: string | null }
  | { event: "address-learned"; call: string; member: Leg["peer"]; traffic: Traffic; address: string }
  /** Only the first datagram of each cause is reported. All are counted. */
  | { event: "dropped"; fault: string }
  /** The system refused a datagram. The server goes on. */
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
  /** Tells those who talk to stop, and closes the sockets. */
  close(): void;
}

export interface UdpServerOptions {
  onEvent?(event: UdpServerEvent): void;
}

const WARNING_INTERVAL_MS = 10_000;

class Server implements UdpServer {
  listen = "";
  readonly dropped: Record<string, number> = {};
  private readonly legs = new Legs();
  private sockets: Sockets | undefined;
  private control: CallControl | undefined;
  private lastCommand: Promise<unknown> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private wakesAt = Infinity;
  private warnedAt = -Infinity;

  constructor(
    private readonly core: ServerCore,
    private readonly floor: FloorServer,
    private readonly protection: Protection | undefined,
    private readonly options: UdpServerOptions,
  ) {}

  get ssrc(): number {
    return this.floor.ssrc;
  }

  open(wanted: Endpoint, { advertise, formats, dscp = DSCP_EF, ...defaults }: UdpServerConfig): void {
    const { floor, legs } = this;
    const { stack, shortfall } = systemStack();
    this.sockets = new Sockets(stack, wanted, dscp, {
      datagram: (datagram, arrival, port) => this.receive(datagram, arrival, port),
      warn: (message) => this.warn(message),
    });
    const listen = this.sockets.local;
    const secure = this.protection !== undefined;
    const answerer = {
      address: advertise ?? listen.host,
      audioPort: listen.port,
      floorPort: listen.floorPort,
      formats,
      secure,
    };
    const run: Exchange["run"] = (command, then) => {
      const outcome = floor.handle(performance.now(), command);
      then?.();
      this.act(outcome);
    };
    this.listen = formatAddress(listen);
    this.control = new CallControl({ legs, listen, answerer, run, status: (call) => floor.status(call) }, defaults);
    if (shortfall) this.warn(shortfall);
  }

  command(command: ServerCommand): Promise<Reply> {
    const reply = this.lastCommand.then(() => {
      if (!this.control) throw new InputError("the server is closed");
      return this.control.take(checkServerCommand(command, ""));
    });
    this.lastCommand = reply.catch(() => {});
    return reply;
  }

  close(): void {
    for (const call of this.control?.calls.keys() ?? [])
      this.act(this.floor.handle(performance.now(), { in: "revoke", call }));
    this.control = undefined;
    clearTimeout(this.timer);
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

  /** SRTP leaves the SSRC in the clear, so a stranger costs no decryption. */
  private receive(datagram: Uint8Array, arrival: Arrival, port: Traffic | undefined): void {
    if (datagram.length > Limit.ReceivedDatagram) return this.drop("too-long");
    const traffic = isRtcp(datagram) ? "floor" : "speech";
    // A keep-alive that cannot say whose it is has still done its work, which is on the way here.
    const refuse = (fault: string): void => (isKeepAlive(datagram) ? undefined : this.drop(fault));
    if (traffic === "floor" ? datagram.length < 8 : typeof rtpHeaderLength(datagram) === "string")
      return refuse("malformed");
    const ssrc = viewOf(datagram).getUint32(traffic === "floor" ? 4 : 8);
    const packet: Packet = { traffic, ssrc, from: arrival.from, port, isReport: isReport(datagram) };
    const origin = this.legs.identify(packet);
    if (!origin) return refuse("stranger");
    const plain = this.protection?.unprotect(datagram) ?? datagram;
    if (typeof plain === "string") return refuse(plain);
    const { leg, side } = origin;
    const isInDoubt = origin.hasMoved || leg.unlearned.has(side) || (side === "floor" && leg.guessed);
    if (isInDoubt && !this.learn(origin, packet, plain)) return;
    this.sockets?.noteArrival(leg, arrival);
    if (side !== traffic || isKeepAlive(plain)) return;

    const { call, peer } = leg;
    const now = performance.now();
    if (traffic === "floor")
      return this.act(this.floor.handle(now, { in: "datagram", call, from: peer, datagram: plain }));
    const outcome = this.floor.handle(now, { in: "media", call, from: peer, ssrc });
    const legs = this.control?.calls.get(call)?.legs;
    for (const receiver of outcome.forwardTo) {
      const to = legs?.get(receiver);
      if (to) this.sockets?.send(to, "speech", datagram);
    }
    this.act(outcome);
  }

  /** Returns false for a malformed packet, which teaches nothing. */
  private learn(origin: Origin, packet: Packet, plain: Uint8Array): boolean {
    try {
      if (packet.traffic === "floor") this.core.decode(plain);
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      this.drop(error.fault);
      return false;
    }
    const { leg, side: traffic } = origin;
    const address = formatAddress(packet.from);
    const isCorrection = !packet.isReport && leg.to[traffic]?.port !== packet.from.port;
    const isNews = origin.hasMoved || leg.unlearned.has(traffic) || isCorrection;
    this.legs.learn(origin, packet);
    if (isNews)
      this.options.onEvent?.({ event: "address-learned", call: leg.call, member: leg.peer, traffic, address });
    return true;
  }

  private legOf(call: string, peer: Leg["peer"]): Leg | undefined {
    return this.control?.calls.get(call)?.legs.get(peer);
  }

  /** Sends first and reports afterwards, so that a listener that closes the server cannot cut a message off. */
  private act({ events }: ServerOutcome): void {
    for (const event of events) {
      if (event.event === "send") {
        const to = this.legOf(event.call, event.to);
        if (to?.to.floor) this.sendFloor(event.datagram, to);
      } else if (event.event === "talker") {
        const leg = this.legOf(event.call, event.member);
        if (leg) this.legs.noteTalker(leg, event.ssrc);
      }
    }
    this.schedule();
    for (const event of events) {
      if (event.event === "dropped") this.drop(event.fault);
      else if (event.event !== "send") this.options.onEvent?.(event);
    }
  }

  /** A message that cannot be protected, as on a full disk, is lost. The speech of every call goes on. */
  private sendFloor(datagram: Uint8Array, to: Leg): void {
    try {
      this.sockets?.send(to, "floor", this.protection?.protect(datagram) ?? datagram);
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
  const { listen, advertise, formats, dscp, keyFile, calls, ...settings } = checkUdpServerConfig(config, "");
  const core = await loadServerCore();
  const protection = keyFile === undefined ? undefined : await openProtection(keyFile);
  const server = new Server(core, core.createServer(settings), protection, options);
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
    protection: protection?.description ?? null,
  });
  return server;
}
