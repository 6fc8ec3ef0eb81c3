import { createSocket } from "node:dgram";
import { isIPv6 } from "node:net";
import { type Address, formatAddress } from "./address.js";
import { networkFault } from "./faults.js";

/** An RTCP receiver report with nothing in it, which any RTP end skips (RFC 3550 clause 6.4.2). */
export function emptyReport(ssrc: number): Uint8Array {
  return Uint8Array.of(0x80, 201, 0, 1, ssrc >>> 24, ssrc >>> 16, ssrc >>> 8, ssrc);
}

/** Whether RTCP starts with an empty report. SRTCP leaves that much in the clear. */
export const isReport = (datagram: Uint8Array): boolean => datagram[0] === 0x80 && datagram[1] === 201;

const WAIT_MS = 300;

/**
 * Whether the host answers that nothing listens on the port. Silence proves no more than that there is a route:
 * without one, this throws an InputError.
 */
export async function isRefused(to: Address): Promise<boolean> {
  const socket = createSocket(isIPv6(to.host) ? "udp6" : "udp4");
  let timeout: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      timeout = setTimeout(resolve, WAIT_MS, false);
      socket.on("error", reject).on("connect", () => socket.send(emptyReport(0), (error) => error && reject(error)));
      socket.connect(to.port, to.host);
    });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ECONNREFUSED") return true;
    throw networkFault(`reach ${formatAddress(to)}`, error);
  } finally {
    clearTimeout(timeout);
    socket.close();
  }
}
