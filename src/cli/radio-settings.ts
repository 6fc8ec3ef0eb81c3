// The flags and the file that `radio` and `doctor` share.

import { dirname, isAbsolute, join } from "node:path";
import { within } from "../core/errors.js";
import { object, record, refuse } from "../core/schema.js";
import { type HandsetSettings, checkHandsetConfig, handsetShape } from "../handset/settings/schema.js";
import { fileName } from "../input/files.js";
import { parseJson, readRadioFile } from "../input/json.js";
import { LOOKS_LIKE_A_KEY } from "../media/srtp/key-file.js";
import { type Parsed, UsageError } from "./command.js";

export const settingsHelp = `
  --config FILE            settings as JSON; flags override them
  --user-id URI            who this radio is, such as sip:engine-1@fire.example
  --priority N             0 to 255
  --call-type TYPE         normal, imminent-peril or emergency
  --ssrc N                 random by default
  --originator             start the call, with the floor
  --standard               only the standard's transitions

An ADDRESS is HOST:PORT, or HOST:PORT/FLOORPORT if floor control has its own port. A port alone is on loopback.
  --group ADDRESS          off the network: a multicast group
  --interface NAME         the interface to reach it by
  --peer ADDRESS           off the network: another radio; repeat it for each
  --server ADDRESS         on the network: the floor control server
  --fmtp TEXT              what the server answered, such as "mc_queueing;mc_priority=5"
  --sdp FILE               a group's announcement, or a server's answer
  --pre-established        the way to the server is a session: wait for a call
  --listen ADDRESS         where the peers or the server reach this radio
  --mode MODE              with both: off-network, on-network, or auto for the server while it answers
  --key-file FILE          protect packets with these keys; a changed file is taken at once
  --channel NAME           which of the file's "channels" to select at the start

  --codec NAME             auto, amr-wb or opus
  --microphone SOURCE      an ALSA device, FILE.wav or none
  --speaker SINK           an ALSA device, FILE.wav or none
  --button BUTTON          gpio:LINE, gpio:CHIP:LINE or evdev:DEVICE:KEY
  --emergency-button BUTTON
  --transmit-line LINE     LINE or CHIP:LINE
  --receive-light LINE
  --on-failure POLICY      when a device is lost: exit, or recover and go on
  --set KEY=VALUE          any other setting, such as timers.T201=60 or button.activeLow=false`;

const string = { type: "string" } as const;
const boolean = { type: "boolean" } as const;
const repeated = { type: "string", multiple: true } as const;

// prettier-ignore
export const settingsFlags = {
  config: string, set: repeated,
  "user-id": string, priority: string, "call-type": string, ssrc: string, originator: boolean, standard: boolean,
  group: string, interface: string, peer: repeated, server: string, fmtp: string, sdp: string, listen: string,
  "pre-established": boolean, mode: string, channel: string, "on-failure": string,
  "key-file": string, codec: string, microphone: string, speaker: string,
  button: string, "emergency-button": string, "transmit-line": string, "receive-light": string,
} as const;

type Settings = Record<string, unknown>;
type Key = keyof typeof handsetShape;

const number = (text = ""): number | string => (/^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : text);

function line(text: string): Settings {
  const [, chip, offset] = /^(?:gpio:)?(?:(.*):)?(.*)$/s.exec(text) ?? [];
  return { chip, line: number(offset) };
}

function button(text: string, flag: string): Settings {
  if (text.startsWith("gpio:")) return { type: "gpio", ...line(text) };
  const [, device, key] = /^evdev:(.*):(.*)$/s.exec(text) ?? refuse(flag, text, "gpio:LINE or evdev:DEVICE:KEY");
  return { type: "evdev", device, key: number(key) };
}

const READERS: Partial<Record<Key, (text: string, flag: string) => unknown>> = {
  priority: number,
  ssrc: number,
  button,
  emergencyButton: button,
  transmitLine: line,
  receiveLight: line,
};

function readFlags(values: Settings): Settings {
  const settings: Settings = {};
  for (const [name, given] of Object.entries(values)) {
    if (!(name in settingsFlags) || name === "config" || name === "set") continue;
    const key = (name === "peer" ? "peers" : name.replace(/-(.)/g, (_, letter) => letter.toUpperCase())) as Key;
    settings[key] = READERS[key]?.(given as string, `--${name}`) ?? given;
    handsetShape[key](settings[key], `--${name}`);
  }
  return settings;
}

function assign(settings: Settings, assignment: string): Settings {
  const [, key, inner, text] = /^(\w+)(?:\.(\w+))?=(.*)$/s.exec(assignment) ?? [];
  if (!key || text === undefined) throw new UsageError("--set takes KEY=VALUE, such as timers.T201=60");
  const value = /^([[{"]|(true|false|-?\d+(\.\d+)?)$)/.test(text) ? within(key, () => parseJson(text)) : text;
  const outer = typeof settings[key] === "string" ? { device: settings[key] } : (settings[key] ?? {});
  return { ...settings, [key]: inner ? { ...object(outer, key), [inner]: value } : value };
}

/** Checks the keys that are given, and asks for no others: a flag may yet bring them. */
const checkGiven = record(
  Object.fromEntries(
    Object.entries(handsetShape).map(([name, check]) => [
      name,
      (value: unknown, key: string) => (value === undefined ? value : check(value, key)),
    ]),
  ),
);

/** A path in a file starts from the file's folder, wherever the radio is started. */
async function readFile(path: string): Promise<Settings> {
  const beside = (name: string): string => (isAbsolute(name) || name === "-" ? name : join(dirname(path), name));
  function withChannelPaths(given: unknown): Settings {
    const settings = { ...object(given, "") };
    const { sdp, keyFile } = settings;
    if (typeof sdp === "string") settings.sdp = beside(sdp);
    if (typeof keyFile === "string" && !LOOKS_LIKE_A_KEY.test(keyFile)) settings.keyFile = beside(keyFile);
    return settings;
  }
  return readRadioFile(path, (value) => {
    const checked = checkGiven(value, "") as Partial<HandsetSettings>;
    const settings = withChannelPaths(value);
    if (Array.isArray(settings.channels)) settings.channels = settings.channels.map(withChannelPaths);
    if (settings.privateCalls) settings.privateCalls = withChannelPaths(settings.privateCalls);
    for (const key of ["microphone", "speaker"] as const) {
      const sound = checked[key];
      if (typeof sound === "object" && "file" in sound) settings[key] = { file: beside(sound.file) };
    }
    return settings;
  });
}

type Values = Parsed<typeof settingsFlags>["values"];

/** The file's settings, under those of the flags. Some that a radio needs may be missing. */
export async function readGivenSettings(values: Values): Promise<Settings> {
  const { config, set = [] } = values;
  return set.reduce(assign, { ...(config === undefined ? {} : await readFile(config)), ...readFlags(values) });
}

export async function readSettings(values: Values): Promise<HandsetSettings> {
  const { config } = values;
  const given = await readGivenSettings(values);
  if (given.userId === undefined) {
    const place = config === undefined ? "" : `, or "userId" in ${fileName(config)}`;
    throw new UsageError(`the radio needs a name: give --user-id${place}`);
  }
  return checkHandsetConfig(given, "");
}
