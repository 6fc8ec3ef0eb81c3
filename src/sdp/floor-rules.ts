// Which fmtp parameters each role offers, answers and keeps (TS 24.380 clause 14).
import type { FloorLine } from "./description.js";
import type { FloorParameters } from "./fmtp.js";
import { type NegotiatedFloor, defined, destination } from "./negotiated.js";
import type { CheckedSettings } from "./settings.js";

export interface OfferOptions {
  /** The user is pressing the button: the call request is a floor request too. */
  implicitRequest?: boolean;
  /** A grant in the answer is acceptable. Default: as `implicitRequest`. */
  acceptGrant?: boolean;
  /** This later offer turns a normal call into an emergency call. */
  emergencyUpgrade?: boolean;
}

export interface AnswerOptions {
  /** The client is joining a chat group call, or a pre-arranged call that is under way. */
  joining?: boolean;
  /** This later offer turns a normal call into an emergency call. */
  emergencyUpgrade?: boolean;
  /** The audio SSRC to assign, if an implicit request is accepted. */
  audioSsrc?: number;
  /** Whether the floor is granted in the answer. Asked only when the offer and the role allow that. */
  grant?: (floor: NegotiatedFloor) => boolean;
}

const DEFAULT_PRIORITY = 0;

/** True on the end of a leg that grants, or passes on, the other end's requests. */
const serves = ({ role, upstream }: CheckedSettings): boolean => role === "controlling" || upstream !== undefined;

const queues = ({ queueing, upstream }: CheckedSettings): boolean =>
  upstream ? upstream.floor?.queueing === true : queueing;

export function offerParameters(own: CheckedSettings, options: OfferOptions, later: boolean): FloorParameters {
  const { implicitRequest = false, acceptGrant = implicitRequest, emergencyUpgrade = false } = options;
  return {
    queueing: queues(own), // 14.2.2
    priority: own.role === "client" && own.priority === DEFAULT_PRIORITY ? undefined : own.priority, // 14.2.3
    granted: !serves(own) && acceptGrant && !later, // 14.2.4, 14.5
    implicitRequest: !serves(own) && implicitRequest && (!later || emergencyUpgrade), // 14.2.5, 14.5
    floorSsrc: own.floorSsrc,
    noFloorControl: own.noFloorControl,
  };
}

/** Nothing is answered that was not offered (14.3.1), apart from mc_ssrc. */
export function answerParameters(
  own: CheckedSettings,
  offer: FloorLine,
  options: AnswerOptions,
  later: boolean,
): FloorParameters {
  const offered = offer.parameters;
  const noFloorControl = offered.noFloorControl && own.noFloorControl;
  const mayRequest = later ? options.emergencyUpgrade === true : !options.joining; // 14.5, 14.3.5
  const implicitRequest = offered.implicitRequest && serves(own) && mayRequest && !noFloorControl;
  const highest = serves(own) ? (own.priority ?? DEFAULT_PRIORITY) : Infinity;
  const followsController = own.role === "non-controlling" && !own.upstream;
  const answer = {
    queueing: offered.queueing && (followsController || queues(own)), // 14.3.2
    priority: offered.priority === undefined ? undefined : Math.min(offered.priority, highest), // 14.3.3
    granted: false,
    implicitRequest,
    ssrc: implicitRequest ? options.audioSsrc : undefined,
    floorSsrc: offered.floorSsrc === undefined ? undefined : own.floorSsrc,
    noFloorControl,
  };
  if (implicitRequest && offered.granted && !later && own.role === "controlling") {
    const floor = agreedFloor(offer, offered, answer);
    answer.granted = floor !== undefined && options.grant?.(floor) === true; // 14.3.4
  }
  return answer;
}

/** What is in force, from either end. `peer` is the other end's line. What was not offered is discarded (14.4). */
export function agreedFloor(
  peer: FloorLine,
  offer: FloorParameters,
  answer: FloorParameters,
): NegotiatedFloor | undefined {
  if (offer.noFloorControl && answer.noFloorControl) return undefined;
  const own = peer.parameters === offer ? answer : offer;
  const granted = offer.granted && answer.granted;
  const implicitRequest = offer.implicitRequest && (answer.implicitRequest || granted);
  const multiplexed = offer.floorSsrc !== undefined && answer.floorSsrc !== undefined;
  return defined({
    ...destination(peer),
    queueing: offer.queueing && answer.queueing,
    priority:
      offer.priority === undefined || answer.priority === undefined
        ? undefined
        : Math.min(offer.priority, answer.priority),
    implicitRequest,
    granted,
    audioSsrc: implicitRequest ? answer.ssrc : undefined,
    sendSsrc: multiplexed ? peer.parameters.floorSsrc : undefined,
    receiveSsrc: multiplexed ? own.floorSsrc : undefined,
  });
}
