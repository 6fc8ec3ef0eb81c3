// Private calls, one at a time, on a channel of their own. Each contact has a machine, from its first call on.

import { DenyCause } from "../../../assembly/abi.js";
import type { CallMessage } from "../../core/calls/monp/codec.js";
import type { CallControlEvent, CallControlState } from "../../core/calls/monp/events.js";
import { InputError } from "../../core/errors.js";
import { jsonLine } from "../../core/printable.js";
import type { CallTypeName } from "../../core/radio-config.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import { hint } from "../../core/schema.js";
import type { Route, Traffic } from "../../net/link.js";
import type { SpeechFormat } from "../../sdp/speech.js";
import { wantsFloor } from "../audio/mouth.js";
import type { Call } from "../channels/call.js";
import type { Channel } from "../channels/channel.js";
import type { Occasion } from "../channels/keys.js";
import type { Refusal, Signalling } from "../channels/signalling.js";
import { ControlPort } from "./control-port.js";
import type { CallsStatus } from "./events.js";
import { LiveControl } from "./live-control.js";
import type { Repertoire } from "./repertoire.js";
import type { PrivateCallsSetup } from "./settings.js";
import { SignOfLife } from "./sign-of-life.js";
import { type Objection, type Terms, describeCall, readTerms, reasonAgainst, verdictOn } from "./terms.js";
import { warnOfTimeLimit } from "./time-limit.js";
import { inputForTraffic } from "./traffic.js";
import { Urgency } from "./urgency.js";

export interface PrivateSurroundings {
  repertoire: Repertoire;
  reserved: Route[];
  /** Some channel of the radio has had a key. */
  isProtected(): boolean;
  isAlerting(): boolean;
  /** In hex. */
  location(): string;
}

export interface Contact {
  userId: string;
  host: string;
  /** In the list. */
  place: number;
  machine?: LiveControl;
}

const UPGRADE_INTERVAL_MS = 2000;
const ENGAGED: CallControlState[] = ["calling", "ringing", "answering", "in-call"];

export class PrivateCalls implements Signalling<Call> {
  readonly port: ControlPort;
  private readonly contacts: Contact[];
  private readonly urgency: Urgency;
  /** The other user of the call that is being made, or runs. */
  private party: Contact | undefined;
  /** Whose keys are being asked about, before there is a call. */
  private candidate: Contact | undefined;
  private callId: number | undefined;
  private isCaller = false;
  private ringsThere = false;
  private isPressed = false;
  private readonly signOfLife: SignOfLife;
  private hasMissedMayday = false;
  /** When an upgrade may next be asked for. One that the other radio has rejected waits for a new press. */
  private upgradesFrom = -Infinity;
  private cancelWarnings: (() => void) | undefined;

  constructor(
    readonly channel: Channel,
    private readonly setup: PrivateCallsSetup,
    private readonly around: PrivateSurroundings,
  ) {
    this.contacts = setup.contacts.map(({ userId, address }, place) => ({ userId, host: address.host, place }));
    this.urgency = new Urgency("private", this.userId, (event) => channel.tell(event));
    this.signOfLife = new SignOfLife(channel.parts.clock, () => this.askForSignOfLife());
    this.port = new ControlPort(channel, setup.link, {
      isInUse: () => true,
      hear: (message, datagram) => this.hearMessage(message, datagram),
    });
    channel.parts.keys.occasion = () => this.occasion;
  }

  get status(): CallsStatus["privateCall"] {
    if (!this.party) return undefined;
    const { state } = this;
    const outgoing = this.ringsThere ? "ringback" : "calling";
    const shown = state === "in-call" ? "connected" : state === "ringing" ? state : outgoing;
    return { userId: this.party.userId, state: shown };
  }

  get fault(): string | undefined {
    return this.port.fault;
  }

  private get state(): CallControlState {
    return this.party?.machine?.state ?? "idle";
  }

  private get userId(): string {
    return this.channel.parts.setup.radio.userId;
  }

  private get occasion(): Occasion {
    const groupId = (this.candidate ?? this.party)?.userId;
    const mustProtect = this.around.isProtected();
    return { isPrivate: true, isIdle: groupId === undefined, groupId, isCaller: this.isCaller, mustProtect };
  }

  /** An ordinary private call is all that there is below an emergency. */
  private get wantedType(): "emergency" | "normal" {
    const { callType, maxCallType } = this.channel.call;
    return (this.around.isAlerting() ? maxCallType : callType) === "emergency" ? "emergency" : "normal";
  }

