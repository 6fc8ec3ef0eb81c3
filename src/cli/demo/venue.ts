import type { HandsetConfig } from "../../handset/settings/schema.js";
import type { Crossing } from "../../net/link.js";
import { type Endpoint, formatAddress } from "../../net/address.js";
import { type Story, floorStory } from "./story.js";

/** One of the demo's radios, before it starts. */
export interface Member {
  userId: string;
  ssrc: number;
  listen: Endpoint;
}

/** How the demo's radios reach each other, and what they do. */
export interface Venue {
  /** Completes "Three radios on loopback, …". */
  title: string;
  story: Story;
  settingsFor(member: Member): Partial<HandsetConfig>;
  /** The capture takes what each radio sends. Where there is a server, it must also take what each receives. */
  captures(crossing: Crossing): boolean;
  /** What `mcptt decode` must be told of the capture. */
  decodeFlags?: string[];
  close?(): void | Promise<void>;
}

export type OpenVenue = (members: Member[]) => Venue | Promise<Venue>;

export const peersOf = (member: Member, members: Member[]): string[] =>
  members.filter((other) => other !== member).map(({ listen }) => formatAddress(listen));

export const offNetwork: OpenVenue = (members) => ({
  title: "with no server",
  story: floorStory,
  settingsFor: (member) => ({ peers: peersOf(member, members) }),
  captures: ({ sent }) => sent,
});
