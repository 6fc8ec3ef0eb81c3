// The members of a server's calls.

import { ServerLimit } from "../../assembly/server-abi.js";
import type { Joining } from "../core/server-inputs.js";
import type { MemberReach } from "../server/config.js";
import { type Documents, isDisabled } from "./documents.js";
import type { Group, Member } from "./groups.js";
import { keyOf, ssrcOf } from "./identity.js";
import { priorityOf, queueDepthOf, userPriorityOf } from "./limits.js";
import type { Notes } from "./notes.js";
import type { Located } from "./options.js";
import { Permissions } from "./permissions.js";
import { type Found, isPresent, one, textOf } from "./values.js";

export type MemberConfig = Joining & MemberReach;

export class MemberMaker {
  private readonly ssrcs = new Set<number>();
  private readonly addresses: Map<string, string>;
  private readonly queues: boolean;

  constructor(
    private readonly documents: Documents,
    located: Located[],
    private readonly notes: Notes,
  ) {
    this.addresses = new Map(located.map(({ id, address }) => [keyOf(id), address]));
    this.queues = queueDepthOf(documents.service, notes) !== 0;
  }

  /** Nothing, if the member's profile is disabled. */
  make(member: Member, group: Group): MemberConfig | undefined {
    const { documents, notes } = this;
    const { id, entry } = member;
    const profile = documents.profiles.get(keyOf(id));
    if (profile && isDisabled(profile)) return void notes.warn(id, "left out, since the user profile is disabled");
    if (!profile) notes.assume(id, "with no user profile, only the group limits this user");
    const permissions = new Permissions({ id, profile: profile?.element }, notes);
    const priority = priorityOf(member, documents.service, "on-network", notes);
    const receiveOnly = isPresent(one(entry, "on-network-recvonly"));
    if (receiveOnly) notes.warn(id, `may only listen in ${group.id}, and CANNOT RAISE AN EMERGENCY there`);
    return {
      // The radio takes the profile's spelling, and a CSK's "user" must match both.
      userId: profile?.id ?? id,
      ssrc: this.ssrcFor(group, id),
      ...this.reach(id),
      fmtp:
        [this.queues && "mc_queueing", priority && `mc_priority=${priority}`].filter(Boolean).join(";") || undefined,
      userPriority: entry && userPriorityOf(member),
      participantType: this.participantType(member, profile?.element),
      receiveOnly: receiveOnly || undefined,
      maxCallType: permissions.maxCallType(group),
      ...(profile && {
        hears: permissions.allows("allow-listen-both-overriding-and-overridden") ? "both" : "overriding",
        authorised: permissions.allows("allow-revoke-transmit"),
      }),
    };
  }

  private ssrcFor(group: Group, userId: string): number {
    const natural = ssrcOf(group.id, userId);
    let ssrc = natural;
    while (this.ssrcs.has(ssrc)) ssrc = (ssrc + 1) >>> 0;
    this.ssrcs.add(ssrc);
    if (ssrc !== natural) this.notes.warn(userId, `its SSRC in ${group.id} is taken; give its radio "ssrc": ${ssrc}`);
    return ssrc;
  }

  /** A radio that restarts comes from a new port, so its address is learned each time. */
  private reach(userId: string): MemberReach {
    const address = this.addresses.get(keyOf(userId));
    if (address) return { address };
    this.notes.assume(
      userId,
      "the address is learned from packets, so it hears nothing until it has sent one, and without a key anyone can forge it; see --member",
    );
    return { learnAddress: "always" };
  }

  private participantType({ id, entry }: Member, profile: Found): string | undefined {
    const type = textOf(one(entry, "participant-type")) ?? textOf(one(profile, "Common/ParticipantType"));
    if (Buffer.byteLength(type ?? "") <= ServerLimit.ParticipantType) return type?.replace(/\s+/g, " ");
    return void this.notes.warn(
      id,
      `the participant type is left out, being over ${ServerLimit.ParticipantType} bytes`,
    );
  }
}
