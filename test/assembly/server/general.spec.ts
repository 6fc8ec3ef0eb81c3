import { CallKind, CallType, FieldId, Indicator, MessageType, Source, Status, WireFlag } from "../../../assembly/abi";
import { CallInput, CallSetting, MemberFlag, ServerStatus } from "../../../assembly/server-abi";
import { Bench, HIGH, Packet, ack, release, request, taken, where } from "./bench";

describe("server: Start-stop", () => {
  it("call set up: idle, with T7 and T4", () => {
    const call = new Bench().start(0);
    expect(call.state).toBe("idle");
    expect(call.timers).toBe("T4=30000 T7=1000");
  });

  it("joins: Idle or Taken, to match the floor", () => {
    const call = new Bench().start(1);
    expect(call.input(CallInput.Join, 2)).toBe("Idle>2");
    call.hear(1, request());
    expect(call.input(CallInput.Join, 3)).toBe("Taken>3 u1");
  });

  it("joins with an implicit request: granted, even as the first member", () => {
    expect(new Bench().start(0).input(CallInput.JoinRequesting, 1)).toBe("Granted>1");
  });

  it("joins a taken floor with an implicit request: queued, or Taken without queueing", () => {
    const call = taken().flags(5, MemberFlag.Priority);
    expect(call.input(CallInput.JoinRequesting, 4, CallType.Emergency)).toBe("Position>4 @1");
    expect(call.input(CallInput.JoinRequesting, 5)).toBe("Taken>5 u1");
  });

  it("emergencies that were queued on joining pre-empt at the talker's next packet", () => {
    const call = taken();
    call.input(CallInput.JoinRequesting, 4, CallType.Emergency);
    call.input(CallInput.JoinRequesting, 5, CallType.Emergency);
    expect(call.media(1)).toBe("Revoke>1 #4, Position>4 @1, RTP>2+3+4+5");
    expect(call.media(1)).toBe("RTP>2+3+4+5");
    expect(call.hear(1, release())).toBe("Granted>4, Taken>1+2+3+5 u4");
    expect<i32>(i32(call.sent[1].indicator)).toBe(Indicator.Emergency);
  });

  it("an implicit request in a later offer pre-empts", () => {
    expect(taken().input(CallInput.Request, 2, CallType.Emergency)).toBe("Revoke>1 #4, Position>2 @1");
  });
});

describe("server: Floor Idle", () => {
  it("Request: Granted, and Taken to the rest", () => {
    const call = new Bench().start();
    expect(call.hear(2, request(5))).toBe("Granted>2, Taken>1+3 u2");
    expect<i32>(i32(call.sent[0].number(FieldId.Duration))).toBe(30);
    expect<i32>(i32(call.sent[0].priority)).toBe(5);
    expect<i32>(i32(call.sent[0].ssrcField(0))).toBe(2);
    expect<i32>(i32(call.sent[1].ssrcField(0))).toBe(2);
    expect<i32>(i32(call.sent[1].number(FieldId.PermissionToRequest))).toBe(1);
    expect(call.timers).toBe("T1=4000");
  });

  it("Request of an anonymous member: Taken names nobody", () => {
    expect(new Bench().start().flags(1, MemberFlag.Anonymous).hear(1, request())).toBe("Granted>1, Taken>2+3");
  });

  it("Request of the sole participant: Deny #3", () => {
    expect(new Bench().start(1).hear(1, request())).toBe("Deny>1 #3");
  });

  it("Request of a receive-only member: Deny #5", () => {
    expect(new Bench().start().flags(1, MemberFlag.ReceiveOnly).hear(1, request())).toBe("Deny>1 #5");
  });

  it("Request in a broadcast call: only the initiator talks", () => {
    const call = new Bench().set(CallSetting.CallKind, CallKind.Broadcast).start().flags(1, MemberFlag.Initiator);
    expect(call.hear(2, request())).toBe("Deny>2 #5");
    expect(call.hear(1, request())).toBe("Granted>1, Taken>2+3 u1");
    expect<i32>(i32(call.sent[1].number(FieldId.PermissionToRequest))).toBe(0);
    expect<i32>(i32(call.sent[1].indicator)).toBe(Indicator.Broadcast);
  });

  it("Release: Ack, and Idle to its sender", () => {
    const call = new Bench().start();
    expect(call.hear(2, release().withAck())).toBe("Ack>2 of Release, Idle>2");
    expect<i32>(i32(call.sent[0].number(FieldId.Source))).toBe(Source.Controlling);
  });

  it("RTP: discarded, and revoked only after the sender's own Release", () => {
    const call = taken();
    call.hear(1, release());
    expect(call.media(2)).toBe("");
    expect(call.media(1)).toBe("Revoke>1 #3");
    expect(call.set(CallSetting.RevokeIdleMedia).media(2)).toBe("Revoke>2 #3");
  });

  it("T7: Idle is sent C7 times in all, each with the next sequence number", () => {
    const call = taken(new Bench().set(CallSetting.C7, 3).start(2));
    expect(call.hear(1, release())).toBe("Idle>1+2");
    const first = call.sent[0].number(FieldId.SequenceNumber);
    expect(call.wait(9000)).toBe("Idle>1+2, Idle>1+2");
    expect<i32>(i32(call.sent[1].number(FieldId.SequenceNumber))).toBe(first + 2);
  });

  it("the sequence number wraps", () => {
    const call = new Bench().start();
    call.call.sequenceNumber = 0xffff;
    expect(call.wait(1000)).toBe("Idle>1+2+3");
    expect<i32>(i32(call.sent[0].number(FieldId.SequenceNumber))).toBe(0);
  });

  it("T4: call control is told, again and again", () => {
    const call = new Bench().start();
    call.wait(60000);
    expect(call.events).toBe("inactive -=0, inactive -=0");
  });
});

