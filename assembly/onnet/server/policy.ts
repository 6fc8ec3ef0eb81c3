// The local policy, which turns a request into its effective priority (4.1.1.4).

import { CallKind } from "../../abi";
import { MemberFlag, MemberSetting, ServerLimit } from "../../server-abi";
import { sameBytes } from "../../wire/bytes";
import { Claim } from "../call/claim";

/**
 * A request that meets every condition has this level, unless another rule gives it a higher one.
 *
 *   | Rule | participant type |
 */
@unmanaged
export class Rule {
  level: u8;
  outcome: u8;
  leastPriority: u8;
  leastUserPriority: u8;
  leastGroupPriority: u8;
  /** Bit n stands for CallType n, and for CallKind n. */
  callTypes: u8;
  callKinds: u8;
  /** 0 stands for any type. */
  typeLength: u8;

  @inline get participantType(): usize {
    return changetype<usize>(this) + offsetof<Rule>();
  }

  matches(request: Claim, callKind: CallKind): bool {
    const member = request.member;
    return (
      request.priority >= this.leastPriority &&
      member.setting(MemberSetting.UserPriority) >= this.leastUserPriority &&
      member.setting(MemberSetting.GroupPriority) >= this.leastGroupPriority &&
      ((this.callTypes >> request.callType) & (this.callKinds >> u8(callKind)) & 1) != 0 &&
      this.matchesType(request)
    );
  }

  /** The type of a user behind a non-controlling function comes in Track Info. */
  private matchesType(request: Claim): bool {
    if (this.typeLength == 0) return true;
    const member = request.member;
    const track = member.is(MemberFlag.NonControlling) ? request.track : 0;
    const length = track ? load<u8>(track, 3) : member.typeLength;
    return (
      length == this.typeLength && sameBytes(this.participantType, track ? track + 4 : member.participantType, length)
    );
  }
}

const RULE_SIZE = offsetof<Rule>() + ServerLimit.ParticipantType;

/** | length | Rule × ServerLimit.Rules | */
@unmanaged
export class Policy {
  length: i32;

  @inline static get size(): i32 {
    return offsetof<Policy>() + ServerLimit.Rules * i32(RULE_SIZE);
  }

  @inline at(index: i32): Rule {
    return changetype<Rule>(changetype<usize>(this) + offsetof<Policy>() + index * i32(RULE_SIZE));
  }

  /** A request that no rule matches keeps level 0, and is queued. */
  judge(request: Claim, callKind: CallKind): void {
    for (let index = 0; index < this.length; index++) {
      const rule = this.at(index);
      if (rule.level < request.level || !rule.matches(request, callKind)) continue;
      request.level = rule.level;
      request.outcome = rule.outcome;
    }
    const member = request.member;
    request.rank =
      (request.level << 26) |
      (u32(request.callType) << 24) |
      (member.setting(MemberSetting.GroupPriority) << 16) |
      (request.priority << 8) |
      member.setting(MemberSetting.UserPriority);
  }
}
