// Two exchanges with the server that leave the floor participant's state alone: cancelling others' queued requests, and
// Unicast Media Flow Control. They need no more than the codec, and so take no room in the module.

import { CancelResult, DenyCause, FieldId, MessageType, QueuePurpose, Source } from "../../assembly/abi.js";
import { type FloorMessage, type FloorMessageType, typeIn } from "./codec.js";
import type { FloorField } from "./fields.js";
import type { CheckedRadioConfig } from "./radio-config.js";
import { DENY_REASONS, type RadioEvent, type RadioState } from "./radio-events.js";
import { fieldsOf } from "./talker-list.js";

export type Send = (type: FloorMessageType, fields: FloorField[], ackRequired?: boolean) => RadioEvent;

const DEFAULTS = { T134: 2000, T100: 1000, C100: 3 };

const CANCEL_REASONS: Record<number, string> = {
  [CancelResult.Removed]: "the requests were removed",
  [CancelResult.NotAuthorised]: "not authorised",
  [CancelResult.QueueEmpty]: "the queue was empty",
  [CancelResult.NoneQueued]: "none of them was queued",
  [CancelResult.SomeNotRemoved]: "some could not be removed",
  [CancelResult.SomeNotQueued]: "some were not queued",
  [CancelResult.Other]: "refused",
  [DenyCause.NoCall]: "not in a call through a server",
  [DenyCause.NoAnswer]: DENY_REASONS[DenyCause.NoAnswer],
};

export function cancelResult(result: number, stillQueued: string[] = []): RadioEvent {
  return { event: "cancel-result", result, reason: CANCEL_REASONS[result] ?? `result ${result}`, stillQueued };
}

/** It is sent once: a repeat could cancel requests that were made since. */
export class Cancellation {
  deadline = Infinity;

  constructor(
    private readonly config: CheckedRadioConfig,
    private readonly send: Send,
  ) {}

  /** Without `users`, everyone's. */
  ask(now: number, users: string[] | undefined): RadioEvent {
    const { userId, functionalAlias, timers } = this.config;
    this.deadline = now + (timers?.T134 ?? DEFAULTS.T134);
    return this.send("Queued Floor Requests", [
      { id: FieldId.QueuedRequestsPurpose, purpose: QueuePurpose.Cancel },
      ...(users ? [{ id: FieldId.QueuedUsers, queuedUsers: users }] : []),
      { id: FieldId.UserId, userId },
      ...(functionalAlias ? [{ id: FieldId.FunctionalAlias, functionalAlias }] : []),
    ]);
  }

  hear(message: FloorMessage): RadioEvent[] {
    const { purpose, responseState = CancelResult.Other, queuedUsers } = fieldsOf(message);
    if (message.type !== "Queued Floor Requests" || purpose !== QueuePurpose.Result) return [];
    const ack = [
      { id: FieldId.Source, source: Source.Participant },
      { id: FieldId.MessageType, messageType: MessageType.QueuedRequests },
    ];
    return [...(message.ackRequired ? [this.send("Floor Ack", ack)] : []), ...this.end(responseState, queuedUsers)];
  }

  end(result: number, stillQueued?: string[]): RadioEvent[] {
    if (this.deadline === Infinity) return [];
    this.deadline = Infinity;
    return [cancelResult(result, stillQueued)];
  }
}

/**
 * Each message asks for a Floor Ack, and is repeated like a release. A "resume" goes out every time even so: an earlier
 * "pause" may arrive after it, or the Floor Ack be for that one, and the radio would then stay deaf.
 */
export class MediaFlow {
  deadline = Infinity;
  private isPaused = false;
  private isOwed = false;
  private isConfirmed = false;
  private transmissions = 0;

  constructor(
    private readonly config: CheckedRadioConfig,
    private readonly send: Send,
  ) {}

  want(isPaused: boolean): void {
    [this.isPaused, this.isOwed, this.transmissions, this.deadline] = [isPaused, true, 0, Infinity];
    this.isConfirmed = false;
  }

  /** A new call starts with its media flowing. */
  restart(): void {
    if (this.isPaused) this.want(true);
  }

  hear(message: FloorMessage): RadioEvent[] {
    if (message.type !== "Floor Ack" || !this.isOwed || this.isConfirmed || this.transmissions === 0) return [];
    if (typeIn(fieldsOf(message).messageType) !== MessageType.MediaFlowControl) return [];
    this.isConfirmed = true;
    if (this.isPaused) this.stop();
    return [this.news];
  }

  /**
   * `state` is undefined outside a call through a server. The standard sends the message only in 'U: has no permission'.
   * Our resume does not wait for that, since a talker or a queued user may have others to hear.
   */
  tend(now: number, state: RadioState | undefined): RadioEvent[] {
    const maySend = this.isPaused || this.config.standard ? state === "has-no-permission" : state !== undefined;
    if (!maySend) this.deadline = Infinity;
    if (!maySend || !this.isOwed || (this.deadline !== Infinity && now < this.deadline)) return [];
    const { userId, timers, counters } = this.config;
    if (this.transmissions++ >= (counters?.C100 ?? DEFAULTS.C100)) {
      this.stop();
      return this.isConfirmed ? [] : [this.news];
    }
    this.deadline = now + (timers?.T100 ?? DEFAULTS.T100);
    const fields = [
      { id: FieldId.UserId, userId },
      { id: FieldId.MediaFlow, mediaFlow: !this.isPaused },
    ];
    return [this.send("Unicast Media Flow Control", fields, true)];
  }

  private get news(): RadioEvent {
    return { event: "media-flow", paused: this.isPaused, confirmed: this.isConfirmed };
  }

  private stop(): void {
    [this.isOwed, this.deadline] = [false, Infinity];
  }
}
