// Who goes first: the call type, then the priority. One number holds both, so ranks compare with `>`.

import { CallType, Indicator } from "../abi";
import { Message } from "../wire/message";

@inline export function rankOf(callType: CallType, priority: u32): u32 {
  return (callType << 8) | priority;
}

@inline export function priorityOf(rank: u32): u32 {
  return rank & 255;
}

@inline export function isUrgent(rank: u32): bool {
  return rank >= rankOf(CallType.ImminentPeril, 0);
}

/** No Floor Indicator means a normal call. */
export function callTypeOf(indicator: u32): CallType {
  if (indicator & Indicator.Emergency) return CallType.Emergency;
  return indicator & Indicator.ImminentPeril ? CallType.ImminentPeril : CallType.Normal;
}

export function indicatorOf(callType: CallType, broadcast: bool): u32 {
  const kind = broadcast ? Indicator.Broadcast : 0;
  if (callType == CallType.Normal) return broadcast ? kind : Indicator.Normal;
  return kind | (callType == CallType.Emergency ? Indicator.Emergency : Indicator.ImminentPeril);
}

export function requestedRank(request: Message): u32 {
  return rankOf(callTypeOf(request.indicator), request.priority);
}
