import { closeSync, constants, existsSync, readFileSync, readdirSync } from "node:fs";
import { InputError } from "../../core/errors.js";
import type { Contact } from "./debounce.js";
import * as abi from "./evdev-abi.js";
import { keyName } from "./keys.js";
import type { EvdevButtonSettings } from "./settings.js";
import { deviceFault, errorCode, ioctl, openDevice, readReady, watchReadable } from "./system.js";

const WHERE_TO_LOOK = "/proc/bus/input/devices lists the devices, and /dev/input/by-id has names that do not change";
const KEYS_TO_SUGGEST = 8;
const INPUT_CLASS = "/sys/class/input";

const keyBitmap = (fd: number, request: number): Buffer => ioctl(fd, request, Buffer.alloc(abi.KEY_BITMAP_SIZE));

function checkKey(fd: number, { device, key }: EvdevButtonSettings): void {
  let bitmap: Buffer;
  try {
    bitmap = keyBitmap(fd, abi.GET_KEYS_PRESENT);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${device} is not an evdev device; ${WHERE_TO_LOOK}`, { cause: error });
  }
  if (abi.hasKey(bitmap, key)) return;
  const present = [...Array(abi.KEY_MAX + 1).keys()].filter((code) => abi.hasKey(bitmap, code)).map(keyName);
  const others = present.length > KEYS_TO_SUGGEST ? ` and ${present.length - KEYS_TO_SUGGEST} more` : "";
  const found = present.slice(0, KEYS_TO_SUGGEST).join(", ") || "no keys at all";
  throw new InputError(`${device} has no key ${keyName(key)}; it has ${found}${others}`);
}

function openInput(path: string): number {
  return openDevice(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY, (code) =>
    code === "EACCES" ? `add this user to the group "input", or add a udev rule` : WHERE_TO_LOOK,
  );
}

function isNamed(node: string, name: string): boolean {
  try {
    return readFileSync(`${INPUT_CLASS}/${node}/device/name`, "utf8").trim() === name.trim();
  } catch {
    return false; // It has just been unplugged.
  }
}

function offersKey(path: string, key: number): boolean {
  const fd = openInput(path);
  try {
    return abi.hasKey(keyBitmap(fd, abi.GET_KEYS_PRESENT), key);
  } catch (error) {
    throw deviceFault(`use ${path}`, error);
  } finally {
    closeSync(fd);
  }
}

/** A name finds a device that has come back under another number, on a system without udev too. */
function findDevice({ device, key }: EvdevButtonSettings): string {
  if (device.startsWith("/") || existsSync(device)) return device;
  const nodes = existsSync(INPUT_CLASS) ? readdirSync(INPUT_CLASS).filter((node) => node.startsWith("event")) : [];
  const named = nodes.filter((node) => isNamed(node, device)).map((node) => `/dev/input/${node}`);
  // One headset may be several devices of one name.
  const fitting = named.filter((path) => offersKey(path, key));
  if (fitting.length > 1) throw new InputError(`"${device}" is the name of ${fitting.join(" and ")}; give a path`);
  const path = fitting[0] ?? named[0];
  if (path === undefined) throw new InputError(`no input device is named "${device}"; ${WHERE_TO_LOOK}`);
  return path;
}

function openKey(settings: EvdevButtonSettings): number {
  const fd = openInput(findDevice(settings));
  try {
    checkKey(fd, settings);
    // The grab is tried even when it is not wanted: under another program's grab, no event would ever reach us.
    ioctl(fd, abi.GRAB, 1);
    if (!settings.grab) ioctl(fd, abi.GRAB, 0);
    return fd;
  } catch (error) {
    closeSync(fd);
    const remedy = errorCode(error) === "EBUSY" ? `another reader has grabbed it: stop that one` : undefined;
    throw deviceFault(`use ${settings.device}`, error, remedy);
  }
}

export function openEvdevContact(settings: EvdevButtonSettings): Contact {
  const { device, key, activeLow } = settings;
  const fd = openKey(settings);
  const size = abi.eventSize(process.arch);
  const reader = new abi.KeyReader(key, size);
  const buffer = Buffer.alloc(64 * size);
  const level = (): boolean => abi.hasKey(keyBitmap(fd, abi.GET_KEYS_DOWN), key) !== activeLow;
  let unwatch: (() => void) | undefined;
  return {
    level,
    edges() {
      const changes: (boolean | "lost")[] = [];
      readReady(fd, buffer, (bytes) => changes.push(...reader.read(bytes)));
      // The level is newer than every event that has been read, so it replaces those after the loss.
      const lost = changes.indexOf("lost");
      const levels = changes.slice(0, lost < 0 ? undefined : lost).map((down) => down !== activeLow);
      return lost < 0 ? levels : [...levels, level()];
    },
    check: () => void keyBitmap(fd, abi.GET_KEYS_PRESENT),
    watch: (ready) => (unwatch = watchReadable(fd, ready)),
    explain: (error) => deviceFault(`read ${device}`, error, "reconnect it"),
    close() {
      unwatch?.();
      closeSync(fd);
    },
  };
}
