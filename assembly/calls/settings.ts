import { SettingLimit, Status } from "../abi";
import { MachineSetting, ReasonCode } from "../calls-abi";

export const TIMER_COUNT = MachineSetting.Linger + 1;
export const SETTING_COUNT = MachineSetting.Listeners + 1;

/** In the order of MachineSetting. The rest start as 0. */
// prettier-ignore
export const DEFAULTS = memory.data<u32>([
  2000, 2000, 30000, 500, 200, // T55, T56, T15, T16, T17
  300, 1200, 2000, 1000, // SpeechGap, Silence, Distrust, Linger
  3, 3, 3, // C55, C56, C17
]);
export const DEFAULTS_SIZE = MachineSetting.Answer << 2;

export function checkSetting(key: MachineSetting, value: u32): Status {
  if (u32(key) >= u32(SETTING_COUNT)) return Status.UnknownSetting;
  let fits = true;
  if (key < TIMER_COUNT) fits = value - 1 < u32(SettingLimit.Timer);
  else if (key < MachineSetting.Answer) fits = value - 1 < u32(SettingLimit.Counter);
  else if (key == MachineSetting.Answer) fits = value <= u32(ReasonCode.NotDecrypted);
  else if (key == MachineSetting.Standard) fits = value <= 1;
  return fits ? Status.Ok : Status.OutOfRange;
}
