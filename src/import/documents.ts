// Tells the documents apart, and settles duplicates, so that their order does not matter.

import { InputError } from "../core/errors.js";
import { inOrder, keyOf } from "./identity.js";
import type { Notes } from "./notes.js";
import { type Found, all, flagOf, isPresent, one, placeOf, uriOf } from "./values.js";
import type { XmlElement } from "./xml.js";

/** A user's profile, or a group's `list-service`. */
export interface Identified {
  id: string;
  element: XmlElement;
}

export interface Documents {
  ue: Found;
  /** `service-configuration-params` */
  service: Found;
  /** These two are by `keyOf`, and in its order. */
  profiles: Map<string, Identified>;
  groups: Map<string, Identified>;
}

const UE = "mcptt-UE-initial-configuration";
const PROFILE = "mcptt-user-profile";
const SERVICE = "service-configuration-info";
const GROUP = "group";
const ROOTS = [UE, PROFILE, SERVICE, GROUP];

function contentOf({ name, attributes, text, children }: XmlElement): unknown[] {
  return [name, Object.entries(attributes).sort(), text, children.map(contentOf)];
}

function single([first, ...others]: XmlElement[], what: string, notes: Notes): Found {
  for (const other of others) {
    const names = `${first?.source.name} and ${other.source.name}`;
    if (JSON.stringify(first && contentOf(first)) !== JSON.stringify(contentOf(other))) {
      throw new InputError(`${names} give two versions of ${what}; leave one out`);
    }
    notes.warn(names, `${what} is given twice, and counts once`);
  }
  return first;
}

function byId(given: Identified[], choose: (versions: XmlElement[], id: string) => Found): Map<string, Identified> {
  const versions = new Map<string, Identified[]>();
  for (const each of given) {
    const same = versions.get(keyOf(each.id)) ?? [];
    versions.set(keyOf(each.id), same);
    same.push(each);
  }
  const chosen = new Map<string, Identified>();
  for (const [key, same] of [...versions].sort(([a], [b]) => inOrder(a, b))) {
    const elements = same.map(({ element }) => element);
    const element = choose(elements, same[0]?.id ?? key);
    for (const each of same) if (each.element === element) chosen.set(key, each);
  }
  return chosen;
}

function inside(root: XmlElement, name: string): XmlElement[] {
  const found = all(root, name);
  if (found.length === 0) throw new InputError(`${placeOf(root)} has no ${name}`);
  return found;
}

function identifyProfile(element: XmlElement): Identified {
  const named = one(element, "Common/MCPTTUserID/uri-entry");
  if (named?.text) return { id: uriOf(named), element };
  if (element.attributes["XUI-URI"]) return { id: uriOf(element, "XUI-URI"), element };
  throw new InputError(`${placeOf(element)} names no user, in Common/MCPTTUserID or in XUI-URI`);
}

export const isDisabled = ({ element }: Pick<Identified, "element">): boolean =>
  flagOf(one(element, "Status")) === false;

/** A user may have several profiles. The one that is enabled counts, and of several the one that is pre-selected. */
function chooseProfile(versions: XmlElement[], id: string, notes: Notes): Found {
  const preferring = (from: XmlElement[], suits: (element: XmlElement) => boolean): XmlElement[] =>
    from.length > 1 && from.some(suits) ? from.filter(suits) : from;
  const enabled = preferring(versions, (element) => !isDisabled({ element }));
  const selected = preferring(enabled, (element) => isPresent(one(element, "Pre-selected-indication")));
  const chosen = single(selected, `the profile of ${id}`, notes);
  if (selected.length < versions.length) notes.assume(id, `of this user's profiles, ${chosen?.source.name} counts`);
  return chosen;
}

export function sortDocuments(roots: XmlElement[], notes: Notes): Documents {
  const stranger = roots.find(({ name }) => !ROOTS.includes(name));
  if (stranger) throw new InputError(`${placeOf(stranger)} is none of the known documents: ${ROOTS.join(", ")}`);
  const named = (wanted: string): XmlElement[] => roots.filter(({ name }) => name === wanted);
  const services = named(SERVICE).flatMap((root) => inside(root, "service-configuration-params"));
  const lists = named(GROUP).flatMap((root) => inside(root, "list-service"));
  const groups = lists.map((element) => ({ id: uriOf(element, "uri"), element }));
  return {
    ue: single(named(UE), "the UE initial configuration", notes),
    service: single(services, "the service configuration", notes),
    profiles: byId(named(PROFILE).map(identifyProfile), (versions, id) => chooseProfile(versions, id, notes)),
    groups: byId(groups, (versions, id) => single(versions, `the group ${id}`, notes)),
  };
}
