// A subchannel of an MBMS bearer is a multicast group, on which only the server sends.

import { type Check, refuse } from "../core/schema.js";
import { type Endpoint, endpoint, formatAddress, isMulticast } from "./address.js";
import type { LinkOptions } from "./links/contract.js";
import { DSCP_EF } from "./sockets/contract.js";

/** The address stays text, so that a checked configuration can be checked again. */
export function multicastEndpoint(mayHaveFloorPort: boolean): Check<string> {
  const allowed = `a multicast address, such as "239.1.2.3:5004"${mayHaveFloorPort ? ' or "239.1.2.3:5004/5006"' : ""}`;
  return (value, key) => {
    const checked = endpoint()(value, key);
    const fits = isMulticast(checked.host) && (mayHaveFloorPort || checked.port === checked.floorPort);
    return fits ? formatAddress(checked) : refuse(key, value, allowed);
  };
}

export function subchannelOptions(
  { host, port, floorPort }: Endpoint,
  { interface: through, ttl, dscp = DSCP_EF }: Partial<Pick<LinkOptions, "interface" | "ttl" | "dscp">>,
): LinkOptions {
  const route = { speech: { host, port }, floor: { host, port: floorPort } };
  return { kind: "group", to: [route], interface: through, ttl, dscp };
}
