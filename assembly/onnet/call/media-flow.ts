// Unicast Media Flow Control: a client that has no use for a call's speech saves its downlink. Floor messages go on.

import { FieldId, MessageType } from "../../abi";
import { CallOutput, MemberFlag } from "../../server-abi";
import { Call } from "./call";
import { Claim } from "./claim";
import { sendAck } from "./messages";

const RESUME = 0x8000;

/** One user behind a function cannot stop the speech of all the others. */
export function hearMediaFlow(call: Call, user: Claim): void {
  const message = call.message;
  const member = user.member;
  if (!message.has(FieldId.MediaFlow) || member.is(MemberFlag.NonControlling)) return;
  if (message.ackRequired) sendAck(call, user, MessageType.MediaFlowControl);
  const pauses = (message.number(FieldId.MediaFlow) & RESUME) == 0;
  if (pauses != member.isPaused) call.tell(CallOutput.MediaFlow, member, u32(!pauses));
  member.isPaused = pauses;
}
