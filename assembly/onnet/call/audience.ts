// Who gets a message or a packet that goes to many.

import { MessageType } from "../../abi";
import { CallOutput, Hears, MemberFlag, MemberSetting } from "../../server-abi";
import { Call } from "./call";
import { Claim } from "./claim";
import { Member, after } from "./member";

/** Sets of members, to be joined with `|`. The first three are listeners, by what they hear of a dual floor. */
export enum To {
  HearsBoth = 1 << Hears.Both,
  HearsOverriding = 1 << Hears.Overriding,
  HearsOverridden = 1 << Hears.Overridden,
  Talker = 8,
  Overrider = 16,
  Everyone = 31,
  /** Narrows the others to those who have not acknowledged the last message of this type. */
  IfUnacknowledged = 32,
}

/** A non-controlling function always has listeners behind it, and chooses for them itself. */
function setsOf(call: Call, member: Member): To {
  const talks = (member == call.talker.holder ? To.Talker : 0) | (member == call.overrider.holder ? To.Overrider : 0);
  if (member.is(MemberFlag.NonControlling)) return talks | To.HearsBoth;
  return talks ? talks : 1 << member.setting(MemberSetting.Hears);
}

/** Addresses the message just added to the outbox. Returns the number of receivers. */
export function address(call: Call, type: MessageType, to: To, except: Member | null): i32 {
  const mark = call.outbox.share();
  let count = 0;
  for (let member = call.first; member; member = after(member)) {
    member.mail &= ~mark;
    if (to & To.IfUnacknowledged && member.awaited != type) continue;
    member.awaited = MessageType.None;
    if (member == except || !(setsOf(call, member) & to)) continue;
    member.mail |= mark;
    member.awaited = type;
    count++;
  }
  return count;
}

/** Those who hear the talker or the overrider. The overridden talker always hears who overrides (6.3.6.3). */
export function listenersOf(call: Call, source: Claim): To {
  if (!call.isDual) return To.Everyone;
  if (source == call.overrider) return To.HearsBoth | To.HearsOverriding | To.Talker;
  const overriderListens = call.overrider.member.setting(MemberSetting.Hears) != Hears.Overriding;
  return To.HearsBoth | To.HearsOverridden | (overriderListens ? To.Overrider : 0);
}

export function isAmong(call: Call, member: Member, to: To): bool {
  return (setsOf(call, member) & to) != 0;
}

export function forwardMedia(call: Call, sender: Member, to: To): void {
  call.tell(CallOutput.Forward, call.first, 0);
  const mark = call.outbox.share();
  for (let member = call.first; member; member = after(member)) {
    const hears = member != sender && !member.isPaused && (to == To.Everyone || isAmong(call, member, to));
    member.mail = hears ? member.mail | mark : member.mail & ~mark;
  }
}

/**
 * The talker or the overrider, if the packet is theirs. A client may keep its own SSRC in place of the one granted, and
 * a function that gave no SSRC for its user may use any.
 */
export function sourceOf(call: Call, member: Member, ssrc: u32): Claim | null {
  const talker = call.talker;
  const overrider = call.overrider;
  const own = member.setting(MemberSetting.AudioSsrc);
  const overrides = call.isDual && overrider.holder == member;
  if (overrides && overrider.audioSsrc == ssrc) return overrider;
  if (talker.holder == member && talker.audioSsrc == ssrc) return talker;
  if (!member.is(MemberFlag.NonControlling)) {
    return ssrc != own ? null : overrides ? overrider : talker.holder == member ? talker : null;
  }
  if (overrides && overrider.audioSsrc == own) return overrider;
  return talker.holder == member && talker.audioSsrc == own ? talker : null;
}
