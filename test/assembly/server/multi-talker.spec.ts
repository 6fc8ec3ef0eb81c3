import { FieldId, Indicator, Limit, MessageType } from "../../../assembly/abi";
import {
  CallInput,
  CallSetting,
  MemberFlag,
  MemberSetting,
  PolicyOutcome,
  ServerStatus,
} from "../../../assembly/server-abi";
import { BOTH, Bench, HIGH, Packet, UP, ack, listOf, release, request, taken, textOf } from "./bench";

/** Two may talk, of four members. */
const group = (): Bench => new Bench().seats(2).start(4);

/** Members 1 and 2 talk. */
function full(call: Bench = group()): Bench {
  taken(call).hear(2, request());
  return call;
}

describe("server: multi-talker", () => {
  it("Request below the maximum: Granted, and Taken with the whole list to the others", () => {
    const call = taken(group());
    expect(call.hear(2, request())).toBe("Granted>2, Taken>1+3+4 u2 (u1|u2)");
    expect(listOf(call.sent[1], FieldId.Ssrcs)).toBe("1|2");
    expect<u32>(call.sent[0].indicator & call.sent[1].indicator).toBe(Indicator.Normal | Indicator.MultiTalker);
  });

  it("the first talker is not alone in the call", () => {
    expect(new Bench().seats(2).start(1).hear(1, request())).toBe("Deny>1 #3");
  });

  it("an audio SSRC that a talker has is not granted again, nor forwarded", () => {
    const call = full(group().configure(2, MemberSetting.AudioSsrc, 1));
    expect(listOf(call.sent[1], FieldId.Ssrcs)).toBe("1|2");
    expect(call.media(2, 2)).toBe("RTP>1+3+4");
    expect(call.media(2, 1)).toBe("Revoke>2 #6");
  });

  it("any other Request at the maximum: queued, or Deny #1", () => {
    const call = full(group().flags(4, MemberFlag.Priority));
    expect(call.hear(3, request())).toBe("Position>3 @1");
    expect(call.hear(4, request())).toBe("Deny>4 #1");
  });

  it("a member that may not talk beside others waits until none does", () => {
    const call = taken(group().flags(2, BOTH | MemberFlag.NoMultiTalker));
    expect(call.hear(2, request())).toBe("Position>2 @1");
    expect(call.hear(1, release())).toBe("Finished>1+2+3+4 1, Granted>2, Taken>1+3+4 u2 (u2)");
  });

  it("a pre-emptive Request at the maximum: Revoke #4 to the talker of lowest priority", () => {
    const call = group();
    call.hear(1, request(3));
    call.hear(2, request(2));
    call.hear(4, request(5));
    expect(call.hear(3, request(HIGH))).toBe("Position>3 @1, Revoke>2 #4");
    expect(call.state).toBe("pending-revoke");
    expect(call.media(2)).toBe("RTP>1+3+4");
    expect(call.hear(2, release())).toBe("Finished>1+2+3+4 2, Granted>3, Taken>1+2+4 u3 (u1|u3)");
    expect(call.state).toBe("taken");
  });

  it("of equals, the one who has talked longest; a second such Request takes the next", () => {
    const call = full();
    expect(call.hear(3, request(HIGH))).toBe("Position>3 @1, Revoke>1 #4");
    expect(call.hear(3, request(HIGH))).toBe("Position>3 @1");
    expect(call.hear(4, request(HIGH))).toBe("Position>4 @2, Revoke>2 #4");
  });

  it("a pre-emptive Request that outranks nobody, without queueing: Deny #1", () => {
    const call = group().flags(3, MemberFlag.Priority);
    call.hear(1, request(HIGH));
    call.hear(2, request(HIGH));
    expect(call.hear(3, request(HIGH))).toBe("Deny>3 #1");
  });

  it("a pre-emptive Request pushes the last one out of a full queue", () => {
    const call = full(new Bench(PolicyOutcome.Override, 1).seats(2).start(4));
    call.hear(3, request());
    expect(call.hear(4, request(HIGH))).toBe("Deny>3 #7, Position>4 @1, Revoke>1 #4");
  });

  it("RTP: forwarded to all others, the talkers too; anyone else's brings Revoke #3", () => {
    const call = full();
    expect(call.media(1)).toBe("RTP>2+3+4");
    expect(call.media(2)).toBe("RTP>1+3+4");
    expect(call.media(3)).toBe("Revoke>3 #3");
    expect(call.media(1, 2)).toBe("");
  });

  it("Release: Release Multi Talker to all, also for the last one, and then Idle", () => {
    const call = full();
    expect(call.hear(1, release().withAck())).toBe("Ack>1 of Release, Finished>1+2+3+4 1");
    expect(textOf(call.sent[1], FieldId.UserId)).toBe("u1");
    expect(call.hear(1, release())).toBe("Taken>1 u2 (u2)");
    expect(call.hear(2, release())).toBe("Finished>1+2+3+4 2, Idle>1+2+3+4");
  });

  it("T1: each talker has its own", () => {
    const call = full();
    call.wait(3000);
    call.media(2);
    expect(call.wait(999)).toBe("");
    expect(call.wait(1)).toBe("Finished>1+2+3+4 1");
    expect(call.wait(3000)).toBe("Finished>1+2+3+4 2, Idle>1+2+3+4");
  });

  it("T2: each talker has its own, with a warning, T8 and T3", () => {
    const call = full(group().set(CallSetting.T2, 6000).set(CallSetting.T3, 1500));
    call.talk([1], 1);
    expect(call.events).toBe("warning 1=5000");
    call.talk([1], 2);
    call.talk([1, 2], 2);
    expect(call.hear(2, request())).toBe("Granted>2");
    expect<u32>(call.sent[0].number(FieldId.Duration)).toBe(4);
    expect(call.wait(1000)).toBe("Revoke>1 #2");
    expect(call.hear(1, request())).toBe("");
    expect(call.wait(1500)).toBe("Revoke>1 #2, Finished>1+2+3+4 1");
  });

  it("T20: a grant from the queue is repeated until that talker's RTP", () => {
    const call = full();
    call.hear(3, request());
    call.hear(1, release());
    call.media(2);
    expect(call.wait(1000)).toBe("Granted>3");
    call.media(3);
    expect(call.wait(2000)).toBe("");
  });

  it("with acknowledgements, Granted and Taken are repeated to those who have not answered", () => {
    const call = taken(group().set(CallSetting.AckRequired));
    call.hear(2, ack(MessageType.Taken));
    expect(call.wait(1000)).toBe("Taken>3+4 u1 (u1) ack?, Granted>1 ack?");
    call.hear(1, ack(MessageType.Granted));
    expect(call.wait(1000)).toBe("Taken>3+4 u1 (u1) ack?");
  });

  it("pending Revoke, another talker's Release: the same, and it stays", () => {
    const call = full();
    call.input(CallInput.Revoke, 0, 1);
    expect(call.hear(2, release())).toBe("Finished>1+2+3+4 2");
    expect(call.state).toBe("pending-revoke");
    expect(call.hear(1, release())).toBe("Finished>1+2+3+4 1, Idle>1+2+3+4");
  });

  it("a held call grants from the queue up to the maximum", () => {
    const call = group();
    call.input(CallInput.Hold);
    for (let member: u32 = 1; member <= 3; member++) call.hear(member, request(member));
    expect(call.input(CallInput.Proceed)).toBe("Granted>3, Taken>1+2+4 u3 (u3), Granted>2, Taken>1+3+4 u2 (u3|u2)");
  });

  it("a latecomer gets the list, and a seat for its implicit request", () => {
    const call = taken(group());
    expect(call.input(CallInput.JoinRequesting, 5)).toBe("Taken>5 u1 (u1), Granted>5, Taken>1+2+3+4 u5 (u1|u5)");
    expect(call.input(CallInput.Join, 6)).toBe("Taken>6 u5 (u1|u5)");
    expect(call.input(CallInput.Leave, 1)).toBe("Finished>2+3+4+5+6 1");
  });

  it("an authorised member ends one transmission or all, and a release ends everything", () => {
    const call = full(group().flags(4, MemberFlag.Authorised));
    expect(call.hear(4, new Packet(MessageType.RevokeRequest).field(FieldId.UserId, 0, "u2"))).toBe("Revoke>2 #7");
    expect(call.input(CallInput.Revoke, 4)).toBe("Revoke>1 #7");
    call.input(CallInput.Release);
    expect(call.events).toBe("finished 2=2, finished 1=1");
  });

  it("aliases and locations are listed in the same order, and privacy leaves a gap", () => {
    const call = new Bench().seats(3).start().flags(3, MemberFlag.Anonymous);
    call.hear(1, request().field(FieldId.FunctionalAlias, 0, "driver"));
    call.hear(3, request().field(FieldId.FunctionalAlias, 0, "spy").field(FieldId.Location, 5, "x"));
    expect(call.hear(2, request().field(FieldId.Location, 4, "ab"))).toBe("Granted>2, Taken>1+3 u2 (u1||u2)");
    expect(listOf(call.sent[1], FieldId.FunctionalAliases)).toBe("driver||");
    expect(listOf(call.sent[1], FieldId.Locations)).toBe("0|0|4ab");
  });

  it("an alias that does not fit leaves a gap", () => {
    const call = new Bench().seats(8).start(8);
    for (let member: u32 = 1; member <= 8; member++) {
      call.hear(member, request().field(FieldId.FunctionalAlias, 0, "a".repeat(150)));
    }
    expect(listOf(call.sent[1], FieldId.FunctionalAliases)).toBe(`${"a".repeat(150)}|||||||`);
    expect<usize>(call.sent[1].size).toBeLessThan(Limit.SentDatagram);
  });

  it("takes no non-controlling function, and becomes none", () => {
    const call = group().flags(5, MemberFlag.NonControlling);
    call.input(CallInput.Join, 5);
    expect(call.status).toBe(ServerStatus.WrongState);
    call.input(CallInput.Attach, UP);
    expect(call.status).toBe(ServerStatus.WrongState);
  });
});
