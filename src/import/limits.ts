// The limits that a group and the service configuration set together, on or off the network.

import { Limit, SettingLimit } from "../../assembly/abi.js";
import type { Mode } from "../handset/events.js";
import type { Group, Member } from "./groups.js";
import type { Notes } from "./notes.js";
import { type Found, SECOND, fitted, numberOf, one, placeOf, timerOf } from "./values.js";

const DEFAULT_LEVELS = 4;

export const userPriorityOf = (member: Member | undefined): number =>
  numberOf(one(member?.entry, "user-priority"), SettingLimit.Priority) ?? 0;

/** The member's floor priority, within the service's levels. */
export function priorityOf(member: Member | undefined, service: Found, mode: Mode, notes: Notes): number {
  const own = userPriorityOf(member);
  if (!member || !service || own === 0) return own;
  const element = one(service, `${mode}/num-levels-priority-hierarchy`);
  const said = fitted(element, numberOf(element, 256), 256, notes);
  const levels = said ?? DEFAULT_LEVELS;
  const cause = `${mode}/num-levels-priority-hierarchy ${said ? "says so" : "is absent"}`;
  if (own > levels) notes.warn(member.id, `user-priority is cut to ${levels}, since ${cause}`);
  return Math.min(own, levels);
}

/** The silence that ends the call. */
export function hangTimeOf(
  { element, isPrivate }: Group,
  service: Found,
  mode: Mode,
  notes: Notes,
): number | undefined {
  if (isPrivate) return timerOf(one(service, `${mode}/private-call/hang-time`), notes);
  // Some servers misspell the name, and write a bare number.
  const timer = one(element, `${mode}-hang-timer`) ?? one(element, `${mode}-hang-time`);
  if (!timer || !/^\d+$/.test(timer.text)) return timerOf(timer, notes);
  notes.assume(placeOf(timer), "it has no unit, and is read as seconds");
  return fitted(timer, (numberOf(timer, 0xffff, "seconds") ?? 0) * SECOND, SettingLimit.Timer, notes);
}

/** The length of the server's queue. 0 is none, and without a service configuration it is not known. */
export function queueDepthOf(service: Found, notes: Notes): number | undefined {
  if (!service) return undefined;
  const queue = one(service, "on-network/floor-control-queue");
  if (!queue) notes.assume(service.source.name, "it has no floor-control-queue, so the server queues no request");
  const element = one(service, "on-network/floor-control-queue/depth");
  const depth = queue ? numberOf(element, 0xffff) : 0;
  return depth && fitted(element, depth, Limit.QueueCapacity, notes);
}
