// What a user may do. An action that is absent is forbidden, but a document that was not given forbids nothing.

import { InputError } from "../core/errors.js";
import type { CallTypeName } from "../core/radio-config.js";
import type { Group } from "./groups.js";
import { inOrder, isSame, keyOf } from "./identity.js";
import type { Notes } from "./notes.js";
import { isAllowed } from "./rules.js";
import type { Found } from "./values.js";

export interface User {
  id: string;
  profile: Found;
}

/** An action, and the document that must allow it. */
type Need = [document: Found, action: string];

export class Permissions {
  constructor(
    private readonly user: User,
    private readonly notes: Notes,
  ) {}

  /** Whether the profile allows it. */
  allows(action: string): boolean {
    return this.isMet([this.user.profile, action]);
  }

  /** The most urgent call that both the profile and the group allow. Warns if that is no emergency. */
  maxCallType(group: Group, isDirect: boolean = false): CallTypeName {
    const { profile, id } = this.user;
    const emergency: Need[] = [
      [profile, group.isPrivate ? "allow-emergency-private-call" : "allow-emergency-group-call"],
      [group.element, "allow-MCPTT-emergency-call"],
    ];
    // The radio is always in its group's call, so its emergency is a change to that call.
    if (isDirect && !group.isPrivate) emergency.push([profile, "allow-off-network-group-call-change-to-emergency"]);
    const peril = [profile, group.element].map((document): Need => [document, "allow-imminent-peril-call"]);
    const allowsPeril = !group.isPrivate && peril.map((need) => this.isMet(need)).every(Boolean);
    const lacking = emergency.filter((need) => !this.isMet(need));
    if (lacking.length > 0) {
      const reasons = lacking.map(([document, action]) => `${document?.source.name} does not give ${action}`);
      const where = `${group.id}${isDirect ? " off the network" : ""}`;
      this.notes.warn(id, `CANNOT RAISE AN EMERGENCY in ${where}: ${reasons.join(", and ")}`);
      return allowsPeril ? "imminent-peril" : "normal";
    }
    if (!allowsPeril && !group.isPrivate) {
      this.notes.warn(group.id, "imminent peril is forbidden, but stays open to those who may raise an emergency");
    }
    return "emergency";
  }

  private isMet([document, action]: Need): boolean {
    return !document || isAllowed(document, action, this.user.id, this.notes);
  }
}

/** Refused unless the profile allows it. Both ends give it the same ID. */
export function privateCall(user: User, otherId: string, notes: Notes): Group {
  if (isSame(user.id, otherId)) throw new InputError(`${user.id} cannot be both ends of a private call`);
  if (!new Permissions(user, notes).allows("allow-private-call")) {
    throw new InputError(`${user.id} may make no private call: ${user.profile?.source.name} lacks allow-private-call`);
  }
  const ends = [user.id, otherId].map((id) => [keyOf(id), { id }] as const).sort(([a], [b]) => inOrder(a, b));
  return { id: ends.map(([key]) => key).join("+"), members: new Map(ends), isPrivate: true };
}
