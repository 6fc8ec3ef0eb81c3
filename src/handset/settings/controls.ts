// The settings of buttons, lines and sound.

import { InputError } from "../../core/errors.js";
import {
  type Checked,
  boolean,
  object,
  oneOf,
  optional,
  path,
  record,
  refuse,
  withDefault,
} from "../../core/schema.js";
import {
  type ButtonSettings,
  type EvdevButtonSettings,
  type GpioButtonSettings,
  type MicrophoneSettings,
  type OutputLineSettings,
  type SoundSettings,
  buttonSettings,
  microphoneSettings,
  soundSettings,
} from "../devices/settings.js";
import { channelName } from "./channel.js";

const BUTTON_JOBS = ["talk", "emergency", "select"] as const;

export type LineConfig = { chip?: string | number; line: number } & Partial<Omit<OutputLineSettings, "chip">>;
export type ButtonConfig =
  | ({ type: "gpio" } & LineConfig & Partial<Omit<GpioButtonSettings, "chip">>)
  | ({ type: "evdev"; device: string; key: string | number } & Partial<Omit<EvdevButtonSettings, "key">>);
/** A name is "none", a path that ends in ".wav", or an ALSA device. */
export type SoundConfig<Card> = string | { file: string } | Partial<Card>;

export interface ButtonJob {
  does: (typeof BUTTON_JOBS)[number];
  /** The channel to talk on, or to select. */
  channel?: string;
  /** One press starts a turn, and the next ends it. */
  latching: boolean;
}

export type Control = ButtonJob & { wiring: ButtonSettings };

const buttonJob = record({
  does: withDefault(oneOf(BUTTON_JOBS), "talk"),
  channel: optional(channelName),
  latching: withDefault(boolean, false),
});

/** An entry of `buttons`: a button's wiring and its job, side by side. */
export function control(value: unknown, key: string): Control {
  const { does, channel, latching, ...wiring } = object(value, key);
  const job = buttonJob({ does, channel, latching }, key);
  if (job.latching && job.does !== "talk") throw new InputError(`${key}: only a button that talks can latch`);
  if (job.channel && job.does === "emergency") throw new InputError(`${key}: an emergency is for all channels`);
  return { ...job, wiring: buttonSettings(wiring, key) };
}

/** Each button, with the setting that it comes from. */
export function controlsOf(settings: {
  button?: ButtonSettings;
  emergencyButton?: ButtonSettings;
  buttons: Control[];
}): (Control & { setting: string })[] {
  const plain = (setting: "button" | "emergencyButton", does: ButtonJob["does"]): (Control & { setting: string })[] => {
    const wiring = settings[setting];
    return wiring ? [{ setting, does, latching: false, wiring }] : [];
  };
  const listed = settings.buttons.map((each, index) => ({ ...each, setting: `buttons[${index}]` }));
  return [...plain("button", "talk"), ...plain("emergencyButton", "emergency"), ...listed];
}

const soundFile = record({ file: path });
type Sound<Card> = "none" | Checked<typeof soundFile> | Card;

function sound<Card>(
  value: unknown = "default",
  key: string,
  card: (value: unknown, key: string) => Card,
): Sound<Card> {
  if (value === "none") return value;
  const given = typeof value !== "string" ? value : /\.wav$|^-$/i.test(value) ? { file: value } : { device: value };
  return (typeof given === "object" && given && "file" in given ? soundFile : card)(given, key);
}

export function microphone(value: unknown, key: string): Sound<MicrophoneSettings> | Int16Array {
  return value instanceof Int16Array ? value : sound(value, key, microphoneSettings);
}

export function speaker(value: unknown, key: string): Sound<SoundSettings> {
  const checked = sound(value, key, soundSettings);
  const isStandardOutput = typeof checked === "object" && "file" in checked && checked.file === "-";
  return isStandardOutput ? refuse(key, value, 'an ALSA device, a WAV file or "none"') : checked;
}
