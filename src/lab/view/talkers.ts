// Whom a server's messages name as the talker, and whose speech an SSRC is. One radio's recording has no message from
// the other talkers, and a server may assign the SSRCs of speech, even the same one to each talker in turn.

import type { Span } from "./call.js";
import type { Party, Recording, Sent } from "./recording.js";
import { FRAME_MS, append, indexAt } from "./spans.js";

/** How far apart a Floor Granted and the Floor Taken that tells of it may be recorded. */
const ANNOUNCEMENT_MS = 100;

interface Claim {
  time: number;
  party: Party;
}

export class Talkers {
  /** For each SSRC, those whom a server has given it. */
  private readonly claims = new Map<number, Claim[]>();
  private readonly grants: Sent[];
  /** The talkers that were announced without an SSRC. */
  private readonly unlabelled: Claim[] = [];
  private readonly unnamed = new Map<unknown, Party>();

  /** Sets the `talker` of the servers' messages, and adds the parties that only they tell of. */
  constructor(private readonly recording: Recording) {
    const fromServers = recording.sent.filter(({ from }) => from.isServer);
    this.grants = fromServers.filter(({ flat }) => flat.type === "Floor Granted");
    for (const sent of fromServers) {
      const { type, grantedSsrc, userId } = sent.flat;
      if (type === "Floor Granted") sent.talker = [...sent.to.keys()].find((party) => !party.isServer);
      else if (type === "Floor Taken") sent.talker = this.announced(sent);
      else if (type === "Floor Release Multi Talker") sent.talker = this.named(userId) ?? this.claimant(grantedSsrc);
      if (sent.talker && type === "Floor Taken" && grantedSsrc === undefined)
        this.unlabelled.push({ time: sent.time, party: sent.talker });
      if (sent.talker && grantedSsrc !== undefined && this.claimant(grantedSsrc) !== sent.talker)
        append(this.claims, grantedSsrc, { time: sent.time, party: sent.talker });
    }
  }

  /** Speech that overtook the first Floor Taken is that talker's too. */
  ownerAt(ssrc: number, time: number): Party | undefined {
    const claims = this.claims.get(ssrc) ?? [];
    const claim = claims[indexAt(claims, time + FRAME_MS / 2) - 1];
    return claim?.party ?? this.recording.bySsrc.get(ssrc) ?? claims[0]?.party;
  }

  /** Whose speech it is if it comes from a server at `time`, with an SSRC that nobody has. */
  unlabelledAt(time: number): Party | undefined {
    return this.unlabelled[indexAt(this.unlabelled, time + FRAME_MS / 2) - 1]?.party;
  }

  /** Cuts a stretch of speech where its SSRC passes to another talker. */
  split(ssrc: number, [from, to]: Span): Span[] {
    const claims = this.claims.get(ssrc) ?? [];
    const cuts = claims.slice(indexAt(claims, from + FRAME_MS), indexAt(claims, to - FRAME_MS)).map(({ time }) => time);
    return [from, ...cuts].map((start, index) => [start, cuts[index] ?? to]);
  }

  private claimant(ssrc: number | undefined): Party | undefined {
    return this.claims.get(ssrc ?? -1)?.at(-1)?.party;
  }

  private named(userId: string | undefined): Party | undefined {
    return userId ? this.recording.parties.find((party) => party.userId === userId && !party.isServer) : undefined;
  }

  private announced({ time, from, to, flat: { grantedPartyId: userId, grantedSsrc } }: Sent): Party {
    const { grants, recording } = this;
    const grantees = grants
      .slice(indexAt(grants, time - ANNOUNCEMENT_MS), indexAt(grants, time + ANNOUNCEMENT_MS))
      .filter(
        (grant) =>
          grant.from === from && (grant.flat.grantedSsrc ?? grantedSsrc) === (grantedSsrc ?? grant.flat.grantedSsrc),
      )
      .sort((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time))
      .flatMap((grant) => [...grant.to.keys()]);
    // Nobody is told that it has taken the floor itself.
    const couldBe = (party: Party | undefined): boolean =>
      !!party && !party.isServer && !to.has(party) && (!userId || !party.userId || party.userId === userId);
    const bySsrc = [this.claimant(grantedSsrc), recording.bySsrc.get(grantedSsrc ?? -1)];
    let talker = grantees.find(couldBe) ?? this.named(userId) ?? bySsrc.find(couldBe);
    if (!talker && !userId && grantedSsrc === undefined) {
      const [listener] = to.keys();
      this.unnamed.set(listener, (talker = this.unnamed.get(listener) ?? recording.add()));
    }
    talker ??= Object.assign(recording.add(), { ssrc: grantedSsrc });
    if (userId) talker.userId ??= userId;
    return talker;
  }
}
