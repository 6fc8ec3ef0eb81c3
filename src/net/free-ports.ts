import { randomInt } from "node:crypto";
import { InputError } from "../core/errors.js";
import { LOOPBACK } from "./address.js";
import { type Channel, openChannel } from "./channel.js";

/** Linux hands out no port from here up by itself, and Wireshark takes none of them for another protocol's. */
const LOWEST = 61_000;
const MOST_FAILURES = 100;

/** Different UDP ports that were free on loopback a moment ago, for ends that must know each other's beforehand. */
export async function freePorts(count: number): Promise<number[]> {
  const held: Channel[] = [];
  try {
    for (let failures = 0; held.length < count;) {
      const listen = { host: LOOPBACK, port: randomInt(LOWEST, 2 ** 16) };
      try {
        held.push(await openChannel({ listen }, { datagram() {} }));
      } catch (error) {
        if (!(error instanceof InputError) || ++failures > MOST_FAILURES) throw error;
      }
    }
    return held.map(({ local }) => local.port);
  } finally {
    for (const channel of held) channel.close();
  }
}
