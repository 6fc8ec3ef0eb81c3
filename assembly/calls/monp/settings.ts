import { SettingLimit, Status } from "../../abi";
import { MonpSetting } from "../../monp-abi";

export const SETTING_COUNT = MonpSetting.TrustsClock + 1;

/** In the order of MonpSetting. The rest start as 0. */
// prettier-ignore
export const DEFAULTS = memory.data<u32>([
  150, 10000, 40, 30000, 30000, 65535000, // TFG1 to TFG6
  1000, 1000, 255000, 255000, // TFG11 to TFG14
  300000, 3000, 30000, // TFB1 to TFB3
  40, 30000, 40, 40, 255000, 40, 1000, 180000, 30000, // TFP1 to TFP9
  30000, 5000, // TFE1, TFE2
  5, 5, 3, 3, 3, 3, // CFG11, CFG12, CFP1, CFP3, CFP4, CFP6
]);
export const DEFAULTS_SIZE = MonpSetting.Standard << 2;

export function checkSetting(key: MonpSetting, value: u32): Status {
  if (u32(key) >= u32(SETTING_COUNT)) return Status.UnknownSetting;
  let most: u32 = key < MonpSetting.Cfg11 ? SettingLimit.Timer : SettingLimit.Counter;
  if (key == MonpSetting.Tfg2) most = u16.MAX_VALUE;
  const fits = key < MonpSetting.Standard ? value - 1 < most : value <= 1;
  return fits ? Status.Ok : Status.OutOfRange;
}
