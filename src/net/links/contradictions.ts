import { isIP } from "node:net";
import { InputError } from "../../core/errors.js";
import { type Address, canonicalHost, isMulticast } from "../address.js";
import { defaultHost, groupConflict, mismatch } from "../local-address.js";
import { type LinkOptions, TRAFFIC } from "./contract.js";

const spelt = ({ host, port }: Address): Address => ({ host: canonicalHost(host), port });

/** Throws an InputError for settings that no network could satisfy. A name is not judged, as its address may change. */
export function refuseContradictions({ kind, to, listen }: LinkOptions): void {
  for (const traffic of TRAFFIC) {
    const addresses = to.map((route) => spelt(route[traffic])).filter(({ host }) => isIP(host));
    const group = addresses.find(({ host }) => isMulticast(host));
    if (group && (kind !== "group" || to.length > 1)) throw new InputError(groupConflict(group));
    if (kind === "group") continue;
    const local = spelt(listen?.[traffic] ?? { host: defaultHost(addresses.map(({ host }) => host)), port: 0 });
    const problem = isIP(local.host) && addresses.map((peer) => mismatch(peer, local)).find(Boolean);
    if (problem) throw new InputError(problem);
  }
}
