// Whether two traces are of one call. Sequence numbers and SSRCs recur from call to call, and from run to run.

import { type Said, isFromServer, isNumbered } from "./recording.js";
import { append, indexAt } from "./spans.js";
import type { TraceLog } from "./trace-log.js";

/** How far apart two radios may learn of one turn. */
const SAME_TURN_MS = 150;

/** The share of messages that may fit nothing in another trace, as the much delayed do not. */
export const MOST_MISFITS = 0.1;
const COMPARED_NUMBERS = 100;
const LONGEST_LAG_MS = 500;

export type MayMeet = (one: TraceLog, other: TraceLog) => boolean;

interface Identity {
  userId?: string;
  ssrc?: number;
}

const isSame = (one: Identity, other: Identity): boolean =>
  one.userId && other.userId ? one.userId === other.userId : one.ssrc !== undefined && one.ssrc === other.ssrc;

/** Rules out what the traces' servers and members rule out, whatever the clocks. */
export function meetingsOf(logs: TraceLog[]): MayMeet {
  const heard = new Map(
    logs.map((log) => [log, new Set(log.received.flatMap(({ flat, onNetwork }) => (onNetwork ? [flat.ssrc] : [])))]),
  );
  const serversOf = (log: TraceLog): number[] => [...(heard.get(log) ?? [])];
  const hears = (log: TraceLog, ssrc: number): boolean => !!heard.get(log)?.has(ssrc);
  // A server may have an SSRC for each radio. One that two radios heard is not of that sort.
  const isCommon = (log: TraceLog): boolean =>
    serversOf(log).some((ssrc) => logs.some((other) => !isSame(log.party, other.party) && hears(other, ssrc)));
  const withCommonServer = new Set(logs.filter(isCommon));

  function serves(server: TraceLog, radio: TraceLog): boolean {
    const isMember = [...server.joined].some(([ssrc, userId]) => isSame({ ssrc, userId }, radio.party));
    const servers = serversOf(radio);
    return isMember && (servers.length === 0 || servers.some((ssrc) => server.ssrcs.has(ssrc)));
  }

  return (one, other) => {
    if (one.party.isServer !== other.party.isServer)
      return one.party.isServer ? serves(one, other) : serves(other, one);
    if (one.party.isServer || one.wasOffNetwork || other.wasOffNetwork) return true;
    if (!withCommonServer.has(one) || !withCommonServer.has(other)) return true;
    return serversOf(one).some((ssrc) => hears(other, ssrc));
  };
}

/** A radio keeps one trace at a time, and a server one for each call. `by` is added to the times of `log`. */
export function isDouble({ party }: TraceLog, { party: other }: TraceLog, by: number): boolean {
  if (party.isServer !== other.isServer || party.ssrc !== other.ssrc || party.userId !== other.userId) return false;
  if (party.isServer) return party.ssrc !== undefined;
  const [[from, to], [otherFrom, otherTo]] = [party.traced ?? [0, 0], other.traced ?? [0, 0]];
  return from + by < otherTo && otherFrom < to + by;
}

/** When a radio on a network was told who talks, and when a talker's speech began or ended. */
function turnSigns({ party, received, heard }: TraceLog): (Identity & { time: number })[] {
  const told = received
    .filter(({ flat }) => isFromServer(flat) && (flat.type === "Floor Taken" || flat.type === "Floor Granted"))
    .map(({ time, flat: { type, grantedPartyId, grantedSsrc } }) =>
      type === "Floor Taken"
        ? { time, userId: grantedPartyId, ssrc: grantedSsrc }
        : { time, userId: party.userId, ssrc: grantedSsrc ?? party.ssrc },
    );
  const names = new Map(told.map(({ ssrc, userId }) => [ssrc, userId]));
  const others = [...heard].flatMap(([ssrc, speech]) =>
    speech.flat().map((time) => ({ time, ssrc, userId: names.get(ssrc) })),
  );
  const own = party.speech.flat().map((time) => ({ time, ssrc: party.ssrc, userId: party.userId }));
  return [...told, ...others, ...own].sort((a, b) => a.time - b.time);
}

/** Both know of the same talker at the same moment, once `by` is added to the times of `log`. */
export function sharesTurn(log: TraceLog, other: TraceLog, by: number): boolean {
  const signs = turnSigns(other);
  return turnSigns(log).some((sign) =>
    signs
      .slice(indexAt(signs, sign.time + by - SAME_TURN_MS), indexAt(signs, sign.time + by + SAME_TURN_MS))
      .some((near) => isSame(sign, near)),
  );
}

/** The sequence numbers that both received came at the same moments, and said the same. */
export function numbersAgree(log: TraceLog, other: TraceLog, by: number): boolean {
  const byNumber = new Map<number | undefined, Said[]>();
  for (const said of other.received) if (isNumbered(said.flat)) append(byNumber, said.flat.sequenceNumber, said);
  const shared = log.received
    .filter(({ flat }) => isNumbered(flat) && byNumber.has(flat.sequenceNumber))
    .slice(0, COMPARED_NUMBERS);
  const fits = ({ time, flat }: Said, copy: Said): boolean =>
    Math.abs(time + by - copy.time) <= LONGEST_LAG_MS &&
    flat.type === copy.flat.type &&
    flat.grantedPartyId === copy.flat.grantedPartyId;
  const misfits = shared.filter((said) => !byNumber.get(said.flat.sequenceNumber)?.some((copy) => fits(said, copy)));
  return misfits.length <= MOST_MISFITS * shared.length;
}
