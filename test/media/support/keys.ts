import { readKeys } from "../../../src/media/keys/file.js";
import { type MasterKey, parseKeyFile } from "../../../src/media/srtp/key-file.js";
import { Protection, type ProtectionOptions } from "../../../src/media/srtp/protection.js";
import { writeRtp } from "../../../src/media/rtp.js";
import { scratchFolder } from "../../support/cli.js";

export const KEY = "c0ffee11d00d22beef33f00d44face55";
export const SALT = "5a175a275a375a475a575a67";
export const MKIS = ["", "0a0b0c0d", "0102030405060708"];

export const hex = (bytes: Uint8Array | string) =>
  typeof bytes === "string" ? bytes : Buffer.from(bytes).toString("hex");

/** A process that holds the key. It is on a machine of its own unless it shares a `stateFolder`. */
export function keyHolder({ key = KEY, mki = "", stateFolder = scratchFolder(), maxSenders = 8192 } = {}) {
  return new Protection(parseKeyFile(`${key}${SALT}\n${mki && `mki = ${mki}`}`), { stateFolder, maxSenders });
}

export const speechPacket = (sequence: number, ssrc = 7) =>
  writeRtp({
    marker: false,
    payloadType: 97,
    sequence: sequence & 0xffff,
    timestamp: (320 * sequence) >>> 0,
    ssrc,
    payload: Buffer.from(`the words of frame ${sequence}, which nobody else may hear`),
  });

/** A Floor Request with a priority and a user ID. */
export function floorPacket(ssrc = 7) {
  const packet = Buffer.from("80cc0009" + "00000000" + "4d435054" + "00020500" + "0616" + "00".repeat(22), "hex");
  packet.writeUInt32BE(ssrc, 4);
  packet.write("sip:engine-1@fire.test", 18);
  return packet;
}

/** A process that has read a key file of the first format. */
export async function openProtection(keyFile: string, options?: ProtectionOptions) {
  return new Protection((await readKeys(keyFile)) as MasterKey, options);
}
