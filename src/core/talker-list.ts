// Who talks, as a server's messages tell it. No floor decision rests on this, so the module leaves it to its host.

import { Indicator } from "../../assembly/abi.js";
import type { FloorMessage } from "./codec.js";
import type { FloorField } from "./fields.js";
import { locationOf } from "./location.js";
import type { RadioEvent, TalkerDetails } from "./radio-events.js";

type Fields = Omit<FloorField, "id">;

/** A message's fields as one object. Of two alike the first counts. */
export const fieldsOf = ({ fields }: FloorMessage): Fields => Object.assign({}, ...fields.toReversed()) as Fields;

export function roleAndPlace(fields: Fields): Pick<TalkerDetails, "functionalAlias" | "location"> {
  const { functionalAlias } = fields;
  const location = locationOf(fields);
  return { ...(functionalAlias && { functionalAlias }), ...(location && { location }) };
}

function talkerOf(ssrc: number | undefined, userId: string | undefined, fields: Fields): TalkerDetails {
  return { ssrc: ssrc ?? 0, ...(userId && { userId }), ...roleAndPlace(fields) };
}

/** A list may lack the SSRCs, and an anonymous talker has no name. */
export function isSameTalker(one: TalkerDetails, other: TalkerDetails): boolean {
  return one.ssrc && other.ssrc ? one.ssrc === other.ssrc : one.userId === other.userId;
}

function listedIn({ grantedUsers = [], ssrcs = [], functionalAliases, locations }: Fields): TalkerDetails[] {
  return Array.from({ length: Math.max(grantedUsers.length, ssrcs.length) }, (_, index) =>
    talkerOf(ssrcs[index], grantedUsers[index], { functionalAlias: functionalAliases?.[index], ...locations?.[index] }),
  );
}

function urgencyOf({ floorIndicator = 0 }: Fields): "emergency" | "imminent-peril" | undefined {
  if (floorIndicator & Indicator.Emergency) return "emergency";
  return floorIndicator & Indicator.ImminentPeril ? "imminent-peril" : undefined;
}

/** The others who talk in a multi-talker group. Each change is told once. */
export class TalkerList {
  private talkers: TalkerDetails[] = [];

  /** `message` is what Output.TalkerList gave. */
  follow(message: FloorMessage | undefined, us: TalkerDetails): RadioEvent[] {
    if (!message) return this.replace([]);
    const fields = fieldsOf(message);
    if (message.type === "Floor Taken") return this.hearTaken(fields, us);
    const gone = this.talkers.find(({ ssrc }) => ssrc === fields.ssrc) ?? this.named(fields.userId);
    return this.replace(this.talkers.filter((talker) => talker !== gone));
  }

  private named(userId: string | undefined): TalkerDetails | undefined {
    return userId === undefined ? undefined : this.talkers.find((talker) => talker.userId === userId);
  }

  /** The newest talker comes last, since a `talker-call-type` is about the last `talker`. */
  private hearTaken(fields: Fields, us: TalkerDetails): RadioEvent[] {
    const listed = listedIn(fields);
    const all = listed.length > 0 ? listed : this.talkers;
    const named = talkerOf(fields.ssrc, fields.grantedPartyId, fields);
    const entry = all.find((talker) => isSameTalker(talker, named));
    const isNamed = named.ssrc !== 0 || named.userId !== undefined;
    const newest = isNamed ? [{ ...entry, ...named, ssrc: named.ssrc || (entry?.ssrc ?? 0) }] : [];
    const others = [...all.filter((talker) => !isNamed || talker !== entry), ...newest];
    const events = this.replace(others.filter((talker) => !isSameTalker(talker, us)));

    const [last, callType] = [events.at(-1), urgencyOf(fields)];
    if (!callType || last?.event !== "talker" || (isNamed && !isSameTalker(last, named))) return events;
    const { userId } = last;
    return [...events, { event: "talker-call-type", callType, ...(userId && { userId }), multiTalker: true }];
  }

  private replace(talkers: TalkerDetails[]): RadioEvent[] {
    const before = this.talkers;
    const knownAs = (talker: TalkerDetails): TalkerDetails | undefined =>
      before.find((known) => isSameTalker(known, talker));
    this.talkers = talkers.map((talker) => ({ ...talker, ...knownAs(talker) }));
    const finished = before.filter((known) => !talkers.some((talker) => isSameTalker(known, talker)));
    return [
      ...finished.map(({ ssrc, userId }): RadioEvent => ({
        event: "talker-finished",
        ssrc,
        ...(userId && { userId }),
        multiTalker: true,
      })),
      ...talkers
        .filter((talker) => !knownAs(talker))
        .map((talker): RadioEvent => ({ event: "talker", ...talker, multiTalker: true })),
    ];
  }
}
