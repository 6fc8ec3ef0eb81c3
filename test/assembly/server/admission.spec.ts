import { CallKind, CallType, FieldId, Indicator, MessageType, WireFlag } from "../../../assembly/abi";
import { serverAddRule } from "../../../assembly/server";
import { CallSetting, MemberFlag, MemberSetting, PolicyOutcome } from "../../../assembly/server-abi";
import { BOTH, Bench, HIGH, Packet, release, request, taken, where } from "./bench";

const emergency = (): Packet => request(0).indicator(Indicator.Emergency);
const crowd = (): Bench => taken(new Bench().start(6));

describe("server: admission", () => {
  it("first paragraph: nothing negotiated gives Deny #1, with Track Info", () => {
    expect(
      taken()
        .flags(2, 0)
        .hear(2, request(HIGH).track([7])),
    ).toBe("Deny>2 #1 [7]");
  });

  it("first paragraph: an emergency is weighed all the same", () => {
    expect(taken().flags(2, 0).hear(2, emergency())).toBe("Revoke>1 #4");
  });

  it("second paragraph: a broadcast call gives Deny #5", () => {
    expect(taken().set(CallSetting.CallKind, CallKind.Broadcast).hear(2, request(HIGH))).toBe("Deny>2 #5");
  });

  it("third paragraph: either queueing or a priority is enough", () => {
    expect(taken().flags(2, MemberFlag.Queueing).hear(2, request())).toBe("Position>2 @1");
    expect(taken().flags(2, MemberFlag.Priority).hear(2, request(HIGH))).toBe("Revoke>1 #4");
  });

  it("step 1a: the lower of requested and negotiated, or else the default", () => {
    const call = crowd().configure(2, MemberSetting.MaxPriority, 3).flags(3, MemberFlag.Queueing);
    expect(call.hear(2, request(HIGH))).toBe("Position>2 @1");
    expect<i32>(i32(call.sent[0].number(FieldId.QueueInfo) & 255)).toBe(3);
    expect(call.hear(3, request(HIGH))).toBe("Position>3 @2");
    expect<i32>(i32(call.sent[0].number(FieldId.QueueInfo) & 255)).toBe(0);
    expect(call.hear(4, new Packet(MessageType.Request))).toBe("Position>4 @3");
  });

  it("step 1b: imminent peril goes before any normal request, unless the member may not declare it", () => {
    const call = crowd().configure(4, MemberSetting.MaxCallType, CallType.Normal);
    call.hear(2, request(6));
    expect(call.hear(3, request(0).indicator(Indicator.ImminentPeril))).toBe("Position>3 @1");
    expect(call.hear(4, emergency())).toBe("Position>4 @3");
  });

  it("step 2: receive only gives Deny #5", () => {
    expect(
      taken()
        .flags(2, BOTH | MemberFlag.ReceiveOnly)
        .hear(2, request(HIGH).track([7])),
    ).toBe("Deny>2 #5 [7]");
  });

  it("step 3: requests are told apart by SSRC and by every reference", () => {
    const call = taken();
    expect(call.hear(2, request().track([7, 9]))).toBe("Position>2 @1 [7 9]");
    expect(call.hear(2, request().track([8, 9]))).toBe("Position>2 @2 [8 9]");
    expect(call.hear(3, request().track([7, 9]))).toBe("Position>3 @3 [7 9]");
    expect(call.hear(2, release().track([7, 9]))).toBe("Taken>2 u1 [7 9]");
    expect(call.hear(1, release())).toBe("Granted>2 [8 9], Taken>1+3 u2");
  });

  it("step 3: a function's other user is not taken for its talker", () => {
    const call = new Bench().start();
    expect(call.hear(1, request().track([7]))).toBe("Granted>1 [7], Taken>2+3 u1");
    expect(call.hear(1, request().track([8]))).toBe("Position>1 @1 [8]");
    expect(call.hear(1, release().track([7]).withAck())).toBe("Ack>1 of Release [7], Granted>1 [8], Taken>2+3 u1");
  });

  it("step 4: the same request again keeps its place", () => {
    const call = taken();
    call.hear(2, request());
    call.hear(3, request());
    expect(call.hear(2, request())).toBe("Position>2 @1");
  });

  it("step 4: without queueing, it gets no answer", () => {
    const call = taken().flags(2, MemberFlag.Priority);
    call.hear(2, request(HIGH));
    expect(call.hear(2, request(HIGH))).toBe("");
    expect(call.hear(1, release())).toBe("Granted>2, Taken>1+3 u2");
  });

  it("step 5: a pre-emptive request revokes the talker, and goes to the front", () => {
    const call = taken();
    call.hear(2, request(6));
    expect(call.hear(3, request(HIGH).track([7]))).toBe("Revoke>1 #4, Position>3 @1 [7]");
    expect(call.events).toBe("overridden 1=0, revoked 1=4, queued 3=1");
    expect(call.timers).toBe("T3=3000 T8=1000");
    expect(call.hear(2, where())).toBe("Position>2 @2");
  });

  it("step 5: a queued request that turns pre-emptive moves to the front", () => {
    const call = taken();
    call.hear(2, request());
    call.hear(3, request());
    expect(call.hear(3, request(HIGH))).toBe("Revoke>1 #4, Position>3 @1");
    expect<i32>(i32(call.call.queue.length)).toBe(2);
  });

  it("step 6: a pre-emptive request without queueing is denied, if the talker or another request is pre-emptive", () => {
    const call = taken().flags(3, MemberFlag.Priority);
    call.hear(2, request(HIGH));
    expect(call.hear(3, request(9).track([7]))).toBe("Deny>3 #1 [7]");
    call.hear(1, release());
    expect(call.hear(3, request(9))).toBe("Deny>3 #1");
  });

  it("step 6: with queueing it waits, behind the one that came first", () => {
    const call = taken();
    call.hear(2, request(HIGH));
    expect(call.hear(3, request(9))).toBe("Position>3 @2");
  });

  it("step 7: no queueing gives Deny #1, also when only Track Info says so", () => {
    expect(taken().flags(2, MemberFlag.Priority).hear(2, request())).toBe("Deny>2 #1");
    expect(taken().hear(2, request().track([7], 0))).toBe("Deny>2 #1 [7]");
  });

  it("step 8: queued behind equal priorities, and moved when the priority changes", () => {
    const call = crowd();
    expect(call.hear(2, request(2))).toBe("Position>2 @1");
    expect(call.hear(3, request(2))).toBe("Position>3 @2");
    expect(call.hear(4, request(3))).toBe("Position>4 @1");
    expect(call.hear(3, request(3))).toBe("Position>3 @2");
    expect(call.hear(2, where())).toBe("Position>2 @3");
  });

  it("a full queue gives Deny #7; a pre-emptive request pushes the last one out", () => {
    const call = crowd();
    for (let member: u32 = 2; member <= 4; member++) call.hear(member, request());
    expect(call.hear(5, request(6))).toBe("Deny>5 #7");
    expect(call.hear(6, request(HIGH))).toBe("Revoke>1 #4, Deny>4 #7, Position>6 @1");
  });

  it("audio cut-in: any request takes the floor, with no grace", () => {
    const call = taken().set(CallSetting.AudioCutIn).flags(2, 0);
    expect(call.hear(2, request(0))).toBe("Revoke>1 #4, Granted>2, Taken>1+3 u2");
  });

  it("Track Info is echoed in the form configured", () => {
    const call = taken();
    expect(call.hear(2, request().track([7, 8], 1 | WireFlag.ShortTrackLength))).toBe("Position>2 @1 [7 8]");
    expect<i32>(i32(call.sent[0].length(FieldId.TrackInfo))).toBe(2 + 4 + 8);
    expect(call.set(CallSetting.ShortTrackLength).hear(3, request().track([7, 8]))).toBe("Position>3 @2 [7 8]");
    expect<i32>(i32(call.sent[0].length(FieldId.TrackInfo))).toBe(1 + 8);
  });

  it("only a non-controlling function is believed about its user", () => {
    const call = new Bench().start().flags(2, BOTH | MemberFlag.NonControlling);
    expect(call.hear(1, request().field(FieldId.UserId, 0, "chief").track([7]))).toBe("Granted>1 [7], Taken>2+3 u1");
    call.hear(2, request().field(FieldId.UserId, 0, "medic").field(FieldId.Ssrc, 77).track([7]));
    expect(call.hear(1, release().track([7]))).toBe("Granted>2 [7], Taken>1+3 medic");
    expect(call.media(2, 78)).toBe("");
    expect(call.media(2, 77)).toBe("RTP>1+3");
  });
});

