import { type RadioConfig, radioShape } from "../../core/radio-config.js";
import {
  type Check,
  type Checked,
  boolean,
  integer,
  list,
  oneOf,
  optional,
  record,
  withDefault,
} from "../../core/schema.js";
import { type PrivateCallOptions, privateCalls } from "../calls/settings.js";
import {
  type MicrophoneSettings,
  type SoundSettings,
  buttonSettings,
  outputLineSettings,
} from "../devices/settings.js";
import { FAILURE_POLICIES, type FailurePolicy } from "../health/supervisor.js";
import { type ChannelConfig, channelName, channelShape, listedChannel } from "./channel.js";
import {
  type ButtonConfig,
  type ButtonJob,
  type LineConfig,
  type SoundConfig,
  control,
  microphone,
  speaker,
} from "./controls.js";

/** docs/radio/handset.md gives the defaults. */
export interface HandsetConfig extends RadioConfig, ChannelConfig {
  /** Talk groups, which are all scanned. The top level then holds only their defaults. */
  channels?: (ChannelConfig & { name: string; scanPriority?: number })[];
  /** The one that is selected at the start. */
  channel?: string;
  talkBackMs?: number;
  privateCalls?: PrivateCallOptions;
  onFailure?: FailurePolicy;

  /** Samples, at 16 kHz, are played as a file would be. */
  microphone?: SoundConfig<MicrophoneSettings> | Int16Array;
  speaker?: SoundConfig<SoundSettings>;
  tones?: boolean;
  button?: ButtonConfig;
  emergencyButton?: ButtonConfig;
  buttons?: (ButtonConfig & Partial<ButtonJob>)[];
  transmitLine?: LineConfig;
  receiveLight?: LineConfig;
}

export const MOST_CHANNELS = 64;
const MOST_BUTTONS = 64;

export const handsetShape = {
  ...radioShape,
  ...channelShape,
  channels: optional(list(listedChannel, MOST_CHANNELS)),
  channel: optional(channelName),
  talkBackMs: withDefault(integer(0, 60_000), 4000),
  privateCalls: optional(privateCalls),
  onFailure: withDefault(oneOf(FAILURE_POLICIES), "exit"),

  microphone,
  speaker,
  tones: withDefault(boolean, true),
  button: optional(buttonSettings),
  emergencyButton: optional(buttonSettings),
  buttons: withDefault(list(control, MOST_BUTTONS), []),
  transmitLine: optional(outputLineSettings),
  receiveLight: optional(outputLineSettings),
} satisfies Record<keyof HandsetConfig, Check<unknown>>;

export const checkHandsetConfig = record(handsetShape);
export type HandsetSettings = Checked<typeof checkHandsetConfig>;
