// What a radio and a server both need to know of a group.

import { InputError } from "../core/errors.js";
import type { UdpServerConfig } from "../server/config.js";
import type { Documents, Identified } from "./documents.js";
import { keyOf } from "./identity.js";
import type { Notes } from "./notes.js";
import { type Found, all, flagOf, isPresent, one, placeOf, uriOf, use } from "./values.js";

export interface Member {
  id: string;
  /** In the group's document. */
  entry?: Found;
}

/** A talk group, with or without its document; or a private call. */
export interface Group {
  id: string;
  /** `list-service` */
  element?: Found;
  /** As a profile has it. */
  name?: Found;
  /** By `keyOf`. */
  members: Map<string, Member>;
  isPrivate?: boolean;
}

type Protecting = Pick<UdpServerConfig, "protectMedia" | "protectFloorControl">;
export type Codec = "amr-wb" | "opus";

export function groupOf({ id, element }: Identified, notes: Notes): Group {
  const members = new Map<string, Member>();
  for (const entry of all(element, "list/entry")) {
    const member = { id: uriOf(entry, "uri"), entry };
    const earlier = members.get(keyOf(member.id))?.entry;
    const said = (each: Found): string => String(each?.children.map(({ name, text }) => `${name}=${text}`).sort());
    if (!earlier) members.set(keyOf(member.id), member);
    else if (said(earlier) === said(entry)) notes.warn(member.id, `is listed twice in ${id}, and counts once`);
    else throw new InputError(`${placeOf(entry)} of ${member.id} contradicts the one on line ${earlier.line}`);
  }
  return { id, element, name: all(element, "display-name")[0], members };
}

/** The groups that a profile has in a list, such as "OnNetwork/MCPTTGroupInfo", by `keyOf`. */
export function listedGroups(profile: Found, list: string): Map<string, Group> {
  const groups = all(profile, `${list}/entry`).flatMap((entry) => {
    const uri = one(entry, "uri-entry");
    return uri?.text ? [{ id: uriOf(uri), name: all(entry, "display-name")[0], members: new Map() }] : [];
  });
  return new Map(groups.map((group) => [keyOf(group.id), group]));
}

/** The user that was asked for, or else the only one with a profile. */
export function namedUser({ profiles }: Documents, userId: string | undefined): Identified | undefined {
  const ids = [...profiles.values()].map(({ id }) => id);
  if (userId === undefined && ids.length > 1) {
    throw new InputError(`there are profiles of ${ids.join(", ")}; choose one with --user-id`);
  }
  return profiles.get(keyOf(userId ?? ids[0] ?? ""));
}

export const isOffTheNetwork = ({ element }: Group): boolean => isPresent(one(element, "on-network-disabled"));

export function protectionOf({ id, element }: Group, notes: Notes): Protecting {
  if (!element) return {};
  const [protectMedia, protectFloorControl] = ["protect-media", "protect-floor-control-signalling"].map((name) => {
    const said = flagOf(one(element, name));
    if (said === undefined) notes.assume(id, `${name} is absent, which means true`);
    return said ?? true;
  });
  return { protectMedia, protectFloorControl };
}

/** Those that we have, best first. */
export function codecsOf({ id, element }: Group, notes: Notes): Codec[] {
  const encodings = all(element, "preferred-voice-encodings/encoding");
  const names = encodings.flatMap((encoding) => use(encoding).attributes.name?.toLowerCase().split("/")[0] || []);
  const codecs = names.filter((name): name is Codec => name === "amr-wb" || name === "opus");
  if (names.length > 0 && codecs[0] !== names[0]) {
    notes.warn(id, `it prefers ${names[0]?.slice(0, 40)}, but only AMR-WB and Opus are supported`);
  }
  return codecs;
}
