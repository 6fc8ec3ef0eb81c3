// What is known of a call, whether from a capture or from traces.

import type { CallMessage } from "../../core/calls/monp/codec.js";
import type { FloorMessage } from "../../core/codec.js";
import { InputError } from "../../core/errors.js";
import type { FlatMessage } from "../trace/flat.js";
import type { Fate, Mark, Span } from "./call.js";
import { FRAME_MS, indexAt } from "./spans.js";

const MOST_PARTIES = 400;
const MOST_MESSAGES = 500_000;

/** The state of a party of which the recording tells nothing just then. It is not drawn. */
export const UNKNOWN = "unknown";

/** An RTP packet. */
export interface Heard {
  time: number;
  ssrc: number;
  sequence: number;
  timestamp: number;
  payload: Uint8Array;
}

/** A radio or a server. */
export class Party {
  ssrc?: number;
  userId?: string;
  address?: string;
  /** Its name, if it stands for several radios. */
  label?: string;
  /** The first trace of its call, which tells it from a namesake in another. */
  source?: string;
  isServer = false;
  /** From when to when its own trace runs. */
  traced?: Span;
  changes: { time: number; state: string }[] = [];
  speech: Span[] = [];
  packets: Heard[] = [];
  presses: Span[] = [];
  marks: Mark[] = [];
  /** A capture may hold several calls. Parties that share this are in the same one. */
  call?: unknown;
  /** From when its floor messages go to the `peer` of a private call, or to its group again. */
  peers: { time: number; peer?: Party }[] = [];

  /** Who alone hears a turn that it starts at `time`. */
  peerAt(time: number): Party | undefined {
    return this.peers[indexAt(this.peers, time + FRAME_MS) - 1]?.peer;
  }

  enter(time: number, state: string): void {
    if (this.changes.at(-1)?.state !== state) this.changes.push({ time, state });
  }
}

/** A message with all its fields, and the same in the form that is handy to look into. */
export interface Said {
  time: number;
  message: FloorMessage;
  flat: FlatMessage;
}

export interface Sent extends Said {
  from: Party;
  to: Map<Party, Fate>;
  packet?: number;
  /** Known only from its receipt, which stands in for the time of sending. */
  isHearsay?: boolean;
  /** Whom a server grants the floor to, or tells of. */
  talker?: Party;
}

/** A message of call control. */
export interface Signal extends Pick<Sent, "time" | "from" | "to" | "packet"> {
  call: CallMessage;
}

export function checkCount(messages: number): void {
  if (messages <= MOST_MESSAGES) return;
  throw new InputError(`there are more than the limit of ${MOST_MESSAGES} messages; view a part of the call`);
}

export class Recording {
  readonly parties: Party[] = [];
  readonly bySsrc = new Map<number, Party>();
  /** In order of time. */
  sent: Sent[] = [];
  readonly signals: Signal[] = [];
  readonly malformed: { time: number; text: string; party?: Party }[] = [];
  readonly notes: string[] = [];
  /** The calls that it was put together from, if each has a clock of its own. */
  readonly parts: Recording[] = [];

  add(party: Party = new Party()): Party {
    if (this.parties.push(party) <= MOST_PARTIES) return party;
    throw new InputError(`there are more than the limit of ${MOST_PARTIES} radios; view one call at a time`);
  }

  /** The party with this SSRC, which is added if it is new. */
  party(ssrc: number): Party {
    const party = this.bySsrc.get(ssrc) ?? Object.assign(this.add(), { ssrc });
    this.bySsrc.set(ssrc, party);
    return party;
  }

  /** The party with this user ID, which is added if it is new. */
  user(userId: string): Party {
    return this.parties.find((party) => party.userId === userId) ?? Object.assign(this.add(), { userId });
  }

  /** Whom a message is meant for. Off the network everyone gets it, and its fields tell. */
  addressees({ from, to, flat }: Sent): Party[] {
    if (from.isServer || [...to.keys()].some((party) => party.isServer)) return [...to.keys()];
    if (!["Floor Granted", "Floor Deny", "Floor Queue Position Info"].includes(flat.type)) return [];
    const [userId, ssrc] = [flat.queuedUserId ?? flat.userId, flat.queuedSsrc ?? flat.grantedSsrc];
    const named = this.parties.find((party) => userId !== undefined && party.userId === userId);
    const party = named ?? this.bySsrc.get(ssrc ?? -1);
    // Whoever starts a call grants the floor to itself.
    return party ? [party] : flat.type === "Floor Granted" && ssrc === undefined && !from.userId ? [from] : [];
  }

  /** Gives user IDs to the parties that the messages between radios name. */
  learnNames(): void {
    const name = (party: Party | undefined, userId: string | undefined): void => {
      if (party && !party.isServer && userId) party.userId ??= userId;
    };
    const withSsrc = (ssrc: number | undefined): Party | undefined => this.bySsrc.get(ssrc ?? -1);
    for (const { from, flat } of this.sent) {
      const { type, userId, grantedPartyId } = flat;
      if (type === "Floor Granted") {
        if (!from.isServer) name(withSsrc(flat.grantedSsrc), userId);
      } else if (type === "Floor Taken") {
        name(from, grantedPartyId ?? userId);
      } else if (type === "Floor Queue Position Info") {
        name(withSsrc(flat.queuedSsrc), flat.queuedUserId);
      } else if (type !== "Floor Deny") {
        name(from, userId);
      }
    }
  }
}

/** Whether only a server would send this. Off the network a grant, and whatever is numbered, has a User ID. */
export function isFromServer({ type, userId, sequenceNumber }: FlatMessage): boolean {
  if (type === "Floor Idle" || type === "Floor Revoke") return true;
  return userId === undefined && (type === "Floor Granted" || sequenceNumber !== undefined);
}

/** A server's Floor Idle or Floor Taken. Its number tells it from every other, whichever radio received it. */
export const isNumbered = (flat: FlatMessage): boolean => flat.sequenceNumber !== undefined && isFromServer(flat);
