// The flags of `hil` that choose the device.

import { integer } from "../core/schema.js";
import { EmulatedBoard } from "../lab/board/emulated.js";
import { openSerialBoard } from "../lab/board/serial.js";
import { boardDevice } from "../lab/hil/board-device.js";
import type { OpenDevice } from "../lab/hil/device.js";
import { withButtonCommands } from "../lab/hil/shell.js";
import { udpDevice } from "../lab/hil/udp-device.js";
import { endpoint, isMulticast } from "../net/address.js";
import { type Parsed, UsageError } from "./command.js";

export const deviceHelp = `
  --device DEVICE    qemu          the firmware on an emulated board (the default)
                     serial:PATH   the firmware on a board at a serial port
                     udp:ADDRESS   any radio, or its multicast group: HOST:PORT, or HOST:PORT/FLOORPORT
  --press COMMAND    presses the button, in place of the device's own way
  --release COMMAND  lets it go
  --image FILE       qemu: the firmware to run, built in the kit of "mcptt sdk"; in a clone, that of "npm run firmware", as .elf or .bin, for the LM3S6965 or the STM32F405
  --baud N           serial: the port's speed
  --listen ADDRESS   udp: where the radio sends to, unless that is the group
  --interface NAME   udp: the interface to reach the group by
  --start COMMAND    udp: starts the radio for each scenario, with the settings in the file $MCPTT_CONFIG.
                     Without --press, its standard input gets the lines "down" and "up"`;

const string = { type: "string" } as const;

// prettier-ignore
export const deviceFlags = {
  device: { type: "string", default: "qemu" }, press: string, release: string,
  image: string, baud: string, listen: string, interface: string, start: string,
} as const;

type Values = Parsed<typeof deviceFlags>["values"];

const OWNERS = { image: "qemu", baud: "serial", listen: "udp", interface: "udp", start: "udp" } as const;

/** A flag's text as a number, or as it is for the check to refuse. */
export const numeric = (text: string): number | string => (/^\d+$/.test(text) ? Number(text) : text);

function overUdp(place: string, { listen, interface: through, start, press }: Values): OpenDevice {
  const address = endpoint()(place, "--device");
  if (listen === undefined && !isMulticast(address.host)) {
    throw new UsageError("--listen is missing: the address that the radio sends to");
  }
  if (start === undefined && press === undefined) {
    throw new UsageError("nothing can press the radio's button: give --press and --release, or --start");
  }
  const local = listen === undefined ? undefined : endpoint()(listen, "--listen");
  return udpDevice({ address, listen: local, interface: through, start });
}

function plainDevice(values: Values): OpenDevice {
  const [, kind, place = ""] = /^(qemu$|serial(?=:.)|udp(?=:.)):?(.*)/s.exec(values.device) ?? [];
  if (!kind) throw new UsageError(`--device is "${values.device}", but must be qemu, serial:PATH or udp:ADDRESS`);
  for (const [flag, owner] of Object.entries(OWNERS)) {
    if (flag in values && owner !== kind) throw new UsageError(`--${flag} is only for a ${owner} device`);
  }
  if (kind === "udp") return overUdp(place, values);
  if (kind === "qemu") return boardDevice(() => EmulatedBoard.start({ image: values.image }));
  const baud = values.baud === undefined ? undefined : integer(50, 12_000_000)(numeric(values.baud), "--baud");
  return boardDevice(() => openSerialBoard(place, baud));
}

export function chooseDevice(values: Values): OpenDevice {
  const { press, release } = values;
  if ((press === undefined) !== (release === undefined)) throw new UsageError("--press and --release go together");
  const device = plainDevice(values);
  return press === undefined || release === undefined ? device : withButtonCommands(device, { press, release });
}
