import { CallKind, Setting, SettingLimit, Status } from "../abi";

/** The extensions' timers. They follow the standard's, whose numbers are the keys of their settings. */
export enum Timer {
  Challenge = Setting.C201,
  Watch,
  NewTalker,
  Witness,
  Enquiry,
  EarlyRepeat,
}

export const TIMER_COUNT = Timer.EarlyRepeat + 1;
export const SETTING_COUNT = Setting.Ssrc + 1;

// prettier-ignore
export const DEFAULTS = memory.data<u32>([
  40, 4000, 80, 80, 27000, 3000, 600000, 3000, // T201, T203 to T207, T230, T233
  1000, 1000, 4000, 1000, 2000,                // T100, T101, T103, T104, T132
  100, 300, 720,                               // T901 to T903
  3, 3, 4, 3, 3, 3,                            // C201, C204, C205, C100, C101, C104
  0, 255, CallKind.Group, 0, 0,                // Priority, PreemptivePriority, CallKind, Standard, Ssrc
]);

function highest(key: Setting): u32 {
  if (key < Setting.C201) return SettingLimit.Timer;
  if (key < Setting.Priority) return SettingLimit.Counter;
  if (key == Setting.CallKind) return CallKind.Broadcast;
  if (key == Setting.Standard) return 1;
  return key == Setting.Ssrc ? u32.MAX_VALUE : SettingLimit.Priority;
}

export function checkSetting(key: Setting, value: u32): Status {
  if (u32(key) >= u32(SETTING_COUNT)) return Status.UnknownSetting;
  return value > highest(key) || (value == 0 && key < Setting.Priority) ? Status.OutOfRange : Status.Ok;
}
