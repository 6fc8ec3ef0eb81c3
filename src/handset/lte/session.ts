// A pre-established session (9.2.2). It starts the channel's call when a Connect comes, and ends it at the Disconnect.

import { DenyCause } from "../../../assembly/abi.js";
import { ReasonCode } from "../../../assembly/calls-abi.js";
import type { CallsCore } from "../../core/calls/calls-core.js";
import { type MachineEvent, REASON_CAUSES } from "../../core/calls/events.js";
import type { CallDetails } from "../../core/calls/fields.js";
import { flattenFields } from "../../core/calls/flat.js";
import { LiveMachine } from "../../core/calls/live-machine.js";
import { WireError } from "../../core/faults.js";
import { DENY_REASONS } from "../../core/radio-events.js";
import { wantsFloor } from "../audio/mouth.js";
import type { Call } from "../channels/call.js";
import type { Clock } from "../clock.js";
import type { CallEvent } from "../events.js";
import type { LteEvent } from "./events.js";

export interface SessionHost {
  send(datagram: Uint8Array): void;
  drop(fault: string): void;
  tell(event: LteEvent): void;
  /** As if the call had told it. */
  follow(call: Call, event: CallEvent): void;
}

const PRIVATE_SESSION = 1;

/** A call that was taken though it cannot work would be a silent one. */
function refusalOf({
  pckMessage,
  controlChannel,
}: CallDetails): { reasonCode: ReasonCode; reason: string } | undefined {
  if (pckMessage !== undefined) {
    return {
      reasonCode: ReasonCode.KeyNotAuthentic,
      reason: "its key comes by MIKEY-SAKKE, which this radio cannot open",
    };
  }
  return controlChannel === 0 ? { reasonCode: ReasonCode.NotAccepted, reason: "it has no floor control" } : undefined;
}

export class Session {
  /** Of the call in progress, if it is known. */
  groupId: string | undefined;
  /** Of the call in progress, if its Connect says so. */
  isPrivate: boolean | undefined;
  /** Why no call can arrive. */
  fault: string | undefined;
  /** The call in progress listens to this radio, and its user is told nothing of it. */
  isHidden = false;
  private ambientSessionId: string | undefined;
  private readonly machine: LiveMachine;

  constructor(
    private readonly core: CallsCore,
    clock: Clock,
    standard: boolean,
    private readonly call: Call,
    private readonly host: SessionHost,
  ) {
    const machine = core.createMachine({ role: "session-client", standard });
    this.machine = new LiveMachine(machine, clock, (event) => this.act(event));
  }

  get hasEnded(): boolean {
    return this.machine.state === "start-stop";
  }

  get isInCall(): boolean {
    return this.machine.state === "in-use";
  }

  start(): void {
    this.fault = undefined;
    if (!this.hasEnded) return;
    this.call.standBy("on-network");
    this.machine.handle({ in: "open" });
    this.host.tell({ event: "standing-by" });
  }

  end(): void {
    this.fault = "it has ended, so no call can arrive";
    this.machine.handle({ in: "close" });
  }

  /** A server that comes back has forgotten the session, so only SIP or a call can show that it works again. */
  noteRefusal(): void {
    if (!this.isInCall) this.fault ??= "nothing listens at the server's address";
  }

  startCall(groupId: string | undefined): void {
    this.groupId = groupId;
    this.machine.handle({ in: "call-start" });
  }

  /** A Connect cannot say that its call is for ambient listening, so SIP names the call beforehand. */
  expectAmbientCall(sessionId: string): void {
    this.ambientSessionId = sessionId;
  }

  endCall(): void {
    this.machine.handle({ in: "call-end" });
  }

  /** Returns the floor messages in the datagram that are for the call. */
  receive(datagram: Uint8Array): Uint8Array[] {
    const offers = this.offersIn(datagram);
    const refusal = offers.map(refusalOf).find(Boolean);
    this.machine.handle({ in: "set", ssrc: this.call.ssrc, answer: refusal?.reasonCode ?? ReasonCode.Accepted });
    const { passed } = this.machine.handle({ in: "datagram", datagram });
    const { invitingUserId } = offers[0] ?? {};
    if (refusal && this.machine.state === "not-in-use")
      this.host.tell({ event: "call-refused", ...refusal, ...(invitingUserId && { invitingUserId }) });
    return this.isInCall ? passed : [];
  }

  close(): void {
    this.machine.close();
  }

  private offersIn(datagram: Uint8Array): CallDetails[] {
    try {
      return this.core
        .decode(datagram)
        .flatMap(({ type, fields }) => (type === "Connect" ? flattenFields(fields) : []));
    } catch (error) {
      if (error instanceof WireError) return [];
      throw error;
    }
  }

  private act(event: MachineEvent): void {
    if (event.event === "send") this.host.send(event.datagram);
    else if (event.event === "dropped") this.host.drop(event.fault);
    else if (event.event === "connected") this.enterCall(event);
    else if (event.event === "disconnected") this.leaveCall(event.reasonCause);
  }

  private enterCall(details: CallDetails): void {
    this.fault = undefined;
    if (details.sessionType) this.isPrivate = details.sessionType === PRIVATE_SESSION;
    if (this.isHidden) return;
    this.isHidden =
      !this.call.hasJoined && details.sessionId !== undefined && details.sessionId === this.ambientSessionId;
    this.ambientSessionId = undefined;
    if (this.isHidden) return this.call.startAmbient();
    const shown = { ...details };
    delete shown.pckMessage;
    this.groupId = details.groupId ?? this.groupId;
    this.host.tell({ ...shown, event: "connected" });
    if (!this.call.hasJoined) this.call.start("on-network");
  }

  private leaveCall(reasonCause: number | undefined): void {
    const { call, host, isHidden } = this;
    this.isHidden = false;
    this.isPrivate = undefined;
    if (isHidden) return call.leave(false);
    const cause = DenyCause.NoCall;
    // The user may be in the middle of a sentence.
    if (wantsFloor(call.state))
      host.follow(call, { event: "denied", cause, reason: DENY_REASONS[cause], phrase: "the call has ended" });
    call.leave(false);
    // The next call may be another group's, or an emergency.
    if (call.isPaused) call.setPaused(false);
    this.groupId = undefined;
    const why =
      reasonCause === undefined ? {} : { reasonCause, reason: REASON_CAUSES[reasonCause] ?? `cause ${reasonCause}` };
    host.tell({ event: "disconnected", ...why });
  }
}
