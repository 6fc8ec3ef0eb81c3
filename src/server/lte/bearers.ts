// Which calls have a subchannel, and which of their members hear it.

import type { ListeningTo } from "../../core/calls/events.js";
import { InputError } from "../../core/errors.js";
import type { ServerEvent } from "../../core/server-events.js";
import { endpoint } from "../../net/address.js";
import { type Audience, Bearer, openLinks } from "./bearer.js";
import type { BearerStart } from "./commands.js";
import type { Station } from "./station.js";

function placesOf(address: string): string[] {
  const { host, port, floorPort } = endpoint()(address, "address");
  return [`${host} ${port}`, `${host} ${floorPort}`];
}

const overlap = (one: string, other: string): boolean => placesOf(one).some((place) => placesOf(other).includes(place));

/** Listeners would take one call's packets for the other's. */
function clash(one: BearerStart, other: BearerStart): string | undefined {
  const isShared = [other.subchannel, other.general].some((address) => overlap(one.subchannel, address));
  if (isShared || overlap(one.general, other.subchannel)) return "that address";
  return one.general === other.general && one.groupId === other.groupId ? "that groupId on this bearer" : undefined;
}

export class Bearers {
  private readonly bearers = new Map<string, Bearer>();
  private readonly audiences = new Map<string, Audience>();
  private isClosed = false;

  constructor(private readonly station: Station) {}

  of(call: string): Bearer | undefined {
    return this.bearers.get(call);
  }

  async start(setup: BearerStart): Promise<void> {
    const { call } = setup;
    const audience = this.audienceOf(call);
    if (overlap(setup.subchannel, setup.general)) throw new InputError('"subchannel" must differ from "general"');
    for (const { setup: other, isEnding } of this.bearers.values()) {
      if (other.call === call && isEnding) continue;
      const what = other.call === call ? "a bearer" : clash(setup, other);
      if (what) throw new InputError(`call "${other.call}" has ${what} already`);
    }
    const links = await openLinks(this.station, setup);
    this.of(call)?.release();
    const bearer = new Bearer(this.station, setup, links, audience, () => this.bearers.delete(call));
    this.bearers.set(call, bearer);
    if (this.isClosed) bearer.release();
    else bearer.recount();
  }

  end(call: string): void {
    const bearer = this.of(call);
    if (!bearer) throw new InputError(`call "${call}" has no bearer`);
    bearer.end();
  }

  /** A report of the call's subchannel may be from before its Unmap. */
  report(call: string, member: number, to: ListeningTo): void {
    const audience = this.audienceOf(call);
    const leg = this.station.control.calls.get(call)?.legs.get(member);
    if (!leg) throw new InputError(`call "${call}" has no member ${member}`);
    if (leg.relays) throw new InputError(`member ${member} is a function, and cannot listen to a bearer`);
    if (to === "none") audience.delete(member);
    else audience.set(member, this.of(call)?.isActive ? to : "general");
    this.of(call)?.recount();
  }

  /** Call before anything more is sent in a call that a member has left. */
  forget(call: string, member: number): void {
    if (this.audiences.get(call)?.delete(member)) this.of(call)?.recount();
  }

  release(call: string): void {
    this.of(call)?.release();
    this.audiences.delete(call);
  }

  /** Sends on bearers what they can carry, and returns the events that are left. */
  carryFloor(events: ServerEvent[]): ServerEvent[] {
    if (this.bearers.size === 0 || events.length === 0) return events;
    const byBearer = new Map<Bearer, ServerEvent[]>();
    for (const event of events) {
      const bearer = this.station.control.calls.has(event.call) ? this.of(event.call) : undefined;
      if (bearer && !byBearer.get(bearer)?.push(event)) byBearer.set(bearer, [event]);
    }
    const carried = new Set<ServerEvent>([...byBearer].flatMap(([bearer, own]) => bearer.carryFloor(own)));
    if (byBearer.size > 0) queueMicrotask(() => byBearer.forEach((_, bearer) => bearer.acknowledge()));
    return events.filter((event) => !carried.has(event));
  }

  close(): void {
    this.isClosed = true;
    for (const bearer of [...this.bearers.values()]) bearer.release();
  }

  private audienceOf(call: string): Audience {
    if (!this.station.control.calls.has(call)) throw new InputError(`there is no call "${call}"`);
    const audience: Audience = this.audiences.get(call) ?? new Map();
    this.audiences.set(call, audience);
    return audience;
  }
}
