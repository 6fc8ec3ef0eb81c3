import { MonpCallType, MonpKind, MonpSetting, MonpType } from "../../../assembly/monp-abi";
import { Bench, Draft, EPOCH, OUR_ID } from "./bench";

export const JOINED = "in-call, call 7 of bob, use theirs, by bob, normal, start floor";

export const announcement = (callId: i32 = OUR_ID): Draft => new Draft(MonpType.Announcement, callId);

export function emergency(changer: string = "bob", time: i64 = EPOCH): Draft {
  return announcement().of(MonpCallType.Emergency).changed(changer, time);
}

export function end(changer: string, time: i64, type: MonpType = MonpType.EmergencyEnd): Draft {
  return new Draft(type).changed(changer, time);
}

export const idle = (isStandard: bool = true): Bench => new Bench(MonpKind.Group, isStandard);

export function probing(isStandard: bool = true): Bench {
  const group = idle(isStandard);
  group.call();
  return group;
}

export function inCall(isStandard: bool = true, type: MonpCallType = MonpCallType.Basic): Bench {
  const group = idle(isStandard);
  group.hear(announcement().of(type));
  return group;
}

export function ringing(isStandard: bool = true): Bench {
  const group = idle(isStandard).set(MonpSetting.MustAnswer);
  group.hear(announcement());
  return group;
}

export function ignoring(isStandard: bool = true, type: MonpCallType = MonpCallType.Basic): Bench {
  const group = inCall(isStandard, type);
  group.leave();
  return group;
}