describe("server: Floor Taken", () => {
  it("the talker's RTP: forwarded; starts T2 and restarts T1", () => {
    const call = taken();
    call.wait(500);
    expect(call.media(1)).toBe("RTP>2+3");
    call.wait(500);
    call.media(1);
    expect(call.timers).toBe("T1=4000 T2=29500");
  });

  it("the talker's Release: Ack, and Idle to all", () => {
    const call = taken();
    call.media(1);
    expect(call.hear(1, release().withAck())).toBe("Ack>1 of Release, Idle>1+2+3");
    expect(call.events).toBe("finished 1=1");
    expect(call.timers).toBe("T4=30000 T7=1000");
  });

  it("the talker's Release with a queue: the head is granted, with no Idle between", () => {
    const call = taken();
    call.hear(2, request());
    expect(call.hear(1, release())).toBe("Granted>2, Taken>1+3 u2");
    expect(call.timers).toBe("T1=4000 T20=1000");
  });

  it("T1: idle", () => {
    const call = taken();
    expect(call.wait(3999)).toBe("");
    expect(call.wait(1)).toBe("Idle>1+2+3");
  });

  it("the talker leaves: idle", () => {
    expect(taken().input(CallInput.Leave, 1)).toBe("Idle>2+3");
  });

  it("a queued member leaves: its request goes with it", () => {
    const call = taken();
    call.hear(2, request());
    expect(call.input(CallInput.Leave, 2)).toBe("");
    expect(call.hear(1, release())).toBe("Idle>1+3");
  });

  it("T2: a warning, then Revoke #2", () => {
    const call = taken();
    call.talk([1], 25);
    expect(call.events).toBe("warning 1=5000");
    call.talk([1], 4);
    call.media(1);
    expect(call.wait(1000)).toBe("Revoke>1 #2");
    expect(call.timers).toBe("T3=3000 T8=1000");
  });

  it("the talker's Request: Granted again, with what is left of T2", () => {
    const call = taken();
    call.talk([1], 12);
    expect(call.hear(1, request())).toBe("Granted>1");
    expect<i32>(i32(call.sent[0].number(FieldId.Duration))).toBe(18);
  });

  it("T20: a grant from the queue is sent C20 times in all, until RTP", () => {
    const call = taken();
    call.hear(2, request());
    call.hear(3, request());
    call.hear(1, release());
    expect(call.wait(3999)).toBe("Granted>2, Granted>2");
    expect(call.wait(1)).toBe("Granted>3, Taken>1+2 u3");
    call.media(3);
    expect(call.wait(3999)).toBe("");
  });

  it("Position Request: the position, or 254", () => {
    const call = taken();
    call.hear(2, request(4));
    expect(call.hear(2, where())).toBe("Position>2 @1");
    expect<i32>(i32(call.sent[0].number(FieldId.QueueInfo) & 255)).toBe(4);
    expect(call.hear(3, where())).toBe("Position>3 @254");
  });

  it("a queued member's Release: dropped from the queue, and Taken", () => {
    const call = taken();
    call.hear(2, request());
    expect(call.hear(2, release().withAck())).toBe("Ack>2 of Release, Taken>2 u1");
    expect(call.hear(1, release())).toBe("Idle>1+2+3");
  });

  it("call control cancels a queued request", () => {
    const call = taken();
    call.hear(2, request());
    expect(call.input(CallInput.Cancel, 2)).toBe("Cancelled>2");
    expect(call.hear(1, release())).toBe("Idle>1+2+3");
  });

  it("an authorised member ends the transmission, by call control or by message", () => {
    const call = taken().flags(3, MemberFlag.Authorised);
    expect(call.input(CallInput.Revoke, 2)).toBe("");
    expect<i32>(i32(call.status)).toBe(ServerStatus.NotAuthorised);
    expect(call.hear(2, new Packet(MessageType.RevokeRequest))).toBe("");
    expect(call.hear(3, new Packet(MessageType.RevokeRequest).field(FieldId.RevokeRequestUserId, 0, "u2"))).toBe("");
    expect(call.hear(3, new Packet(MessageType.RevokeRequest).field(FieldId.RevokeRequestUserId, 0, "u1"))).toBe(
      "Revoke>1 #7",
    );
    expect(taken().flags(3, MemberFlag.Authorised).input(CallInput.Revoke, 3)).toBe("Revoke>1 #7");
  });

  it("a receiver is pre-empted: the talker is told, or the call is released", () => {
    const call = taken();
    call.input(CallInput.PreEmpted, 3);
    expect(call.events).toBe("lost 1=3");
    expect(call.state).toBe("taken");
    call.set(CallSetting.ReleaseOnPreEmption).input(CallInput.PreEmpted, 2);
    expect(call.state).toBe("releasing");
  });
});

