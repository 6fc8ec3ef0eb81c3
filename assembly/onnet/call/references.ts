// Finds a member by its temporary identifier. The members form a digital search tree: bit n of a reference chooses the
// branch at depth n. References are random, so the tree stays shallow without balancing, and is never deeper than 32.

import { Member } from "./member";

const ZERO = offsetof<Member>("zero");
const ONE = offsetof<Member>("one");

/** The address of the link that leads to `reference`, or that would. */
function linkTo(root: usize, reference: u32): usize {
  let link = root;
  for (let bits = reference; load<usize>(link); bits >>= 1) {
    if (load<Member>(link).reference == reference) break;
    link = load<usize>(link) + (bits & 1 ? ONE : ZERO);
  }
  return link;
}

export function findReference(root: usize, reference: u32): Member | null {
  return load<Member | null>(linkTo(root, reference));
}

export function addReference(root: usize, member: Member): void {
  member.zero = member.one = 0;
  store<Member>(linkTo(root, member.reference), member);
}

/** Any leaf below the member can take its place. */
export function removeReference(root: usize, member: Member): void {
  const link = linkTo(root, member.reference);
  let leafLink = link;
  let leaf = member;
  while (leaf.zero | leaf.one) {
    leafLink = changetype<usize>(leaf) + (leaf.zero ? ZERO : ONE);
    leaf = load<Member>(leafLink);
  }
  store<usize>(leafLink, 0);
  if (leaf == member) return;
  leaf.zero = member.zero;
  leaf.one = member.one;
  store<Member>(link, leaf);
}
