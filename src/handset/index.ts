import type { Handset, HandsetOptions } from "./api.js";
import { openHandset } from "./handset.js";
import { type HandsetConfig, checkHandsetConfig } from "./settings/schema.js";

/** Rejects with an InputError that names the wrong setting, or the device that would not open. */
export async function startHandset(config: HandsetConfig, options: HandsetOptions = {}): Promise<Handset> {
  return openHandset(checkHandsetConfig(config, ""), options);
}
