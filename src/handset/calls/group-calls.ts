// One group's call control: its call, its broadcasts and its alerts. The button passes through here to floor control.

import { DenyCause } from "../../../assembly/abi.js";
import type { CallMessage } from "../../core/calls/monp/codec.js";
import type { CallControlEvent } from "../../core/calls/monp/events.js";
import type { CallControlInput } from "../../core/calls/monp/inputs.js";
import { InputError } from "../../core/errors.js";
import type { CallTypeName } from "../../core/radio-config.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import type { Route, Traffic } from "../../net/link.js";
import { wantsFloor } from "../audio/mouth.js";
import type { Call } from "../channels/call.js";
import type { Channel } from "../channels/channel.js";
import type { Refusal, Signalling } from "../channels/signalling.js";
import { AlertBoard } from "./alerts.js";
import { BroadcastWatch } from "./broadcast-watch.js";
import { ControlPort } from "./control-port.js";
import { GroupMedia } from "./group-media.js";
import { LiveControl } from "./live-control.js";
import type { Repertoire } from "./repertoire.js";
import type { GroupCallsSetup } from "./settings.js";
import { reasonAgainst, verdictOn } from "./terms.js";
import { inputForTraffic } from "./traffic.js";
import { Urgency } from "./urgency.js";

export interface GroupSurroundings {
  repertoire: Repertoire;
  /** Where a call must not take this channel. */
  reserved: Route[];
  knowsUser(userId: string): boolean;
  /** In hex. */
  location(): string;
}

const WARNING_INTERVAL_MS = 30_000;

type Speaking = "group" | "broadcast";
/** There while the channel's direct side is in use. */
type Running = Record<Speaking | "alert", LiveControl> & { call: Call };

export class GroupCalls implements Signalling<Call> {
  readonly port: ControlPort;
  readonly board = new AlertBoard((event) => this.channel.tell(event));
  /** The machine that has the button. */
  speaking: Speaking = "group";
  private running: Running | undefined;
  private readonly media: GroupMedia;
  private readonly urgency: Urgency;
  private readonly watch: BroadcastWatch;
  private sdps: Partial<Record<Speaking, string>> = {};
  private isPressed = false;
  private isAlerting = false;
  private isLinkUp = false;
  private warnedAt = -Infinity;
  /** The broadcast that runs is this user's. */
  private isBroadcasting = false;

  constructor(
    readonly channel: Channel,
    private readonly setup: GroupCallsSetup,
    private readonly around: GroupSurroundings,
  ) {
    this.media = new GroupMedia(channel, around.repertoire, around.reserved);
    this.urgency = new Urgency("group", channel.parts.setup.radio.userId, (event) => channel.tell(event));
    this.watch = new BroadcastWatch(channel.parts.clock);
    this.port = new ControlPort(channel, setup.link, {
      isInUse: () => this.isInUse,
      hear: (message, datagram) => this.hearMessage(message, datagram),
    });
  }

  get isInUse(): boolean {
    return this.running !== undefined;
  }

  get mayAlert(): boolean {
    return this.setup.allowAlert ?? this.mayRaiseEmergency;
  }

  get fault(): string | undefined {
    return this.isInUse ? this.port.fault : undefined;
  }

  private get mayRaiseEmergency(): boolean {
    return this.channel.parts.setup.maxCallTypes["off-network"] === "emergency";
  }

  private get hearsBroadcast(): boolean {
    return this.running?.broadcast.state === "in-call" && !this.isBroadcasting;
  }

  /** The SDP of an emergency or imminent peril call. No broadcast takes the radio away from it. */
  private get urgentSdp(): string | undefined {
    return this.urgency.callType === "normal" ? undefined : this.sdps.group;
  }

  start(call: Call): void {
    const [group, broadcast, alert] = [this.create("group"), this.create("broadcast"), this.create("alert")];
    this.running = { call, group, broadcast, alert };
    this.setAlert(this.isAlerting);
    // A press that has come along from the server must wait for a call too.
    if (!wantsFloor(call.floorState)) return;
    call.asOneStep(() => {
      call.drive({ in: "ptt-up" });
      call.input({ in: "ptt-down" });
    });
  }

  /** An alert is left to lapse: to stop the radio is not to be safe. */
  stop(): void {
    const { running } = this;
    if (!running) return;
    const { call, group, broadcast, alert } = running;
    if (this.isBroadcasting) broadcast.handle({ in: "leave" });
    // Floor control takes a press along to the server.
    if (call.isBeingMade) call.drive({ in: "ptt-down" });
    for (const machine of [group, broadcast, alert]) machine.close();
    [this.running, this.sdps, this.speaking, this.urgency.callType] = [undefined, {}, "group", "normal"];
    call.isBeingMade = this.isPressed = this.isLinkUp = false;
    this.media.use(call, undefined);
    this.watch.stop();
    this.board.clear();
  }

