import { Input, MessageType, Setting } from "../abi";
import { Timer } from "./settings";

export const FIRST_MESSAGE = Input.Media + 1;
export const FIRST_TIMER = FIRST_MESSAGE + 16;

/** Inputs, messages and timers in one range, so that each state is one `switch`. */
export enum On {
  CallType = Input.CallType,
  PttDown = Input.PttDown,
  PttUp = Input.PttUp,
  AcceptGrant = Input.AcceptGrant,
  CancelRequest = Input.CancelRequest,
  AskQueuePosition = Input.AskQueuePosition,
  MediaSent = Input.MediaSent,
  Media = Input.Media,

  Request = FIRST_MESSAGE + MessageType.Request,
  Granted = FIRST_MESSAGE + MessageType.Granted,
  Taken = FIRST_MESSAGE + MessageType.Taken,
  Deny = FIRST_MESSAGE + MessageType.Deny,
  Release = FIRST_MESSAGE + MessageType.Release,
  Idle = FIRST_MESSAGE + MessageType.Idle,
  Revoke = FIRST_MESSAGE + MessageType.Revoke,
  PositionRequest = FIRST_MESSAGE + MessageType.QueuePositionRequest,
  PositionInfo = FIRST_MESSAGE + MessageType.QueuePositionInfo,
  QueuedRequests = FIRST_MESSAGE + MessageType.QueuedRequests,
  ReleaseMultiTalker = FIRST_MESSAGE + MessageType.ReleaseMultiTalker,

  T201 = FIRST_TIMER + Setting.T201,
  T203 = FIRST_TIMER + Setting.T203,
  T204 = FIRST_TIMER + Setting.T204,
  T205 = FIRST_TIMER + Setting.T205,
  T206 = FIRST_TIMER + Setting.T206,
  T207 = FIRST_TIMER + Setting.T207,
  T230 = FIRST_TIMER + Setting.T230,
  T233 = FIRST_TIMER + Setting.T233,
  T100 = FIRST_TIMER + Setting.T100,
  T101 = FIRST_TIMER + Setting.T101,
  T103 = FIRST_TIMER + Setting.T103,
  T104 = FIRST_TIMER + Setting.T104,
  T132 = FIRST_TIMER + Setting.T132,

  ChallengeDue = FIRST_TIMER + Timer.Challenge,
  WatchDue = FIRST_TIMER + Timer.Watch,
  NewTalkerDue = FIRST_TIMER + Timer.NewTalker,
  WitnessDue = FIRST_TIMER + Timer.Witness,
  EnquiryDue = FIRST_TIMER + Timer.Enquiry,
  EarlyRepeatDue = FIRST_TIMER + Timer.EarlyRepeat,
}

/** Whether the trigger is media or a message from someone. */
@inline export function isHeard(on: On): bool {
  return on >= On.Media && on < FIRST_TIMER;
}