  /** Floor control takes a floor that nobody has granted, even if the other radio has lost the call. */
  private get talksToNobody(): boolean {
    const { call, parts } = this.channel;
    return this.signOfLife.isAwaited && call.floorState === "has-permission" && !parts.setup.radio.standard;
  }

  start(): void {}

  stop(): void {
    this.hangUp();
    for (const { machine } of this.contacts) machine?.close();
  }

  refusal(): Refusal | undefined {
    if (this.state !== "in-call") return { cause: DenyCause.NoCall, phrase: "no private call is connected" };
    if (this.talksToNobody) {
      this.hasMissedMayday = this.wantedType === "emergency";
      return { cause: DenyCause.NoAnswer, phrase: `the radio of ${this.party?.userId} does not answer` };
    }
    const phrase = this.channel.direct?.farFault;
    return phrase === undefined ? undefined : { cause: DenyCause.CannotSend, phrase };
  }

  button(isDown: boolean): void {
    if (isDown && !wantsFloor(this.channel.call.floorState)) this.signOfLife.expect();
    this.isPressed = isDown;
    this.party?.machine?.handle({ in: isDown ? "ptt-down" : "ptt-up" });
  }

  admits(traffic: Traffic, datagram: Uint8Array): boolean {
    const input = inputForTraffic(traffic, datagram);
    if (input) this.signOfLife.stop();
    if (input) this.party?.machine?.handle(input);
    return this.state === "in-call";
  }

  /** By user ID, or by place in the list, from 1. Throws an InputError if that user cannot be called just now. */
  checkCall(wanted: string): Contact {
    const { contacts } = this;
    if (!this.setup.allowCalling) throw new InputError('this user may make no private call; "allowCalling" forbids it');
    const contact = contacts.find(({ userId }) => userId === wanted) ?? contacts[Number(wanted) - 1];
    if (!contact) {
      const userIds = contacts.map(({ userId }) => userId);
      const advice = userIds.length > 0 ? hint(wanted.slice(0, 128), userIds) : '; "contacts" is empty';
      throw new InputError(`there is no contact ${jsonLine(wanted.slice(0, 128))}${advice}`);
    }
    if (this.party) throw new InputError(`there is a call with ${this.party.userId} already; hang up first`);
    const fault = this.port.fault ?? this.channel.direct?.fault ?? this.keyFault(contact);
    if (fault) throw new InputError(`cannot call ${contact.userId}: ${fault}`);
    return contact;
  }

  call(contact: Contact): void {
    const machine = this.prepare(contact, this.around.repertoire.offered);
    this.isCaller = true;
    this.channel.tell({ event: "calling", userId: contact.userId });
    machine.handle({ in: "call", callType: this.wantedType });
  }

  answer(): void {
    this.party?.machine?.handle({ in: "accept" });
  }

  /** It also rejects. */
  hangUp(): void {
    this.party?.machine?.handle({ in: "leave" });
  }

  noteCallType(callType: CallTypeName): void {
    this.urgency.noteChoice(callType);
    this.upgradesFrom = -Infinity;
  }

  settle(): void {
    // The next press must go to the group.
    if (this.hasMissedMayday) this.hangUp();
    this.hasMissedMayday = false;
    const machine = this.party?.machine;
    if (this.isPressed && !wantsFloor(this.channel.call.state)) this.button(false);
    if (!machine) return;
    const now = this.channel.parts.clock.now();
    const wasNormal = this.urgency.callType === "normal";
    this.urgency.align(machine, this.wantedType, now >= this.upgradesFrom);
    if (wasNormal && this.urgency.callType !== "normal") this.upgradesFrom = now + UPGRADE_INTERVAL_MS;
  }

  /** A radio that believes the floor taken answers no Floor Request (TS 24.380 clause 7.2.3), so call control asks too. */
  private askForSignOfLife(): boolean {
    if (this.state !== "in-call" || this.channel.call.floorState !== "pending-request") return false;
    this.party?.machine?.handle({ in: "link-up" });
    return true;
  }

  private keyFault(contact: Contact): string | undefined {
    this.candidate = contact;
    const fault = this.channel.parts.keys.fault("off-network");
    this.candidate = undefined;
    return fault;
  }

  private termsOf(contact: Contact, sdp: string): Terms | Objection {
    const { repertoire, reserved } = this.around;
    const isProtected = this.channel.parts.keys.protectsDirectSpeech;
    const terms = readTerms(sdp, { repertoire, reserved, isProtected, host: contact.host });
    if ("verdict" in terms) return terms;
    const reason = isProtected && !terms.isSecure ? "it would be in clear" : this.keyFault(contact);
    return reason ? { verdict: "insecure", reason } : terms;
  }