describe("server: pending Floor Revoke", () => {
  it("RTP: still forwarded, and restarts T1", () => {
    const call = taken();
    call.hear(2, request(HIGH));
    expect(call.media(1)).toBe("RTP>2+3");
    expect(call.timers).toBe("T3=3000 T1=4000 T8=1000");
  });

  it("T8 repeats the Revoke, and T3 ends the grace", () => {
    const call = taken();
    call.hear(2, request(HIGH));
    expect(call.wait(2999)).toBe("Revoke>1 #4, Revoke>1 #4");
    expect(call.wait(1)).toBe("Granted>2, Taken>1+3 u2");
    expect(call.timers).toBe("T1=4000 T20=1000");
  });

  it("Release: the floor goes on at once", () => {
    const call = taken();
    call.hear(2, request(HIGH));
    expect(call.hear(1, request())).toBe("");
    expect(call.hear(1, release().withAck())).toBe("Ack>1 of Release, Granted>2, Taken>1+3 u2");
  });

  it("T1 ends a grace that is longer", () => {
    const call = taken(new Bench().set(CallSetting.T3, 9000).set(CallSetting.T8, 9000).start());
    call.input(CallInput.Revoke);
    call.media(1);
    expect(call.wait(4000)).toBe("Idle>1+2+3");
  });
});

