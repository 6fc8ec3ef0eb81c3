// What a channel's way to its server may have on LTE: a pre-established session, and an MBMS bearer.

import type { CallsCore } from "../../core/calls/calls-core.js";
import { InputError } from "../../core/errors.js";
import type { Traffic } from "../../net/link.js";
import type { Call } from "../channels/call.js";
import type { ChannelKeys, Occasion } from "../channels/keys.js";
import type { Clock } from "../clock.js";
import { type ChannelSetup, checkAmbientSetup } from "../settings/channel-setup.js";
import { Bearer, type BearerHost } from "./bearer.js";
import { Session, type SessionHost } from "./session.js";
import type { BearerConfig, Signal } from "./signals.js";

export interface LteParts {
  setup: ChannelSetup;
  calls: CallsCore;
  /** Its actions run as inputs to the handset. */
  clock: Clock;
  keys: ChannelKeys;
}

export class Lte {
  readonly session: Session | undefined;
  /** From the first announcement on. */
  bearer: Bearer | undefined;

  /** `call` is the only one of a channel that has a session. */
  constructor(
    private readonly parts: LteParts,
    call: Call,
    private readonly host: SessionHost & BearerHost,
  ) {
    const { setup, calls, clock } = parts;
    this.session = setup.preEstablished ? new Session(calls, clock, setup.radio.standard, call, host) : undefined;
  }

  get isImpaired(): boolean {
    return (this.session?.fault ?? this.bearer?.fault) !== undefined;
  }

  get awaitsCall(): boolean {
    return this.session?.isInCall === false;
  }

  /** As the user sees it. */
  get showsNoCall(): boolean {
    return this.awaitsCall || this.session?.isHidden === true;
  }

  get occasion(): Occasion {
    return { awaitsCall: this.showsNoCall, groupId: this.session?.groupId, isPrivate: this.session?.isPrivate };
  }

  start(): void {
    const { bearer } = this.parts.setup;
    if (bearer) this.startBearer(bearer);
  }

  /** Throws an InputError if the signal makes no sense here and now. */
  check({ in: name }: Signal): void {
    const { session } = this;
    const { links, groupId } = this.parts.setup;
    if (name.startsWith("bearer")) {
      if (!links["on-network"]) throw new InputError(`for "${name}", the radio needs "server"`);
      if (!session && !groupId) throw new InputError(`for "${name}", the radio needs "groupId"`);
    } else if (!session) {
      throw new InputError(`for "${name}", the radio needs "preEstablished"`);
    } else if (name === "call-start" && (session.hasEnded || session.isInCall)) {
      throw new InputError(`the session has ${session.hasEnded ? "ended" : "a call already"}`);
    } else if (name === "ambient-call") {
      checkAmbientSetup(this.parts.setup, true);
      if (session.isInCall) throw new InputError("the session has a call already");
    }
  }

  take(signal: Signal): void {
    switch (signal.in) {
      case "session-start":
        return this.session?.start();
      case "session-end":
        return this.session?.end();
      case "call-start":
        return this.session?.startCall(signal.groupId);
      case "call-end":
        return this.session?.endCall();
      case "ambient-call":
        return this.session?.expectAmbientCall(signal.sessionId);
      case "bearer-start":
        return this.startBearer(signal);
      case "bearer-end":
        return this.bearer?.end();
      case "bearer-reported":
        if (signal.to !== "call") this.bearer?.noteUnicast();
    }
  }

  /** What the call is to be given of a datagram in clear that came by unicast. */
  admit(traffic: Traffic, datagram: Uint8Array): Uint8Array[] {
    if (traffic === "floor") return this.session?.receive(datagram) ?? [datagram];
    return !this.awaitsCall && (this.bearer?.admitsUnicastSpeech(datagram) ?? true) ? [datagram] : [];
  }

  /** Under a key, the second copy of a packet shows as a replay. That is no fault, but it shows that unicast works. */
  takesAsCopy(traffic: Traffic, rejection: string): boolean {
    const isCopy = traffic === "speech" && rejection === "replayed" && this.bearer?.isJoined === true;
    if (isCopy) this.bearer?.noteUnicast();
    return isCopy;
  }

  /** Call after each input to the handset. `call` is the one that the radio is in, through the server. */
  follow(call: Call | undefined): void {
    this.bearer?.follow(call, this.session?.groupId ?? this.parts.setup.groupId);
  }

  close(): void {
    this.session?.close();
    this.bearer?.close();
  }

  private startBearer({ tmgi, general, interface: through }: BearerConfig): void {
    const { userId, standard } = this.parts.setup.radio;
    this.bearer ??= new Bearer({ ...this.parts, userId, standard }, this.host);
    this.bearer.start({ tmgi, general, interface: through });
  }
}
