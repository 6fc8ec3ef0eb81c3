import { isIP } from "node:net";
import { InputError } from "../../core/errors.js";
import { type Address, canonicalHost, formatAddress, isMulticast } from "../address.js";
import { defaultHost, groupConflict, mismatch } from "../local-address.js";
import { type LinkOptions, TRAFFIC } from "./contract.js";

const spelt = ({ host, port }: Address): Address => ({ host: canonicalHost(host), port });

const covers = (host: string, other: string): boolean => host === "::" || (host === "0.0.0.0" && isIP(other) === 4);

/** A socket on every address of a port leaves no room there for another, not even for a group's. */
export function overlap(one: Address, other: Address): boolean {
  const [a, b] = [canonicalHost(one.host), canonicalHost(other.host)];
  return (
    one.port !== 0 && one.port === other.port && a !== b && isIP(a) * isIP(b) > 0 && (covers(a, b) || covers(b, a))
  );
}

export function describeOverlap(one: Address, other: Address): string {
  const both = `${formatAddress(one)} and ${formatAddress(other)}`;
  return `the radio cannot use both ${both}, for they share a port; give "listen" another port`;
}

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
