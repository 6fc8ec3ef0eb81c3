// Decides whose radio it is, which groups it has, and how it may reach each.

import { isIP } from "node:net";
import { InputError } from "../core/errors.js";
import { refuse } from "../core/schema.js";
import { canonicalHost, isMulticast } from "../net/address.js";
import { type Documents, isDisabled } from "./documents.js";
import { type Group, isOffTheNetwork, listedGroups, namedUser } from "./groups.js";
import { inOrder, keyOf } from "./identity.js";
import { type Notes, some } from "./notes.js";
import type { User } from "./permissions.js";
import { one, placeOf, textOf } from "./values.js";

const NOBODY = "sip:nobody@example.invalid";

export function chooseUser(documents: Documents, groups: Group[], userId: string | undefined, notes: Notes): User {
  const profile = namedUser(documents, userId);
  if (profile && isDisabled(profile)) {
    throw new InputError(`${profile.element.source.name}: the profile of ${profile.id} is disabled by its Status`);
  }
  if (profile) return { id: profile.id, profile: profile.element };
  if (documents.profiles.size > 0) throw new InputError(`none of the user profiles is that of ${userId}`);
  const members = groups.flatMap((group) => [...group.members.values()]);
  const id = userId ?? members[0]?.id ?? NOBODY;
  if (userId === undefined) {
    const guess = members[0] ? "the first member" : "a placeholder";
    notes.assume("the user", `${id}, ${guess}; give --user-id or a user profile`);
  }
  notes.assume("permissions", "there is no user profile, so only the groups limit this user");
  return { id, profile: undefined };
}

export class Memberships {
  private readonly served: Map<string, Group>;
  private readonly direct: Map<string, Group>;

  constructor(
    private readonly user: User,
    private readonly notes: Notes,
  ) {
    this.served = listedGroups(user.profile, "OnNetwork/MCPTTGroupInfo");
    this.direct = listedGroups(user.profile, "OffNetwork/MCPTTGroupInfo");
  }

  /** The profile picks from the group documents. With none to pick, its own list is all that is known. */
  choose(documented: Group[]): Group[] {
    const { user, notes } = this;
    const listed = new Map([...this.direct, ...this.served]);
    const mayHaveUser = ({ members }: Group): boolean => members.size === 0 || members.has(keyOf(user.id));
    const picked = documented.filter((group) => (listed.size > 0 ? listed.has(keyOf(group.id)) : mayHaveUser(group)));
    if (listed.size === 0 && picked.length === 0 && documented.length > 0) {
      throw new InputError(`${user.id} is no member of ${some(documented.map(({ id }) => id))}`);
    }
    const kept = new Set(picked);
    for (const group of documented) {
      const cause = listed.size > 0 ? "the user profile does not list it" : `${user.id} is no member`;
      if (!kept.has(group)) notes.warn(group.id, `left out, since ${cause}`);
      else if (!mayHaveUser(group)) notes.warn(group.id, `${user.id} is not among its members; its server may refuse`);
      listed.delete(keyOf(group.id));
    }
    const others = [...listed].sort(([a], [b]) => inOrder(a, b)).map(([, group]) => group);
    for (const { id } of others) {
      if (picked.length > 0) notes.warn(id, "left out, since no group document was given");
      else notes.assume(id, "with no group document: priority 0, no limit on urgency, and protection by the key file");
    }
    return picked.length > 0 ? picked : others;
  }

  /** A mode for which the profile lists no group at all rules none out. */
  mayBeServed(group: Group): boolean {
    const isListed = this.served.size === 0 || this.served.has(keyOf(group.id));
    return group.isPrivate || (isListed && !isOffTheNetwork(group));
  }

  mayBeDirect(group: Group): boolean {
    return group.isPrivate || this.direct.size === 0 || this.direct.has(keyOf(group.id));
  }
}

export function multicastHostOf({ element }: Group, notes: Notes): string | undefined {
  const address = one(element, "off-network-IP-multicast-address");
  const host = textOf(address)?.replace(/^\[(.*)\]$/, "$1");
  if (!address || !host) return undefined;
  if (!isMulticast(host)) refuse(placeOf(address), address.text, 'a multicast address, such as "239.1.2.3"');
  const type = one(element, "off-network-PDN-type");
  const version = /^IPv([46])$/i.exec(textOf(type) ?? "")?.[1];
  if (type && version && Number(version) !== isIP(host)) {
    notes.warn(placeOf(type), `it does not fit the address ${host}, which is used all the same`);
  }
  return canonicalHost(host);
}
