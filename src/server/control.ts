// Call control: turns a command into a leg to the peer, and a command for the core.

import { InputError, within } from "../core/errors.js";
import type { CallSettings } from "../core/server-config.js";
import type { LegSettings, Peer } from "../core/server-inputs.js";
import { legOfAnswer } from "../sdp/leg.js";
import { defined } from "../sdp/negotiated.js";
import type { ControlCommand, Upstream } from "./config.js";
import { type Call, type Exchange, type Reply, locate } from "./exchange.js";
import type { Protecting } from "./guard.js";
import { type Leg, addressesOf } from "./leg.js";
import { admit } from "./membership.js";

export class CallControl {
  readonly calls = new Map<string, Call>();
  /** Hears of each member that goes, before anything more is sent. */
  onLeave: ((call: string, member: number) => void) | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly defaults: CallSettings,
  ) {}

  async take(command: ControlCommand): Promise<Reply> {
    const { exchange } = this;
    switch (command.in) {
      case "status":
        return { status: exchange.status(command.call) };
      case "join":
      case "update":
        return admit(exchange, this.call(command.call), command);
      case "call-start":
        await this.start(command);
        break;
      case "switch": {
        const call = this.call(command.call);
        const { leg, upstream } = await this.upstreamOf(command.call, command.upstream, call.protecting);
        exchange.run({ ...command, upstream }, () => this.connect(Object.assign(call, { upstream }), leg));
        break;
      }
      case "leave":
        this.dismiss(command.call, command.ssrc, command.preEmpted);
        break;
      case "call-release":
        exchange.run(command, () => {
          const call = this.call(command.call);
          for (const peer of call.legs.keys()) this.disconnect(call, peer);
          this.calls.delete(command.call);
        });
        break;
      default:
        exchange.run(command);
    }
    return {};
  }

  dismiss(call: string, ssrc: number, preEmpted?: boolean): void {
    this.exchange.run({ in: "leave", call, ssrc, preEmpted }, () => {
      this.disconnect(this.call(call), ssrc);
      this.onLeave?.(call, ssrc);
    });
  }

  private call(name: string): Call {
    const call = this.calls.get(name);
    if (!call) throw new InputError(`there is no call "${name}"`);
    return call;
  }

  private connect(call: Call, leg: Leg): void {
    call.legs.set(leg.peer, leg);
    call.hasFormats ||= leg.format !== undefined;
    this.exchange.legs.add(leg);
  }

  private disconnect(call: Call, peer: Peer): void {
    const leg = call.legs.get(peer);
    if (leg) this.exchange.legs.remove(leg);
    call.legs.delete(peer);
    call.dialogues.delete(peer);
    call.standings.delete(peer);
  }

  private async upstreamOf(
    call: string,
    given: Upstream,
    protecting: Protecting,
  ): Promise<{ leg: Leg; upstream: LegSettings }> {
    const { address, fmtp = "", format, ssrc, userId, ...settings } = given;
    const guard = this.exchange.keys.guard(protecting, { userId, end: "client" });
    if (guard.fault) throw new InputError(`upstream: floor control is to be protected, but ${guard.fault}`);
    const { queueing, priority, receiveSsrc: sendSsrc } = within("upstream", () => legOfAnswer(fmtp));
    const to = addressesOf(await locate(this.exchange, address));
    const unlearned = new Set<never>();
    const leg: Leg = {
      call,
      peer: "upstream",
      guard,
      ssrcs: { floor: ssrc },
      to,
      unlearned,
      multiplexes: false,
      relays: true,
      talkers: [],
      format,
    };
    this.exchange.legs.check(leg, this.calls.get(call)?.legs.get("upstream"));
    return { leg, upstream: { ...defined({ queueing, priority, sendSsrc }), ...settings } };
  }

  private async start(given: Extract<ControlCommand, { in: "call-start" }>): Promise<void> {
    const { chat = false, protectMedia, protectFloorControl, ...command } = given;
    const protecting = this.exchange.keys.settle({ protectMedia, protectFloorControl });
    const { leg, upstream } = command.upstream ? await this.upstreamOf(command.call, command.upstream, protecting) : {};
    const { callKind, groupPriority } = { ...this.defaults, ...command };
    const isAmbient = command.ambientListening ?? false;
    const members = { legs: new Map(), dialogues: new Map(), standings: new Map() };
    const call: Call = {
      ...members,
      protecting,
      groupPriority,
      chat,
      isBroadcast: callKind === "broadcast",
      isAmbient,
      upstream,
    };
    this.exchange.run({ ...command, upstream }, () => {
      this.calls.set(command.call, call);
      if (leg) this.connect(call, leg);
    });
  }
}
