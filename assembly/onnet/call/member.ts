import { MessageType, RevokeCause } from "../../abi";
import { MemberFlag, MemberSetting } from "../../server-abi";

export const MEMBER_SETTINGS = MemberSetting.SendSsrc + 1;

/**
 * A participant of one call, or the controlling function above it.
 *
 *   | Member | settings | user ID | participant type |
 */
@unmanaged
export class Member {
  /** The address of the call that it has joined, or 0. */
  call: usize;
  next: Member | null;
  previous: Member | null;
  /** The temporary identifier (6.5.2), and the branches of the tree in references.ts. */
  reference: u32;
  zero: usize;
  one: usize;
  /** Bit n is set if the outbox's entry n is for this member too. */
  mail: u32;
  /** The Floor Idle or Floor Taken that went to all, and that this member has yet to acknowledge. */
  awaited: MessageType;
  /** Bit n is set if a Floor Ack for MessageType n is to be passed up. */
  acksToPass: u32;
  /** While it is being told to stop sending media: why, how often so far, and when T8 expires. */
  revokeCause: RevokeCause;
  revokes: u32;
  revokeDeadline: u32;
  firstRevokedAt: u32;
  /** When its last Floor Release came. */
  releasedAt: u32;
  /** When it last stopped after talking too long, if `talkedTooLong`. T9 counts from then. */
  stoppedAt: u32;
  /** Its functional alias, in the host's memory. */
  alias: usize;
  aliasLength: u8;
  userIdLength: u8;
  typeLength: u8;
  hasReleased: bool;
  /** Its media went on after a Floor Revoke must have reached it. */
  sendsOn: bool;
  talkedTooLong: bool;
  /** It has asked to be sent no media. */
  isPaused: bool;

  @inline static get textOffset(): usize {
    return ((offsetof<Member>() + 3) & ~3) + (MEMBER_SETTINGS << 2);
  }

  @inline get userId(): usize {
    return changetype<usize>(this) + Member.textOffset;
  }

  @inline get participantType(): usize {
    return this.userId + this.userIdLength;
  }

  @inline settingAddress(key: MemberSetting): usize {
    return this.userId - ((MEMBER_SETTINGS - key) << 2);
  }

  @inline setting(key: MemberSetting): u32 {
    return load<u32>(this.settingAddress(key));
  }

  @inline get ownSsrc(): u32 {
    return this.setting(MemberSetting.AudioSsrc);
  }

  @inline is(flags: MemberFlag): bool {
    return (this.setting(MemberSetting.Flags) & flags) != 0;
  }

  /** 'U: not permitted but sends media' (6.3.5.7). */
  @inline get sendsMedia(): bool {
    return this.revokeCause != 0;
  }
}

/** For the last clause of a `for`, in which the compiler has forgotten that `member` is not null. */
@inline export function after(member: Member | null): Member | null {
  return changetype<Member>(member).next;
}
