// Finds a GPIO chip by its path or its label, and the version of the interface that the kernel speaks.
import { closeSync, constants, existsSync, readdirSync } from "node:fs";
import { InputError } from "../../core/errors.js";
import { CHIP_INFO, GET_CHIP_INFO, type GpioVersion, nameAt } from "./gpio-abi.js";
import { version1 } from "./gpio-v1.js";
import { version2 } from "./gpio-v2.js";
import { errorCode, ioctl, openDevice } from "./system.js";

export interface Chip {
  fd: number;
  label: string;
  lines: number;
}

const PERMISSION_REMEDY = `add this user to the group that owns it (often "gpio"), or add a udev rule`;

/** Throws if the chip has gone. */
export function askChip(fd: number): Chip {
  const info = ioctl(fd, GET_CHIP_INFO, Buffer.alloc(CHIP_INFO.size));
  return { fd, label: nameAt(info, CHIP_INFO.label), lines: info.readUInt32LE(CHIP_INFO.lines) };
}

function openPath(path: string, whereElse: () => string): Chip {
  const fd = openDevice(path, constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY, (code) =>
    code === "EACCES" ? PERMISSION_REMEDY : whereElse(),
  );
  try {
    return askChip(fd);
  } catch (error) {
    closeSync(fd);
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} is not a GPIO chip; ${whereElse()}`, { cause: error });
  }
}

/** Each chip's label, or why it cannot be read. */
function listChips(): { path: string; label?: string; fault?: string }[] {
  const names = existsSync("/dev") ? readdirSync("/dev").filter((name) => name.startsWith("gpiochip")) : [];
  return names.map((name) => {
    const path = `/dev/${name}`;
    try {
      const { fd, label } = openPath(path, () => "reconnect it");
      closeSync(fd);
      return { path, label };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { path, fault: error.message };
    }
  });
}

export function chipsHere(): string {
  const chips = listChips().map(({ path, label, fault }) => `${path} (${fault ?? `label "${label}"`})`);
  return `this machine has ${chips.join(", ") || "no GPIO chip"}`;
}

function pathOf(name: string): string {
  if (name.startsWith("/dev/")) return name;
  const paths = listChips().flatMap(({ path, label }) => (label === name ? path : []));
  // A guess could key the wrong transmitter.
  if (paths.length > 1) throw new InputError(`"${name}" is the label of ${paths.join(" and ")}; give a path`);
  if (paths.length === 0 && !existsSync(name)) {
    throw new InputError(`no GPIO chip has the label or path "${name}"; ${chipsHere()}`);
  }
  return paths[0] ?? name;
}

export function openChip(name: string): Chip {
  return openPath(pathOf(name), chipsHere);
}

/** The kernel is asked, since vendors add version 2 to older ones. A call that it does not know is "invalid". */
export function versionOf({ fd }: Chip): GpioVersion {
  try {
    version2.holder(fd, 0);
    return version2;
  } catch (error) {
    if (errorCode(error) === "EINVAL" || errorCode(error) === "ENOTTY") return version1;
    throw error;
  }
}
