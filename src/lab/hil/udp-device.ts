// Any radio on a network as the device. It has no transmit line, so the rig goes by its RTP.

import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { InputError } from "../../core/errors.js";
import { isRtcp } from "../../media/rtp.js";
import type { Endpoint } from "../../net/address.js";
import { type Channel, openChannel } from "../../net/channel.js";
import type { OpenDevice } from "./device.js";
import { type Program, startRadio } from "./shell.js";

export interface UdpOptions {
  /** The radio, or its multicast group. */
  address: Endpoint;
  /** Where the radio sends to, unless that is the group. */
  listen?: Endpoint;
  interface?: string;
  /** Starts the radio, which then takes "down" and "up" on its standard input. */
  start?: string;
}

export function udpDevice({ address, listen, interface: through, start }: UdpOptions): OpenDevice {
  return async (config, call, listener, signal) => {
    const channels: Channel[] = [];
    let program: Program | undefined;
    let folder: string | undefined;

    async function open(key: "port" | "floorPort"): Promise<Channel> {
      const on = ({ host, [key]: port }: Endpoint): { host: string; port: number } => ({ host, port });
      const options = { to: [on(address)], listen: listen && on(listen), interface: through };
      channels.push(await openChannel(options, { datagram: listener.datagram, fault: listener.lost }));
      return channels.at(-1) as Channel;
    }

    async function close(): Promise<void> {
      await program?.stop();
      for (const channel of channels) channel.close();
      if (folder) await rm(folder, { recursive: true, force: true });
    }

    try {
      const speech = await open("port");
      const isShared = (listen ?? address).floorPort === (listen ?? address).port;
      const floor = isShared ? speech : await open("floorPort");
      if (start !== undefined) {
        folder = await mkdtemp(join(tmpdir(), "mcptt-"));
        const path = join(folder, "radio.json");
        await writeFile(path, JSON.stringify({ ...config, ...(call.originator && { originator: true }) }));
        program = await startRadio(start, { MCPTT_CONFIG: path }, signal);
        program.ended.catch((error: InputError) => listener.lost(error));
      }
      const device = { ...address, host: speech.to[0]?.host ?? address.host };
      return {
        hasTransmitLine: false,
        addresses: { rig: { ...speech.local, floorPort: floor.local.port }, device },
        setButton: async (down) => program?.write(down ? "down" : "up"),
        send(datagram) {
          if (isRtcp(datagram)) floor.sendTo(datagram, { host: device.host, port: device.floorPort });
          else speech.send(datagram);
        },
        close,
      };
    } catch (error) {
      await close();
      throw error;
    }
  };
}
