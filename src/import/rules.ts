// A document's `ruleset`, as RFC 4745 defines it.

import { InputError } from "../core/errors.js";
import { keyOf } from "./identity.js";
import type { Notes } from "./notes.js";
import { all, flagOf, one, placeOf, use } from "./values.js";
import type { XmlElement } from "./xml.js";

/** Takes a user's `keyOf`. */
type Condition = (user: string) => boolean;

const MOST_RULES = 256;

/** By document and action, since a server asks for each of thousands of members. */
const granted = new WeakMap<XmlElement, Map<string, Condition[][]>>();

/** `one`, `many` and `except` name users by an ID or by a domain (7.1). */
function anyOf(elements: XmlElement[]): Condition {
  const ids = new Set(elements.flatMap((each) => use(each).attributes.id ?? []).map(keyOf));
  const crowds = elements.flatMap((each): Condition[] => {
    const { id, domain } = each.attributes;
    if (id !== undefined || (domain === undefined && each.name !== "many")) return [];
    const ending = domain === undefined ? "" : `@${domain.toLowerCase()}`;
    const isExcepted = anyOf(all(each, "except"));
    return [(user) => user.endsWith(ending) && !isExcepted(user)];
  });
  return (user) => ids.has(user) || crowds.some((holds) => holds(user));
}

function conditionOf(element: XmlElement, notes: Notes): Condition {
  if (use(element).name === "is-list-member") return () => true;
  if (element.name === "identity") return anyOf(element.children);
  notes.warn(placeOf(element), "this condition is not understood, so its rule allows nothing");
  return () => false;
}

/** The conditions of each rule that allows the action. */
function grantsOf(document: XmlElement, action: string, notes: Notes): Condition[][] {
  const rules = all(document, "ruleset/rule");
  if (rules.length > MOST_RULES) throw new InputError(`${placeOf(document)} has more than ${MOST_RULES} rules`);
  return rules
    .filter((rule) => flagOf(one(rule, `actions/${action}`)))
    .map((rule) => all(rule, "conditions").flatMap(({ children }) => children.map((each) => conditionOf(each, notes))));
}

/** One rule that allows it is enough (10.2). */
export function isAllowed(document: XmlElement, action: string, userId: string, notes: Notes): boolean {
  const known = granted.get(document) ?? new Map<string, Condition[][]>();
  const grants = known.get(action) ?? grantsOf(document, action, notes);
  granted.set(document, known.set(action, grants));
  const user = keyOf(userId);
  return grants.some((conditions) => conditions.every((holds) => holds(user)));
}