  refusal(): Refusal | undefined {
    if (!this.running) return undefined;
    const { call, group } = this.running;
    const { fault } = this.port;
    const needsAnnouncing = this.speaking === "broadcast" || group.state !== "in-call";
    if (fault && needsAnnouncing) return { cause: DenyCause.CannotSend, phrase: `no call can be made: ${fault}` };
    if (call.state !== "has-no-permission" || call.callType !== "normal") return undefined;
    // Only speech bars a press, or a broadcast that was forged, or whose end was lost, would do so for minutes.
    if (!call.reception.hearsSpeech(this.channel.parts.clock.now())) return undefined;
    if (this.hearsBroadcast) return { cause: DenyCause.ReceiveOnly, phrase: "this is a broadcast" };
    return this.speaking === "broadcast" ? { cause: DenyCause.FloorTaken } : undefined;
  }

  button(isDown: boolean): void {
    if (!this.running) return;
    const { call, broadcast } = this.running;
    this.isPressed = isDown;
    if (isDown && this.hearsBroadcast) broadcast.handle({ in: "leave" });
    const machine = this.running[this.speaking];
    const makesCall = (call.isBeingMade = isDown && machine.state !== "in-call");
    if (makesCall) machine.handle({ in: "set", sdp: this.urgentSdp ?? this.media.ownSdp });
    this.isBroadcasting ||= makesCall && this.speaking === "broadcast";
    machine.handle({ in: isDown ? "ptt-down" : "ptt-up" });
    if (call.isBeingMade) machine.handle({ in: "call", callType: call.callType });
  }

  /** Unless it keeps to the standard, a radio also listens outside a call: the talker may have no call control. */
  admits(traffic: Traffic, datagram: Uint8Array): boolean {
    const input = inputForTraffic(traffic, datagram);
    if (this.running?.broadcast.state === "in-call") {
      if (input?.in !== "media") return true;
      this.watch.noteSpeech();
      this.running.broadcast.handle(input);
      return true;
    }
    if (input) this.running?.group.handle(input);
    return this.running?.group.state === "in-call" || !this.channel.parts.setup.radio.standard;
  }

  /** Throws an InputError unless the next turn may be a broadcast. */
  checkBroadcast(): void {
    if (!this.setup.allowBroadcast) throw new InputError('this user may not broadcast; "allowBroadcast" forbids it');
    if (this.channel.call !== this.running?.call) throw new InputError("a broadcast can be made only off the network");
    if (wantsFloor(this.running.call.state)) throw new InputError("a broadcast cannot start during a turn");
  }

  /** The next turn is a broadcast, whichever was heard or left before. */
  armBroadcast(): void {
    if (!this.running) return;
    this.endBroadcast();
    this.forgetBroadcast(this.running);
    this.speaking = "broadcast";
  }

  /** Ends our broadcast, leaves another's, or takes back the wish for one. */
  endBroadcast(): void {
    this.running?.broadcast.handle({ in: "leave" });
    this.speaking = "group";
  }

  setAlert(isOn: boolean): void {
    this.isAlerting = isOn;
    this.running?.group.handle({ in: "set", alerting: isOn && this.mayRaiseEmergency });
    this.running?.alert.handle({ in: "set", location: this.around.location() });
    this.running?.alert.handle({ in: isOn ? "call" : "leave" });
  }

  noteCallType(callType: CallTypeName): void {
    this.urgency.noteChoice(callType);
  }

  /** It goes out with the alert's next repeat. */
  noteLocation(): void {
    this.running?.alert.handle({ in: "set", location: this.around.location() });
  }

  settle(): void {
    if (!this.running) return;
    const { call, group, alert } = this.running;
    const isInTurn = wantsFloor(call.state);
    // After a denial the button may still be down, and a merge would then ask for the floor again.
    if (this.isPressed && !isInTurn) call.input({ in: "ptt-up" });
    const isOutranked = call.callType !== "normal" && !this.isBroadcasting;
    if (this.speaking === "broadcast" && (this.isBroadcasting ? !isInTurn : isOutranked || this.channel.call !== call))
      this.endBroadcast();
    if (this.hearsBroadcast && group.state === "in-call") this.preferGroupCall(this.running);
    const wasLinkUp = this.isLinkUp;
    this.isLinkUp = !this.port.fault;
    if (this.isLinkUp && !wasLinkUp) for (const machine of [group, alert]) machine.handle({ in: "link-up" });
    const wanted = this.isAlerting && this.mayRaiseEmergency ? "emergency" : call.callType;
    this.urgency.align(group, wanted, this.isAlerting || isInTurn);
  }