describe("server: not permitted but sends media", () => {
  it("RTP: discarded, with Revoke #3 at each T8", () => {
    const call = taken();
    expect(call.media(2)).toBe("Revoke>2 #3");
    expect<i32>(i32(call.status)).toBe(Status.Muted);
    call.wait(400);
    expect(call.media(2)).toBe("");
    expect(call.media(3)).toBe("Revoke>3 #3");
    expect(call.wait(600)).toBe("Revoke>2 #3");
    expect(call.wait(400)).toBe("Revoke>3 #3");
  });

  it("Release: Ack, and the state of the floor", () => {
    const call = taken();
    call.media(2);
    expect(call.hear(2, release().withAck())).toBe("Ack>2 of Release, Taken>2 u1");
    expect(call.wait(1000)).toBe("");
  });

  it("it still learns of the floor, and its request is answered and ends the Revokes", () => {
    const call = taken();
    call.media(2);
    expect(call.hear(1, release())).toBe("Idle>1+2+3");
    expect(call.hear(3, request())).toBe("Granted>3, Taken>1+2 u3");
    expect(call.hear(2, request())).toBe("Position>2 @1");
    expect(call.wait(1000)).toBe("");
  });

  it("the tail of its last turn does not disturb its new place in the queue", () => {
    const call = taken();
    call.hear(2, request());
    call.hear(1, release());
    call.hear(1, request());
    call.wait(499);
    expect(call.media(1)).toBe("");
    call.wait(1);
    expect(call.media(1)).toBe("Revoke>1 #3");
  });

  it("it sends on through C8 Revokes: call control is told", () => {
    const call = taken(new Bench().set(CallSetting.C8, 2).start());
    call.media(2);
    expect(call.wait(1000)).toBe("Revoke>2 #3");
    call.media(2);
    expect(call.wait(1000)).toBe("Taken>2 u1");
    expect(call.events).toBe("unresponsive 2=0");
  });

  it("one stray packet is no reason to disconnect it", () => {
    const call = taken(new Bench().set(CallSetting.C8, 2).start());
    call.media(2);
    expect(call.wait(2000)).toBe("Revoke>2 #3, Taken>2 u1");
    expect(call.events).toBe("");
  });

  it("its queued request is still granted", () => {
    const call = taken();
    call.hear(2, request());
    call.media(2);
    expect(call.hear(1, release())).toBe("Granted>2, Taken>1+3 u2");
    expect(call.media(2)).toBe("RTP>1+3");
    expect(call.wait(1000)).toBe("");
  });
});

describe("server: Initialising", () => {
  it("requests are collected, and then the best is granted", () => {
    const call = new Bench().flags(3, MemberFlag.Priority);
    call.input(CallInput.Hold);
    call.start();
    expect(call.state).toBe("initialising");
    expect(call.hear(1, request(1))).toBe("Position>1 @1");
    expect(call.hear(2, request(2))).toBe("Position>2 @1");
    expect(call.hear(3, request(3))).toBe("Deny>3 #1");
    expect(call.input(CallInput.Proceed)).toBe("Granted>2, Taken>1+3 u2");
  });

  it("with every request released, the floor goes idle", () => {
    const call = new Bench().start();
    call.input(CallInput.Hold);
    call.hear(1, request());
    expect(call.hear(1, release().withAck())).toBe("Ack>1 of Release");
    expect(call.input(CallInput.Proceed)).toBe("Idle>1+2+3");
  });
});

describe("server: Releasing", () => {
  it("media, messages and timers stop", () => {
    const call = taken();
    expect(call.input(CallInput.Release)).toBe("");
    expect(call.media(1)).toBe("");
    expect(call.hear(2, request())).toBe("");
    expect(call.timers).toBe("");
    expect(call.input(CallInput.Join, 4)).toBe("");
    expect<i32>(i32(call.status)).toBe(ServerStatus.WrongState);
  });
});

describe("server: acknowledgements", () => {
  it("what is not acknowledged is repeated, to those who have not", () => {
    const call = new Bench().set(CallSetting.AckRequired).start();
    expect(call.hear(1, request())).toBe("Granted>1 ack?, Taken>2+3 u1 ack?");
    call.hear(2, ack(MessageType.Taken));
    expect(call.wait(1000)).toBe("Granted>1 ack?, Taken>3 u1 ack?");
    call.hear(1, ack(MessageType.Granted | WireFlag.AckRequired));
    expect(call.wait(2500)).toBe("Taken>3 u1 ack?");
    expect(call.hear(1, release())).toBe("Idle>1+2+3 ack?");
    call.hear(1, ack(MessageType.Idle));
    call.hear(2, ack(MessageType.Taken));
    expect(call.wait(1000)).toBe("Idle>2+3 ack?");
  });
});
