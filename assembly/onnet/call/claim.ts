import { CallType, FieldId } from "../../abi";
import { QueueOf } from "../../floor/queue";
import { MemberFlag, MemberSetting, PolicyOutcome, ServerLimit } from "../../server-abi";
import { copyBytes } from "../../wire/bytes";
import { fieldAfter, isPadding, lengthOctet } from "../../wire/field";
import { Message } from "../../wire/message";
import { Member } from "./member";
import { samePath, supportsQueueing } from "./track";

/**
 * One user's claim to the floor: asked for, queued or granted. A user is a member, or someone behind it whom Track Info
 * tells apart. The fields of the request are kept as far as they fit. ClaimRecord gives the layout of the first words.
 *
 *   | Claim | Track Info, if any | the other fields |
 */
@unmanaged
export class Claim {
  /** Null if the claim is void. */
  holder: Member | null;
  audioSsrc: u32;
  priority: u32;
  level: u32;
  /** The effective priority: the place in the queue. */
  rank: u32;
  trackSize: u16;
  fieldsSize: u16;
  /** Where among the fields the user's name starts; 0 if it is the member's own. */
  nameOffset: u16;
  outcome: u8;
  callType: u8;

  @inline static get size(): i32 {
    return offsetof<Claim>() + ServerLimit.TrackInfo;
  }

  @inline get stride(): i32 {
    return Claim.size;
  }

  /** Of a claim that is not void. */
  @inline get member(): Member {
    return changetype<Member>(this.holder);
  }

  @inline get fields(): usize {
    return changetype<usize>(this) + offsetof<Claim>();
  }

  /** The address of the Track Info field, or 0. */
  get track(): usize {
    return this.trackSize ? this.fields : 0;
  }

  get name(): usize {
    return this.nameOffset ? this.fields + this.nameOffset : this.member.userId;
  }

  get nameLength(): usize {
    if (this.member.is(MemberFlag.Anonymous)) return 0;
    return this.nameOffset ? lengthOctet(this.name - 2) : this.member.userIdLength;
  }

  /** Behind a non-controlling function, this is decided user by user (14.3.2). */
  get mayQueue(): bool {
    return this.member.is(MemberFlag.Queueing) && (this.trackSize == 0 || supportsQueueing(this.fields));
  }

  @inline get isPreemptive(): bool {
    return this.outcome >= u8(PolicyOutcome.Revoke);
  }

  /** Whether it can be copied into a queue or a seat on the floor. */
  @inline get fitsSeat(): bool {
    return this.trackSize <= u16(ServerLimit.TrackInfo);
  }

  isSameUser(other: Claim): bool {
    return this.holder == other.holder && samePath(this.track, other.track);
  }

  /** Starts afresh. Only the server's own claim has room for a `track` longer than ServerLimit.TrackInfo. */
  reset(member: Member, track: usize): void {
    this.holder = member;
    this.audioSsrc = member.setting(MemberSetting.AudioSsrc);
    this.priority = this.level = this.rank = 0;
    this.nameOffset = 0;
    this.outcome = u8(PolicyOutcome.Queue);
    this.callType = u8(CallType.Normal);
    this.fieldsSize = this.trackSize = track ? u16(fieldAfter(track) - track) : 0;
    copyBytes(this.fields, track, this.trackSize);
  }

  /** Takes the user's identity from the text field at `field`, if there is one. */
  keepName(field: usize): void {
    const offset = this.fieldsSize + 2;
    if (field && this.keep(field)) this.nameOffset = offset;
  }

  keepOtherFields(request: Message): void {
    const name = this.nameOffset ? request.field(FieldId.UserId) : 0;
    for (let field = request.fields; field < request.end; field = fieldAfter(field)) {
      if (field != request.field(FieldId.TrackInfo) && field != name && !isPadding(load<u32>(field))) this.keep(field);
    }
  }

  copy(other: Claim): void {
    copyBytes(changetype<usize>(this), changetype<usize>(other), offsetof<Claim>() + other.fieldsSize);
  }

  private keep(field: usize): bool {
    const size = fieldAfter(field) - field;
    if (size + this.fieldsSize > usize(ServerLimit.TrackInfo)) return false;
    copyBytes(this.fields + this.fieldsSize, field, size);
    this.fieldsSize += u16(size);
    return true;
  }
}

/** The active queue of a floor control server, or the passive one of a non-controlling function. */
@unmanaged
export class Claims extends QueueOf<Claim> {
  @inline static size(capacity: i32): i32 {
    return offsetof<Claims>() + capacity * (4 + Claim.size);
  }

  /** The index of this user's request, or -1. */
  find(user: Claim): i32 {
    let index = this.length - 1;
    while (index >= 0 && !this.at(index).isSameUser(user)) index--;
    return index;
  }

  drop(user: Claim): void {
    const index = this.find(user);
    if (index >= 0) this.remove(index);
  }

  /** The index of the first request that came through this member, or -1. */
  findMember(member: Member): i32 {
    for (let index = 0; index < this.length; index++) if (this.at(index).holder == member) return index;
    return -1;
  }

  dropMember(member: Member): void {
    for (let index = this.length - 1; index >= 0; index--) if (this.at(index).holder == member) this.remove(index);
  }
}
