import { within } from "../core/errors.js";
import { type RadioConfig, radioShape } from "../core/radio-config.js";
import {
  type Check,
  type Checked,
  boolean,
  integer,
  list,
  oneOf,
  optional,
  path,
  record,
  refuse,
  text,
  withDefault,
} from "../core/schema.js";
import { CODEC_CHOICES, type CodecChoice } from "../media/codecs.js";
import { type Endpoint, endpoint, formatAddress, isMulticast } from "../net/address.js";
import { type FloorParameters, parseFmtp } from "../sdp/fmtp.js";
import {
  type EvdevButtonSettings,
  type GpioButtonSettings,
  type OutputLineSettings,
  type SoundSettings,
  buttonSettings,
  outputLineSettings,
  soundSettings,
} from "./devices/settings.js";
import { MODES, type Mode } from "./events.js";

type LineConfig = { chip?: string | number; line: number } & Partial<Omit<OutputLineSettings, "chip">>;
type ButtonConfig =
  | ({ type: "gpio" } & LineConfig & Partial<Omit<GpioButtonSettings, "chip">>)
  | ({ type: "evdev"; device: string; key: string | number } & Partial<Omit<EvdevButtonSettings, "key">>);
/** A name is "none", a path that ends in ".wav", or an ALSA device. */
type SoundConfig = string | { file: string } | Partial<SoundSettings>;

/** docs/handset.md gives the defaults. An address is "HOST:PORT", or "HOST:PORT/FLOORPORT". */
export interface HandsetConfig extends RadioConfig {
  group?: string;
  peers?: string[];
  server?: string;
  /** The path of a session description, in place of `group` or `server`, `fmtp` and the speech format. */
  sdp?: string;
  listen?: string;
  interface?: string;
  ttl?: number;
  mode?: Mode;
  originator?: boolean;
  /** What the server answered in `a=fmtp:MCPTT`. */
  fmtp?: string;
  keepAliveMs?: number;
  keyFile?: string;

  codec?: CodecChoice;
  payloadType?: number;
  octetAlign?: boolean;
  amrMode?: number;
  dtx?: boolean;
  framesPerPacket?: number;
  playoutDelayMs?: number;

  /** Samples, at 16 kHz, are played as a file would be. */
  microphone?: SoundConfig | Int16Array;
  speaker?: SoundConfig;
  tones?: boolean;
  button?: ButtonConfig;
  emergencyButton?: ButtonConfig;
  transmitLine?: LineConfig;
  receiveLight?: LineConfig;
}

const MOST_PEERS = 256;

function destination(multicast: boolean): Check<Endpoint> {
  const allowed = multicast ? 'a multicast address, such as "239.1.2.3:5004"' : 'one host; a group goes in "group"';
  return (value, key) => {
    const checked = endpoint()(value, key);
    return isMulticast(checked.host) === multicast ? checked : refuse(key, formatAddress(checked), allowed);
  };
}

const keepAlive: Check<number> = (value, key) => (value === 0 ? 0 : integer(1000, 3_600_000)(value, key));

const soundFile = record({ file: path });

function sound(value: unknown = "default", key: string): "none" | Checked<typeof soundFile> | SoundSettings {
  if (value === "none") return value;
  const given = typeof value !== "string" ? value : /\.wav$|^-$/i.test(value) ? { file: value } : { device: value };
  return (typeof given === "object" && given && "file" in given ? soundFile : soundSettings)(given, key);
}

function fmtp(value: unknown, key: string): FloorParameters {
  const parameters = text(0, 8192)(value, key);
  return within(key, () => parseFmtp(parameters));
}

export const handsetShape = {
  ...radioShape,
  group: optional(destination(true)),
  peers: withDefault(list(destination(false), MOST_PEERS), []),
  server: optional(destination(false)),
  sdp: optional(path),
  listen: optional(endpoint(0)),
  interface: optional(text(1, 64)),
  ttl: optional(integer(0, 255)),
  mode: optional(oneOf(MODES)),
  originator: withDefault(boolean, false),
  fmtp: optional(fmtp),
  keepAliveMs: withDefault(keepAlive, 15_000),
  keyFile: optional(path),

  codec: withDefault(oneOf(CODEC_CHOICES), "auto"),
  payloadType: optional(integer(96, 127)),
  octetAlign: optional(boolean),
  amrMode: optional(integer(0, 8)),
  dtx: optional(boolean),
  framesPerPacket: optional(integer(1, 12)),
  playoutDelayMs: optional(integer(0, 1000)),

  microphone: (value: unknown, key: string) => (value instanceof Int16Array ? value : sound(value, key)),
  speaker: (value: unknown, key: string) => {
    const checked = sound(value, key);
    const isStandardOutput = typeof checked === "object" && "file" in checked && checked.file === "-";
    return isStandardOutput ? refuse(key, value, 'an ALSA device, a WAV file or "none"') : checked;
  },
  tones: withDefault(boolean, true),
  button: optional(buttonSettings),
  emergencyButton: optional(buttonSettings),
  transmitLine: optional(outputLineSettings),
  receiveLight: optional(outputLineSettings),
} satisfies Record<keyof HandsetConfig, Check<unknown>>;

export const checkHandsetConfig = record(handsetShape);
export type HandsetSettings = Checked<typeof checkHandsetConfig>;
