// A pre-established session (9.3.2): a leg that outlives its calls. It is a member of one from the client's
// Acknowledgement on, so that no floor message comes before the Connect.

import { type MachineEvent, REASON_CODES } from "../../core/calls/events.js";
import { LiveMachine } from "../../core/calls/live-machine.js";
import { InputError } from "../../core/errors.js";
import type { Joining } from "../../core/server-inputs.js";
import type { Call } from "../exchange.js";
import type { Leg, Traffic } from "../leg.js";
import { warnOfSpeech } from "../membership.js";
import type { SessionConnect, Timing } from "./commands.js";
import type { Station } from "./station.js";

/** What the session's set-up has settled. `home` is a call that has no other member, and no floor. */
export interface Terms {
  leg: Leg;
  joining: Joining;
  home: Call;
}

export class Session {
  leg: Leg;
  private readonly machine: LiveMachine;
  /** The call that it is in, or is being connected to. */
  private invitation: SessionConnect | undefined;
  private isMember = false;

  /** `byLeg` is kept up to date. */
  constructor(
    private readonly station: Station,
    private readonly name: string,
    private readonly terms: Terms,
    timing: Timing,
    private readonly byLeg: Map<Leg, Session>,
  ) {
    const ssrc = terms.joining.sendSsrc ?? station.ssrc;
    const machine = station.core.createMachine({ role: "session-function", ssrc, ...timing });
    this.machine = new LiveMachine(machine, station.clock, (event) => this.act(event));
    this.machine.handle({ in: "open" });
    this.leg = terms.leg;
    byLeg.set(this.leg, this);
  }

  get call(): string | undefined {
    return this.invitation?.call;
  }

  /** While the last call's Disconnect awaits its answer, the Connect waits too: both get the same Acknowledgement. */
  connect(invitation: SessionConnect): void {
    if (this.invitation) throw new InputError(`session "${this.name}" is in call "${this.invitation.call}"`);
    this.callToJoin(invitation);
    if (this.machine.state === "not-in-use") this.invite(invitation);
    else this.invitation = invitation;
  }

  /** With `referred` the client has left by itself, and needs no Disconnect. */
  disconnect(reasonCause?: number, referred = false): void {
    this.part();
    this.machine.handle(referred ? { in: "call-end" } : { in: "release", reasonCause });
  }

  /** Call control has changed this member's leg, or has taken it out of its call. */
  follow(): void {
    const call = this.call === undefined ? undefined : this.station.control.calls.get(this.call);
    const leg = this.isMember ? call?.legs.get(this.leg.peer) : undefined;
    if (leg) this.adopt(leg);
    else if (this.isMember || !call) this.disconnect();
  }

  /** Whether a packet from the client goes on to floor control. */
  admits(traffic: Traffic, datagram: Uint8Array): boolean {
    const { leg } = this;
    const passes = traffic === "speech" || this.machine.handle({ in: "datagram", datagram }).passed.length > 0;
    return passes && this.isMember && leg === this.leg;
  }

  end(): void {
    this.part();
    this.station.exchange.legs.remove(this.leg);
    this.byLeg.delete(this.leg);
    this.close();
  }

  close(): void {
    this.machine.close();
  }

  private callToJoin({ call: name }: SessionConnect): Call {
    const call = this.station.control.calls.get(name);
    if (!call) throw new InputError(`there is no call "${name}"`);
    if (call.legs.has(this.leg.peer)) throw new InputError(`call "${name}" has a member ${this.leg.peer} already`);
    // The leg keeps the protection that it was set up with.
    const { protectMedia, protectFloorControl } = call.protecting;
    const { protectsFloor, mayChangeSpeech } = this.leg.guard;
    if ((protectFloorControl && !protectsFloor) || (protectMedia && mayChangeSpeech)) {
      throw new InputError(`call "${name}" is protected, and sessions are not; protect the server at the top level`);
    }
    return call;
  }

  private invite(invitation: SessionConnect): void {
    const { sessionId, sessionType, groupId, invitingUserId, invitedUserId, warningText, answerState } = invitation;
    const { mediaStream, controlChannel, pckMessage } = invitation;
    const details = {
      ...{ sessionId, sessionType, groupId, invitingUserId, invitedUserId, warningText, answerState },
      ...{ mediaStream, controlChannel, pckMessage },
    };
    if (invitation.referred) this.machine.handle({ in: "call-start", ...details });
    this.machine.handle({ in: invitation.referred ? "answered" : "invite", ...details });
    this.invitation = invitation;
    if (invitation.referred) this.attempt(() => this.join(invitation));
  }

  private join(invitation: SessionConnect): void {
    const { exchange } = this.station;
    const { call: name, implicitRequest, callType, initiator, listenedTo } = invitation;
    const { joining, home } = this.terms;
    const call = this.callToJoin(invitation);
    const { peer } = this.leg;
    exchange.run({ ...joining, in: "join", call: name, implicitRequest, callType, initiator, listenedTo }, () => {
      this.moveLeg(name);
      this.isMember = true;
      call.legs.set(peer, this.leg);
      call.hasFormats ||= this.leg.format !== undefined;
      const [dialogue, standing] = [home.dialogues.get(peer), home.standings.get(peer)];
      if (dialogue) call.dialogues.set(peer, dialogue);
      if (standing) call.standings.set(peer, standing);
    });
    warnOfSpeech(exchange, call, this.leg);
    this.station.tell({ event: "session-connected", session: this.name, call: name });
  }

  /** Leaves the call, unless call control has seen to that. */
  private part(): void {
    const { call: name, isMember, leg } = this;
    this.invitation = undefined;
    this.isMember = false;
    if (!isMember || name === undefined) return;
    if (this.station.control.calls.get(name)?.legs.get(leg.peer) === leg)
      this.station.control.dismiss(name, Number(leg.peer));
    this.moveLeg(this.name);
  }

  private moveLeg(call: string): void {
    const { legs } = this.station.exchange;
    legs.remove(this.leg);
    this.adopt({ ...this.leg, call });
    legs.add(this.leg);
  }

  private adopt(leg: Leg): void {
    this.byLeg.delete(this.leg);
    this.byLeg.set((this.leg = leg), this);
  }

  /** For what no command waits for, as when the call has filled up since. */
  private attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fail(error.message);
      this.machine.handle({ in: "release" });
    }
  }

  private fail(reason: string, reasonCode?: number): void {
    const { call, name: session } = this;
    this.part();
    if (call === undefined) return;
    this.station.tell({
      event: "session-refused",
      session,
      call,
      reason,
      ...(reasonCode !== undefined && { reasonCode }),
    });
  }

  private act(event: MachineEvent): void {
    const { invitation, station } = this;
    switch (event.event) {
      case "send":
        return station.sendFloor(event.datagram, this.leg);
      case "dropped":
        return station.drop(event.fault);
      case "accepted":
        return invitation && this.attempt(() => this.join(invitation));
      case "refused": {
        const code = event.reasonCode;
        return this.fail(code === undefined ? "no answer" : (REASON_CODES[code] ?? `code ${code}`), code);
      }
      case "state":
        if (event.state === "not-in-use" && invitation) this.attempt(() => this.invite(invitation));
    }
  }
}
