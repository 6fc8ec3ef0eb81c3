// The shipped server core, as a host of the simulated world.

import type { FloorMessage, ServerInput } from "../../../src/core/index.js";
import { type RtpPacket, isRtcp, readRtp } from "../../../src/media/rtp.js";
import { loadServerCore } from "../../../src/modules.js";
import type { Address } from "../../../src/net/address.js";
import { SERVER, type Sent, type World, core } from "./world.js";

const serverCore = await loadServerCore();
const call = "fireground";

export class SimulatedServer {
  readonly host = SERVER.host;
  /** False while nothing reaches it or comes from it. It keeps its state. */
  isReachable = true;
  /** As a server that acknowledges nothing. */
  ignoresProbes = false;
  /** As a server that answers no request of the talker's. */
  ignoresRepeats = false;
  /** As behind a firewall that lets only floor control through. */
  getsSpeech = true;
  grants = 0;
  private talker: number | undefined;
  private readonly server = serverCore.createServer({ ssrc: 99 });
  private readonly members = new Map<number, Address>();
  private cancel = () => {};

  /** `joinings` has further keys for the join of each SSRC. */
  constructor(
    private readonly world: World,
    setup: object = {},
    private readonly joinings: Record<number, object> = {},
  ) {
    world.hosts.push(this);
    this.handle({ in: "call-start", call, ...setup });
  }

  /** A radio joins with its first packet. Its SSRC is the last number of its address. */
  arrive({ from, to, datagram }: Sent) {
    if (to.host !== this.host || !this.isReachable) return;
    const ssrc = Number(from.host.split(".").at(-1));
    const isNew = !this.members.has(ssrc);
    this.members.set(ssrc, from);
    if (isNew)
      this.handle({ in: "join", call, ssrc, userId: `sip:${ssrc}@example`, queueing: true, ...this.joinings[ssrc] });
    if (!isRtcp(datagram)) {
      if (!this.getsSpeech) return;
      const { forwardTo } = this.handle({ in: "media", call, from: ssrc, ssrc: (readRtp(datagram) as RtpPacket).ssrc });
      for (const member of forwardTo) this.send(member, datagram);
    } else if (!core.decode(datagram).some((message) => this.ignores(message))) {
      this.handle({ in: "datagram", call, from: ssrc, datagram });
    }
  }

  private ignores({ type, ackRequired, ssrc }: FloorMessage) {
    return ackRequired ? this.ignoresProbes : this.ignoresRepeats && type === "Floor Request" && ssrc === this.talker;
  }

  private handle(input: ServerInput) {
    const outcome = this.server.handle(this.world.now, input);
    for (const event of outcome.events) {
      if (event.event === "send") this.send(event.to, event.datagram);
      if (event.event === "talker") [this.talker, this.grants] = [event.ssrc, this.grants + 1];
      if (event.event === "talker-finished") this.talker = undefined;
    }
    this.cancel();
    const { deadline } = this.server;
    if (deadline !== undefined) this.cancel = this.world.at(deadline, () => this.handle({ in: "tick" }));
    return outcome;
  }

  private send(member, datagram: Uint8Array) {
    if (this.isReachable) this.world.send(datagram, SERVER, this.members.get(member)!);
  }
}
