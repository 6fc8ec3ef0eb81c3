import { CallType, FieldId } from "../../abi";
import { QueueOf } from "../../floor/queue";
import { MemberFlag, MemberSetting, PolicyOutcome, ServerLimit } from "../../server-abi";
import { copyBytes, sameBytes } from "../../wire/bytes";
import { entryLength, fieldAfter, isPadding, isReadable, lengthOctet } from "../../wire/field";
import { Message } from "../../wire/message";
import { Member } from "./member";
import { samePath, supportsQueueing } from "./track";

/** What a queued user is yet to be told, after someone has cancelled requests. */
export enum Notice {
  None,
  Cancelled,
  MovedUp,
}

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
  notice: Notice;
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

  /** As others are told it. */
  get nameLength(): usize {
    return this.member.is(MemberFlag.Anonymous) ? 0 : this.trueNameLength;
  }

  private get trueNameLength(): usize {
    return this.nameOffset ? lengthOctet(this.name - 2) : this.member.userIdLength;
  }

  hasName(name: usize, length: usize): bool {
    return length == this.trueNameLength && sameBytes(name, this.name, length);
  }

  /** The alias that the member joined with goes before any in a request. A function's is not that of its users. */
  private get hasMembersAlias(): bool {
    return this.member.aliasLength != 0 && !this.member.is(MemberFlag.NonControlling);
  }

  get alias(): usize {
    return this.hasMembersAlias ? this.member.alias : this.disclosed(FieldId.FunctionalAlias) + 2;
  }

  get aliasLength(): usize {
    if (this.hasMembersAlias && !this.member.is(MemberFlag.Anonymous)) return this.member.aliasLength;
    const field = this.disclosed(FieldId.FunctionalAlias);
    return field ? lengthOctet(field) : 0;
  }

  /** The address of the Location field; or 0, also if it tells nothing or has a type whose size we do not know. */
  get location(): usize {
    const field = this.disclosed(FieldId.Location);
    return field && entryLength(FieldId.Locations, load<u8>(field, 2)) > 0 ? field : 0;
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
    this.notice = Notice.None;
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

  /** Takes what a Floor Taken says of its talker. */
  keepDescription(taken: Message): void {
    this.keepName(taken.field(FieldId.GrantedParty));
    if (taken.has(FieldId.FunctionalAlias)) this.keep(taken.field(FieldId.FunctionalAlias));
    if (taken.has(FieldId.Location)) this.keep(taken.field(FieldId.Location));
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

  /** The address of a kept field, or 0. Privacy hides them along with the name. */
  private disclosed(id: FieldId): usize {
    if (this.member.is(MemberFlag.Anonymous)) return 0;
    for (let field = this.fields; field < this.fields + this.fieldsSize; field = fieldAfter(field)) {
      if (i32(load<u8>(field)) == id) return isReadable(id, field) ? field : 0;
    }
    return 0;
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
