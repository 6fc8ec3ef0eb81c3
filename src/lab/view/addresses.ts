import type { Endpoint } from "../capture/datagram.js";
import type { Party } from "./recording.js";

/** Multicast, or a subnet's broadcast. */
export const isGroup = ({ address }: Endpoint): boolean => /^(22[4-9]|23\d)\.|^ff..:|\.255$/.test(address);

export const hostOf = ({ address = "", isServer }: Party): string =>
  isServer ? address : address.replace(/^\[|\]?:\d+$/g, "");