  /** The contact's machine, ready for a new call. */
  private prepare(contact: Contact, formats: SpeechFormat[]): LiveControl {
    const { parts } = this.channel;
    const { manual, timers, counters } = this.setup;
    const machine = (contact.machine ??= new LiveControl(
      parts,
      {
        kind: "private",
        userId: this.userId,
        peerId: contact.userId,
        manual,
        timers,
        counters,
        standard: parts.setup.radio.standard,
      },
      {
        judgeSdp: (sdp) => verdictOn(this.termsOf(contact, sdp)),
        act: (events) => this.channel.call.asOneStep(() => events.forEach((event) => this.act(contact, event))),
      },
    ));
    const sdp = describeCall(this.channel, parts.setup.links["off-network"]?.listen as Route, formats);
    const busy = this.party !== undefined && this.party !== contact;
    machine.handle({ in: "set", sdp, busy, location: this.around.location() });
    return machine;
  }

  private hearMessage({ type, callId, callerId, calleeId, sdp = "" }: CallMessage, datagram: Uint8Array): void {
    const otherId = calleeId === this.userId ? callerId : callerId === this.userId ? calleeId : undefined;
    const contact = this.contacts.find(({ userId }) => userId === otherId);
    const isRequest = type === "PRIVATE CALL SETUP REQUEST" && calleeId === this.userId;
    if (isRequest && !contact)
      this.channel.host.warn(`cannot take the call of ${callerId?.slice(0, 128)}, who is not among the "contacts"`);
    const isNewCall = contact !== this.party || (this.state !== "calling" && callId !== this.callId);
    if (isRequest && contact && isNewCall) {
      const terms = this.termsOf(contact, sdp);
      this.prepare(contact, ["format" in terms ? terms.format : this.around.repertoire.own]);
    }
    if (type === "PRIVATE CALL ACCEPT ACK" && contact === this.party && callId === this.callId) this.signOfLife.stop();
    const typeBefore = this.urgency.callType;
    contact?.machine?.handle({ in: "datagram", datagram });
    if (type === "PRIVATE CALL REJECT" && this.state === "in-call" && this.urgency.callType !== typeBefore)
      this.upgradesFrom = Infinity;
  }

  private act(contact: Contact, event: CallControlEvent): void {
    const { channel } = this;
    const { userId } = contact;
    this.urgency.follow(event);
    switch (event.event) {
      case "send":
        return this.port.send(event.datagram, contact.place);
      case "state":
        if (ENGAGED.includes(event.state)) this.party = contact;
        return;
      case "floor":
        return this.driveFloor(event.input);
      case "media":
        return this.useMedia(this.termsOf(contact, event.sdp));
      case "incoming":
        this.callId = event.message.callId;
        // In a call that runs, this is an upgrade.
        if (!channel.call.hasJoined) this.isCaller = false;
        return event.ringing ? channel.tell({ event: "ringing", userId }) : undefined;
      case "ringback":
        if (!this.ringsThere) channel.tell({ event: "ringback", userId });
        this.ringsThere = true;
        return;
      case "started":
        [this.callId, this.upgradesFrom] = [event.callId, -Infinity];
        this.cancelWarnings = warnOfTimeLimit(channel, this.setup.timers?.TFP5);
        return channel.tell({ event: "call-started", kind: "private", userId });
      case "ended":
        this.cancelWarnings?.();
        this.signOfLife.stop();
        [this.party, this.ringsThere, this.isPressed] = [undefined, false, false];
        // A press that was held in this call must not take the floor in the next.
        contact.machine?.handle({ in: "ptt-up" });
        this.useMedia(undefined);
        return channel.tell({ event: "call-ended", kind: "private", cause: event.cause });
      case "refused":
        return channel.host.warn(
          `cannot talk with ${userId}: ${reasonAgainst(this.termsOf(contact, event.message.sdp ?? ""))}`,
        );
    }
  }

  private useMedia(terms: Terms | Objection | undefined): void {
    if (terms && "verdict" in terms) return;
    this.channel.call.useCodec(terms?.codec);
    this.channel.direct?.redirect(terms?.route ? [terms.route] : []);
  }

  private driveFloor(input: RadioInput): void {
    const { call } = this.channel;
    if (input.in === "call-type") call.setSharedType(input.callType);
    else if (input.in === "call-start") call.start("off-network");
    else if (input.in === "call-release") call.leave(false);
    else call.drive(input);
  }
}
