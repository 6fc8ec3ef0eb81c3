import { CallType, SettingLimit, Status } from "../../abi";
import { CallSetting, MemberFlag, MemberSetting } from "../../server-abi";

export const CALL_SETTINGS = CallSetting.T9 + 1;

/** From CallSetting.T3 to CallSetting.C20 (11.1.3, 11.2.3). The rest start at 0. */
export const DEFAULTS = memory.data<u32>([
  3000, 4000, 30000, 4000, 30000, 30000, 1000, 1000, 1000, 10000, 5000, 10, 10, 3,
]);
export const DEFAULTS_SIZE = (CallSetting.C20 + 1) << 2;

/** Duration has 16 bits of seconds. */
export const LONGEST_TALK = 0xffff * 1000;

/** The timers that a setting of the same number gives the length of, then those that borrow one. */
export enum Timer {
  T3 = CallSetting.T3,
  T1 = CallSetting.T1,
  T2 = CallSetting.T2,
  T11 = CallSetting.T11,
  T12 = CallSetting.T12,
  T4 = CallSetting.T4,
  T7 = CallSetting.T7,
  T8 = CallSetting.T8,
  T20 = CallSetting.T20,
  Invite = CallSetting.InviteInterval,
  Warning,
  DualWarning,
  /** T8 of the overriding talker. */
  DualT8,
  /** The first T8 to expire among those who send media without permission. */
  MediaT8,
  /** Repeats a Floor Taken that is not acknowledged. */
  TakenAgain,
  /** Passes the next queued request up, after a switch to the non-controlling function. */
  HandOver,
  /** No later than the first timer of any talker of a multi-talker call. */
  Seats,
  /** Gives the next seat of a multi-talker call away, or clears it. */
  Arrange,
  /** Tells the next of those whom a cancellation concerns. */
  Notify,
  Count,
}

function within(value: u32, least: u32, most: u32): Status {
  return value >= least && value <= most ? Status.Ok : Status.OutOfRange;
}

export function checkCallSetting(key: CallSetting, value: u32): Status {
  if (u32(key) >= u32(CALL_SETTINGS)) return Status.UnknownSetting;
  if (key == CallSetting.T2 || key == CallSetting.T12) return within(value, 1, LONGEST_TALK);
  if (key == CallSetting.T9) return within(value, 0, SettingLimit.Timer);
  if (key <= CallSetting.TimeWarning) return within(value, u32(key != CallSetting.T3), SettingLimit.Timer);
  if (key <= CallSetting.C20) return within(value, 1, SettingLimit.Counter);
  return within(value, 0, key <= CallSetting.CombinedAck ? 2 : 1);
}

export function checkMemberSetting(key: MemberSetting, value: u32): Status {
  if (u32(key) > u32(MemberSetting.SendSsrc)) return Status.UnknownSetting;
  if (key == MemberSetting.Flags) return within(value, 0, (MemberFlag.ListenedTo << 1) - 1);
  if (key <= MemberSetting.GroupPriority) return within(value, 0, SettingLimit.Priority);
  return key <= MemberSetting.Hears ? within(value, 0, CallType.Emergency) : Status.Ok;
}
