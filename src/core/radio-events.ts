import { DenyCause, Output, QueuePosition, RevokeCause, State } from "../../assembly/abi.js";
import type { Fault } from "./faults.js";
import { toText } from "./fields.js";
import type { RadioLocation } from "./location.js";
import { CALL_TYPE_NAMES, type CallTypeName } from "./radio-config.js";

export const STATE_NAMES = {
  [State.StartStop]: "start-stop",
  [State.Silence]: "silence",
  [State.HasNoPermission]: "has-no-permission",
  [State.PendingRequest]: "pending-request",
  [State.HasPermission]: "has-permission",
  [State.PendingGranted]: "pending-granted",
  [State.Queued]: "queued",
  [State.PendingRelease]: "pending-release",
  [State.Releasing]: "releasing",
} as const;

export type RadioState = (typeof STATE_NAMES)[State];

export const DENY_REASONS: Record<DenyCause, string> = {
  [DenyCause.FloorTaken]: "someone else has the floor",
  [DenyCause.ServerError]: "the server failed",
  [DenyCause.OnlyOneParticipant]: "nobody else is in the call",
  [DenyCause.RetryTimerRunning]: "too soon to ask again",
  [DenyCause.ReceiveOnly]: "you may only listen",
  [DenyCause.NoResources]: "no resources",
  [DenyCause.QueueFull]: "the queue is full",
  [DenyCause.Other]: "another reason",
  [DenyCause.NoCall]: "not in a call",
  [DenyCause.NoAnswer]: "no answer",
  [DenyCause.GrantExpired]: "the grant was not accepted in time",
  [DenyCause.Cancelled]: "the request was cancelled",
  [DenyCause.StillReleasing]: "the floor is still being given up",
  [DenyCause.CannotSend]: "the radio cannot send",
};

export const REVOKE_REASONS: Record<RevokeCause, string> = {
  [RevokeCause.OnlyOneClient]: "nobody else is in the call",
  [RevokeCause.TalkedTooLong]: "talked too long",
  [RevokeCause.NoPermission]: "no permission to talk",
  [RevokeCause.PreEmpted]: "pre-empted",
  [RevokeCause.NoResources]: "no resources",
  [RevokeCause.ByAnotherClient]: "ended by an authorised user",
  [RevokeCause.Other]: "another reason",
};

/** All of it comes from the wire. `ssrc` is 0 if the server did not tell it. */
export type TalkerDetails = {
  ssrc: number;
  userId?: string;
  functionalAlias?: string;
  location?: RadioLocation;
};

/** What a host must do, or tell its user. Times are in milliseconds. `userId` and `phrase` come from the wire. */
export type RadioEvent =
  | { event: "send"; datagram: Uint8Array }
  | { event: "state"; state: RadioState }
  | { event: "go-ahead"; timeLeft: number }
  /** The server has told the limit only after the `go-ahead`. */
  | { event: "time-limit"; timeLeft: number }
  | { event: "stop-transmitting" }
  | { event: "play"; ssrc: number | null }
  | { event: "denied"; cause: number; reason: string; phrase?: string }
  /** `position` counts from 1, and is null if the arbitrator does not tell. */
  | { event: "queued"; position: number | null }
  /** The arbitrator says that our request is not in its queue. */
  | { event: "not-queued" }
  | { event: "grant-offered"; timeLeft: number }
  /** With `multiTalker`, the other talkers go on. */
  | ({ event: "talker"; multiTalker?: true } & TalkerDetails)
  /** The last `talker` has an emergency or imminent peril, or no longer. */
  | { event: "talker-call-type"; callType: CallTypeName; userId?: string; multiTalker?: true }
  | { event: "talker-finished"; ssrc: number; userId?: string; multiTalker?: true }
  | { event: "overridden"; mayContinue: boolean }
  | { event: "time-warning"; timeLeft: number }
  | { event: "time-over" }
  | { event: "revoked"; cause: number; reason: string; phrase?: string }
  | { event: "inactive" }
  | { event: "audio-ssrc"; ssrc: number }
  | { event: "ssrc-collision" }
  /** The answer to `cancel-queued`. */
  | { event: "cancel-result"; result: number; reason: string; stillQueued: string[] }
  /** The server has acknowledged a `media-flow`, or has not. */
  | { event: "media-flow"; paused: boolean; confirmed: boolean }
  | { event: "dropped"; fault: Fault };

/** What the module says. RadioServices turns a `talker-list` into events for each talker. */
export type ModuleEvent = RadioEvent | { event: "talker-list"; audioSsrc: number; message: Uint8Array };

function explain(
  reasons: Record<number, string>,
  cause: number,
  phrase: Uint8Array,
): { cause: number; reason: string; phrase?: string } {
  return { cause, reason: reasons[cause] ?? `cause ${cause}`, ...(phrase.length ? { phrase: toText(phrase) } : {}) };
}

const named = (userId: Uint8Array): { userId?: string } => (userId.length ? { userId: toText(userId) } : {});

/** Names one OutputRecord. */
export function eventOf(kind: Output, value: number, bytes: Uint8Array): ModuleEvent {
  switch (kind) {
    case Output.Send:
      return { event: "send", datagram: bytes };
    case Output.State:
      return { event: "state", state: STATE_NAMES[value as State] };
    case Output.GoAhead:
      return { event: "go-ahead", timeLeft: value };
    case Output.TimeLimit:
      return { event: "time-limit", timeLeft: value };
    case Output.StopTransmitting:
      return { event: "stop-transmitting" };
    case Output.Play:
      return { event: "play", ssrc: value };
    case Output.StopPlaying:
      return { event: "play", ssrc: null };
    case Output.Denied:
      return { event: "denied", ...explain(DENY_REASONS, value, bytes) };
    case Output.Queued:
      if (value === QueuePosition.NotQueued) return { event: "not-queued" };
      return { event: "queued", position: value === QueuePosition.Undisclosed || value === 0 ? null : value };
    case Output.GrantOffered:
      return { event: "grant-offered", timeLeft: value };
    case Output.Talker:
      return { event: "talker", ssrc: value, ...named(bytes) };
    case Output.TalkerCallType:
      return { event: "talker-call-type", callType: CALL_TYPE_NAMES[value] ?? "normal", ...named(bytes) };
    case Output.TalkerList:
      return { event: "talker-list", audioSsrc: value, message: bytes };
    case Output.TalkerFinished:
      return { event: "talker-finished", ssrc: value };
    case Output.Overridden:
      return { event: "overridden", mayContinue: value !== 0 };
    case Output.TimeWarning:
      return { event: "time-warning", timeLeft: value };
    case Output.TimeOver:
      return { event: "time-over" };
    case Output.Revoked:
      return { event: "revoked", ...explain(REVOKE_REASONS, value, bytes) };
    case Output.Inactive:
      return { event: "inactive" };
    case Output.AudioSsrc:
      return { event: "audio-ssrc", ssrc: value };
    case Output.SsrcCollision:
      return { event: "ssrc-collision" };
  }
}
