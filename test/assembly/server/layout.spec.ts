import { Server } from "../../../assembly/onnet/call/call";
import { Claim } from "../../../assembly/onnet/call/claim";
import { Member } from "../../../assembly/onnet/call/member";
import { addReference, findReference, removeReference } from "../../../assembly/onnet/call/references";
import { ClaimRecord, ServerLimit } from "../../../assembly/server-abi";

describe("server: layout", () => {
  it("ClaimRecord", () => {
    expect<i32>(i32(offsetof<Claim>("holder"))).toBe(ClaimRecord.Member);
    expect<i32>(i32(offsetof<Claim>("audioSsrc"))).toBe(ClaimRecord.AudioSsrc);
    expect<i32>(i32(offsetof<Claim>("priority"))).toBe(ClaimRecord.Priority);
    expect<i32>(i32(offsetof<Claim>("level"))).toBe(ClaimRecord.Level);
    expect<i32>(Claim.size & 3).toBe(0);
  });

  it("a server's memory holds what lies in it", () => {
    expect<i32>(Server.used).toBeLessThanOrEqual(ServerLimit.Size);
  });

  it("the tree of references finds just those that are in it", () => {
    const root = heap.alloc(4);
    const members: Member[] = [];
    store<usize>(root, 0);
    for (let index = 0; index < 300; index++) {
      const member = changetype<Member>(heap.alloc(offsetof<Member>()));
      member.reference = u32(index) * 2654435761;
      members.push(member);
      addReference(root, member);
    }
    for (let index = 0; index < 300; index += 2) removeReference(root, members[index]);
    for (let index = 0; index < 300; index++) {
      const found = changetype<usize>(findReference(root, members[index].reference));
      expect<usize>(found).toBe(index & 1 ? changetype<usize>(members[index]) : 0);
    }
  });
});
