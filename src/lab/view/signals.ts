// Off-network call control on the page. Its messages have no SSRC, and only some of them name their sender.

import { MonpCallType } from "../../../assembly/monp-abi.js";
import type { CallMessage, CallMessageType } from "../../core/calls/monp/codec.js";
import { describeCallFields } from "../capture/describe-call.js";
import type { Content } from "./call.js";

type NameKey = "senderId" | "originatorId" | "callerId" | "calleeId";

/** Each type's label, and the keys that name its sender and whom it answers or calls, where the type settles that. */
const TYPES: Record<CallMessageType, [label: string, sender?: NameKey, addressee?: NameKey]> = {
  "GROUP CALL PROBE": ["Probe"],
  "GROUP CALL ANNOUNCEMENT": ["Announcement"],
  "GROUP CALL ACCEPT": ["Call accept", "senderId"],
  "GROUP CALL EMERGENCY END": ["Emergency end"],
  "GROUP CALL IMMINENT PERIL END": ["Imminent peril end"],
  "GROUP CALL BROADCAST": ["Broadcast", "originatorId"],
  "GROUP CALL BROADCAST END": ["Broadcast end", "originatorId"],
  "PRIVATE CALL SETUP REQUEST": ["Private call", "callerId", "calleeId"],
  "PRIVATE CALL RINGING": ["Ringing", "calleeId", "callerId"],
  "PRIVATE CALL ACCEPT": ["Answer", "calleeId", "callerId"],
  "PRIVATE CALL REJECT": ["Reject", "calleeId", "callerId"],
  "PRIVATE CALL RELEASE": ["Hang up"],
  "PRIVATE CALL RELEASE ACK": ["Hang up ack"],
  "PRIVATE CALL ACCEPT ACK": ["Answer ack", "callerId", "calleeId"],
  "PRIVATE EMERGENCY CALL CANCEL": ["Emergency cancel"],
  "PRIVATE EMERGENCY CALL CANCEL ACK": ["Emergency cancel ack"],
  "GROUP EMERGENCY ALERT": ["Alert", "originatorId"],
  "GROUP EMERGENCY ALERT ACK": ["Alert ack", "senderId", "originatorId"],
  "GROUP EMERGENCY ALERT CANCEL": ["Alert cancel", "senderId"],
  "GROUP EMERGENCY ALERT CANCEL ACK": ["Alert cancel ack", "senderId", "originatorId"],
  "MCDATA MESSAGE CARRIER": ["MCData"],
  "MCVIDEO MESSAGE CARRIER": ["MCVideo"],
};

/** The user IDs of its sender and of its addressee, as far as it tells them. */
export function endsOf(message: CallMessage): { sender?: string; addressee?: string } {
  const [, sender, addressee] = TYPES[message.type];
  return { sender: sender && message[sender], addressee: addressee && message[addressee] };
}

export function signalContent(message: CallMessage): Content {
  const { type, callType } = message;
  const isEmergency = callType === MonpCallType.Emergency || callType === MonpCallType.EmergencyPrivate;
  const [label] = TYPES[type];
  return {
    title: type,
    label: isEmergency ? `Emergency ${label.toLowerCase()}` : label,
    urgent: isEmergency || type === "GROUP EMERGENCY ALERT",
    rows: describeCallFields(message),
  };
}