  private create(kind: Speaking | "alert"): LiveControl {
    const { groupId, organization, timers, counters } = this.setup;
    const { userId, standard } = this.channel.parts.setup.radio;
    return new LiveControl(
      this.channel.parts,
      { kind, userId, groupId, organization, timers, counters, standard, sdp: this.media.ownSdp },
      {
        judgeSdp: (sdp) => verdictOn(this.media.termsOf(sdp)),
        knowsUser: this.around.knowsUser,
        act: (events) => (kind === "alert" ? this.actOnAlerts(events) : this.actOnCall(kind, events)),
      },
    );
  }

  private hearMessage({ type, groupId }: CallMessage, datagram: Uint8Array): void {
    if (!this.running || groupId !== this.setup.groupId) return;
    // It comes again within seconds, and must not move the user's own turn to other ports meanwhile.
    const isSpeaking = wantsFloor(this.running.call.state) || this.speaking === "broadcast";
    if (type === "GROUP CALL BROADCAST" && (isSpeaking || this.urgentSdp !== undefined)) return;
    const input: CallControlInput = { in: "datagram", datagram };
    for (const kind of ["group", "broadcast", "alert"] as const) this.running?.[kind].handle(input);
  }

  private actOnAlerts(events: CallControlEvent[]): void {
    for (const event of events) {
      if (event.event === "send") this.port.send(event.datagram);
      else this.board.follow(event);
    }
  }

  private actOnCall(kind: Speaking, events: CallControlEvent[]): void {
    const { running } = this;
    running?.call.asOneStep(() => {
      let fault: string | undefined;
      for (const event of events) {
        if (kind === "group") this.urgency.follow(event);
        if (event.event === "media") this.sdps[kind] = event.sdp;
        if (event.event === "ended") this.sdps[kind] = undefined;
        if (["media", "ended", "call-type"].includes(event.event))
          fault = this.media.use(running.call, this.urgentSdp ?? this.sdps.broadcast ?? this.sdps.group) ?? fault;
        if (event.event === "floor" && kind === this.speaking) this.driveFloor(running.call, event.input);
        else this.follow(kind, event);
      }
      if (fault) {
        this.warnOfCall(`cannot join the call: ${fault}`);
        running[kind].handle({ in: "leave" });
      }
      if (kind === "group" && running.group.state === "ignoring") this.forgetCall(running);
    });
  }

  /** A broadcast may be on other ports, where the group's talkers are not heard. */
  private preferGroupCall(running: Running): void {
    if (this.urgentSdp === undefined && !this.watch.isSilent) return;
    running.broadcast.handle({ in: "leave" });
    // Speech that has only faded is joined again at its next repeat. A standard machine would ignore all broadcasts.
    if (this.watch.hasHadSpeech || this.channel.parts.setup.radio.standard) this.forgetBroadcast(running);
  }

  private forgetBroadcast(running: Running): void {
    running.broadcast.close();
    running.broadcast = this.create("broadcast");
  }

  /** With a tone, since those in that call may not hear this user. */
  private warnOfCall(message: string): void {
    const now = this.channel.parts.clock.now();
    if (now - this.warnedAt < WARNING_INTERVAL_MS) return;
    this.warnedAt = now;
    this.channel.alert(message);
  }

  /** The user has not left the call, so the radio must not ignore what is left of it. */
  private forgetCall(running: Running): void {
    running.group.close();
    running.group = this.create("group");
    running.group.handle({ in: "set", alerting: this.isAlerting && this.mayRaiseEmergency });
  }

  private follow(kind: Speaking, event: CallControlEvent): void {
    const { channel } = this;
    if (event.event === "send") {
      this.port.send(event.datagram);
    } else if (event.event === "started") {
      if (kind === "broadcast") this.watch.start();
      channel.tell({ event: "call-started", kind, userId: event.originatorId });
    } else if (event.event === "ended") {
      if (kind === "broadcast" && this.isBroadcasting)
        [this.isBroadcasting, this.isPressed, this.speaking] = [false, false, "group"];
      channel.tell({ event: "call-ended", kind, cause: event.cause });
    } else if (event.event === "refused" && event.message.sdp !== undefined) {
      const { originatorId = "", sdp } = event.message;
      this.warnOfCall(
        `cannot join the call of ${originatorId.slice(0, 128)}: ${reasonAgainst(this.media.termsOf(sdp))}`,
      );
    }
  }

  /** A group's call and its broadcasts share one floor, which goes on listening between calls. */
  private driveFloor(call: Call, input: RadioInput): void {
    if (input.in === "call-type") return call.setSharedType(input.callType);
    if (input.in === "call-release") return call.restart(false);
    if (input.in !== "call-start") return void call.drive(input);
    call.isBeingMade = false;
    if (!input.originator || !this.isPressed) return;
    // An originator takes the floor unasked, which is right only if nobody is known to have it.
    if (call.floorState !== "has-no-permission") call.restart(true);
    // Even with the floor, the core must know of the press, to take it along to a server.
    call.drive({ in: "ptt-down" });
  }
}
