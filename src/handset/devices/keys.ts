import { type Check, nearest, refuse } from "../../core/schema.js";
import { KEY_MAX } from "./evdev-abi.js";

const numbered = (stem: string, from: number, to: number): string =>
  Array.from({ length: to - from + 1 }, (_, index) => `${stem}${from + index}`).join(" ");

/** Runs of consecutive codes from linux/input-event-codes.h: the first code, the prefix and the names. */
const RUNS: [number, string, string][] = [
  [1, "KEY", "ESC 1 2 3 4 5 6 7 8 9 0 MINUS EQUAL BACKSPACE TAB Q W E R T Y U I O P LEFTBRACE RIGHTBRACE ENTER"],
  [29, "KEY", "LEFTCTRL A S D F G H J K L SEMICOLON APOSTROPHE GRAVE LEFTSHIFT BACKSLASH Z X C V B N M COMMA DOT"],
  [53, "KEY", `SLASH RIGHTSHIFT KPASTERISK LEFTALT SPACE CAPSLOCK ${numbered("F", 1, 10)} NUMLOCK SCROLLLOCK`],
  [71, "KEY", "KP7 KP8 KP9 KPMINUS KP4 KP5 KP6 KPPLUS KP1 KP2 KP3 KP0 KPDOT"],
  [87, "KEY", "F11 F12"],
  [96, "KEY", "KPENTER RIGHTCTRL KPSLASH SYSRQ RIGHTALT LINEFEED HOME UP PAGEUP LEFT RIGHT END DOWN PAGEDOWN INSERT"],
  [111, "KEY", "DELETE MACRO MUTE VOLUMEDOWN VOLUMEUP POWER KPEQUAL KPPLUSMINUS PAUSE"],
  [125, "KEY", "LEFTMETA RIGHTMETA COMPOSE STOP"],
  [138, "KEY", "HELP MENU CALC SETUP SLEEP WAKEUP"],
  [148, "KEY", "PROG1 PROG2"],
  [163, "KEY", "NEXTSONG PLAYPAUSE PREVIOUSSONG STOPCD RECORD REWIND PHONE"],
  [183, "KEY", numbered("F", 13, 24)],
  [200, "KEY", "PLAYCD PAUSECD PROG3 PROG4"],
  [212, "KEY", "CAMERA"],
  [226, "KEY", "MEDIA"],
  [248, "KEY", "MICMUTE"],
  [0x100, "BTN", numbered("", 0, 9)],
  [0x110, "BTN", "LEFT RIGHT MIDDLE SIDE EXTRA FORWARD BACK TASK"],
  [0x120, "BTN", "TRIGGER THUMB THUMB2 TOP TOP2 PINKIE BASE"],
  [0x130, "BTN", "SOUTH EAST C NORTH WEST Z TL TR TL2 TR2 SELECT START MODE"],
  [0x246, "KEY", "VOICECOMMAND ASSISTANT"],
  [0x2c0, "BTN", numbered("TRIGGER_HAPPY", 1, 40)],
];

export const KEY_CODES = new Map<string, number>(
  RUNS.flatMap(([first, prefix, names]) =>
    names.split(" ").map((name, index) => [`${prefix}_${name}`, first + index] as const),
  ),
);

export function keyName(code: number): string {
  return [...KEY_CODES].find((entry) => entry[1] === code)?.[0] ?? String(code);
}

/** A key's code, or its name in either case, with or without "KEY_". */
export const keyCode: Check<number> = (value, key) => {
  if (typeof value === "number" && Number.isInteger(value) && value >= 1 && value <= KEY_MAX) return value;
  const typed = typeof value === "string" ? value.trim().toUpperCase() : "F13";
  const name = /^(KEY|BTN)_/.test(typed) ? typed : `KEY_${typed}`;
  return (
    (typeof value === "string" ? KEY_CODES.get(name) : undefined) ??
    refuse(key, value, `a code from 1 to ${KEY_MAX}, or a name such as "${nearest(name, [...KEY_CODES.keys()])}"`)
  );
};
