// Finds whose a datagram is, takes its protection off, and learns from it where that peer is and what its SSRC is.

import { Limit } from "../../assembly/abi.js";
import { WireError } from "../core/faults.js";
import type { Peer } from "../core/server-inputs.js";
import type { ServerCore } from "../core/server.js";
import { isKeepAlive } from "../media/keep-alive.js";
import { isRtcp, rtpHeaderLength, viewOf } from "../media/rtp.js";
import { type Address, formatAddress } from "../net/address.js";
import { isReport } from "../net/probe.js";
import { type Leg, type Origin, type Packet, type Traffic, learnAddress } from "./leg.js";
import type { Legs } from "./legs.js";
import { type StrangerEvent, Strangers } from "./strangers.js";

export type IntakeEvent =
  { event: "address-learned"; call: string; member: Peer; traffic: Traffic; address: string } | StrangerEvent;

export interface Arrived {
  leg: Leg;
  packet: Packet;
  plain: Uint8Array;
  isKeepAlive: boolean;
  hasNewSsrc: boolean;
}

interface IntakeListener {
  tell(event: IntakeEvent): void;
  drop(fault: string): void;
}

export class Intake {
  private readonly strangers = new Strangers();

  constructor(
    private readonly legs: Legs,
    private readonly codec: Pick<ServerCore, "decode">,
    private readonly listener: IntakeListener,
  ) {}

  /** Undefined for a datagram that is of no use. SRTP leaves the SSRC in the clear, so a stranger costs no decryption. */
  take(datagram: Uint8Array, from: Address, port: Traffic | undefined): Arrived | undefined {
    if (datagram.length > Limit.ReceivedDatagram) return void this.listener.drop("too-long");
    const traffic = isRtcp(datagram) ? "floor" : "speech";
    if (traffic === "floor" ? datagram.length < 8 : typeof rtpHeaderLength(datagram) === "string")
      return this.refuse(datagram, "malformed");
    const ssrc = viewOf(datagram).getUint32(traffic === "floor" ? 4 : 8);
    const packet: Packet = { traffic, ssrc, from, port, isReport: isReport(datagram) };
    const origin = this.legs.identify(packet);
    if (!origin) return this.refuse(datagram, "stranger", packet);
    const { leg, side } = origin;
    // Anyone can copy an SSRC onto speech that the server cannot check.
    const needsProof = leg.roams === "authenticated" || leg.guard.protectsFloor;
    const isUnproven = needsProof && !leg.guard.authenticates(traffic);
    if (isUnproven && origin.hasMoved) return this.refuse(datagram, "stranger", packet);
    if (isUnproven && leg.guard.isRevoked) return this.refuse(datagram, "revoked-key");
    const plain = leg.guard.unprotect(datagram);
    if (typeof plain === "string") return this.refuse(datagram, plain, origin.hasMoved ? packet : undefined);

    const isIdle = side !== traffic || isKeepAlive(plain);
    const hasNewSsrc = origin.hasNewSsrc === true && !isIdle;
    const isInDoubt = origin.hasMoved || leg.unlearned.has(side) || (side === "floor" && leg.guessed);
    if ((isInDoubt || hasNewSsrc) && !this.isWellFormed(packet, plain)) return undefined;
    if (hasNewSsrc) this.legs.change(leg, () => (leg.ssrcs[traffic] = ssrc));
    // Such speech may show which port a member has for it, but never which host.
    const mayTeach = !isUnproven || leg.to[side]?.host === from.host;
    if (isInDoubt && mayTeach) this.learn(origin, packet);
    return { leg, packet, plain, isKeepAlive: isIdle, hasNewSsrc };
  }

  /** A keep-alive that cannot say whose it is has still done its work, which is on the way here. */
  private refuse(datagram: Uint8Array, fault: string, strange?: Packet): undefined {
    if (isKeepAlive(datagram)) return;
    this.listener.drop(fault);
    const news = strange && this.strangers.news(strange, performance.now());
    if (news) this.listener.tell(news);
  }

  /** A malformed packet teaches nothing. */
  private isWellFormed({ traffic }: Packet, plain: Uint8Array): boolean {
    try {
      if (traffic === "floor") this.codec.decode(plain);
      return true;
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      this.listener.drop(error.fault);
      return false;
    }
  }

  private learn(origin: Origin, packet: Packet): void {
    const { leg, side: traffic } = origin;
    const isCorrection = !packet.isReport && leg.to[traffic]?.port !== packet.from.port;
    const isNews = origin.hasMoved || leg.unlearned.has(traffic) || isCorrection;
    // For a peer that has the spare port for floor control, our main port is for speech alone.
    const port = packet.port ?? (leg.usesSparePort && traffic === "speech" ? traffic : undefined);
    this.legs.change(leg, () => learnAddress(origin, { ...packet, port }, performance.now()));
    const address = formatAddress(packet.from);
    if (isNews) this.listener.tell({ event: "address-learned", call: leg.call, member: leg.peer, traffic, address });
  }
}