describe("server: policy", () => {
  it("a higher pre-emptive level pre-empts a lower one, and not the other way", () => {
    const call = new Bench().start();
    call.hear(1, request(HIGH));
    expect(call.hear(2, emergency())).toBe("Revoke>1 #4, Position>2 @1");
    call.hear(1, release());
    expect(call.hear(1, request(9))).toBe("Position>1 @1");
  });

  it("a request that was pushed from the front, and cannot queue, is denied", () => {
    const call = taken().flags(2, MemberFlag.Priority);
    call.hear(2, request(HIGH));
    expect(call.hear(3, emergency())).toBe("Deny>2 #1, Position>3 @1");
  });

  it("the outcome reject denies even a client that can queue", () => {
    const call = taken();
    serverAddRule(call.server, 0, PolicyOutcome.Reject, 0, 0, 0, 7, 7, 0, 0);
    expect(call.hear(2, request())).toBe("Deny>2 #1");
  });

  it("the queue is ordered by group priority, floor priority and then user priority", () => {
    const call = crowd().configure(3, MemberSetting.UserPriority, 1).configure(4, MemberSetting.GroupPriority, 1);
    call.hear(2, request(2));
    expect(call.hear(3, request(2))).toBe("Position>3 @1");
    expect(call.hear(4, request(0))).toBe("Position>4 @1");
  });

  it("split priority: a function's group half is clamped, and a client's is its group's", () => {
    const call = crowd()
      .set(CallSetting.SplitPriority)
      .flags(2, BOTH | MemberFlag.NonControlling);
    call.server.policy.length = 0;
    call.configure(2, MemberSetting.MaxPriority, 3).hear(2, request(0x65).track([7]));
    expect<i32>(i32(call.sent[0].number(FieldId.QueueInfo) & 255)).toBe(0x35);
    call.configure(3, MemberSetting.GroupPriority, 2).hear(3, request(0x79));
    expect<i32>(i32(call.sent[0].number(FieldId.QueueInfo) & 255)).toBe(0x27);
  });
});
