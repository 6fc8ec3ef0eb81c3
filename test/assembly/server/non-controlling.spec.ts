import { CallKind, FieldId, MessageType, Source, WireFlag } from "../../../assembly/abi";
import {
  CallInput,
  CallSetting,
  CombinedAck,
  Hears,
  MemberFlag,
  MemberSetting,
  PolicyOutcome,
} from "../../../assembly/server-abi";
import { Bench, DUAL, Packet, UP, ack, release, request, taken, textOf, where } from "./bench";

const attached = (): Bench => new Bench().start(3, CallInput.Attach);
const idle = (): Packet => new Packet(MessageType.Idle);
const takenBy = (name: string, ssrc: u32): Packet =>
  new Packet(MessageType.Taken).field(FieldId.GrantedParty, 0, name).field(FieldId.Ssrc, ssrc);
const granted = (to: u32): Packet => new Packet(MessageType.Granted).track([100 + to]);
const refusal = (type: MessageType, cause: u32): Packet => new Packet(type).field(FieldId.RejectCause, cause);

function permitted(): Bench {
  const call = attached();
  call.hear(1, request());
  call.hear(UP, granted(1));
  return call;
}

function path(length: i32): u32[] {
  return new Array<u32>(length).fill(7);
}

describe("non-controlling: upward", () => {
  it("Request: all its fields, with Track Info made", () => {
    const call = attached().flags(2, MemberFlag.Priority);
    expect(call.hear(1, request(4).field(FieldId.FunctionalAlias, 0, "pump").field(200, 0, "new"))).toBe(
      "Request>up [101]",
    );
    const sent = call.sent[0];
    expect<i32>(i32(sent.priority)).toBe(4);
    expect(textOf(sent, FieldId.FunctionalAlias)).toBe("pump");
    expect(textOf(sent, FieldId.UserId)).toBe("u1");
    expect(String.UTF8.decodeUnsafe(sent.fields + 3, 3)).toBe("new");
    expect<i32>(i32(sent.number(FieldId.TrackInfo))).toBe(0x0107);
    expect(String.UTF8.decodeUnsafe(sent.bytes(FieldId.TrackInfo) + 2, 7)).toBe("unknown");
    call.hear(2, request());
    expect<i32>(i32(call.sent[0].number(FieldId.TrackInfo) >> 8)).toBe(0);
  });

  it("Request with Track Info: our reference goes on top", () => {
    expect(attached().hear(1, request().track([7, 8]))).toBe("Request>up [7 8 101]");
  });

  it("Request: the priority is clamped", () => {
    const call = attached().flags(2, MemberFlag.Queueing);
    call.hear(1, request(200));
    expect<i32>(i32(call.sent[0].priority)).toBe(9);
    call.hear(2, request(5));
    expect<i32>(i32(call.sent[0].priority)).toBe(0);
  });

  it("Request with split priority: the group's half is ours, and the user's is clamped", () => {
    const call = attached().set(CallSetting.SplitPriority).configure(UP, MemberSetting.MaxPriority, 3);
    call.configure(1, MemberSetting.MaxPriority, 4).hear(1, request(0x76));
    expect<i32>(i32(call.sent[0].priority)).toBe(0x34);
    call.hear(1, request(2));
    expect<i32>(i32(call.sent[0].priority)).toBe(0x32);
    call.hear(1, new Packet(MessageType.Request));
    expect<i32>(i32(call.sent[0].priority)).toBe(0x30);
  });

  it("Request of a client that may only listen: Deny #5", () => {
    expect(attached().flags(1, MemberFlag.ReceiveOnly).hear(1, request())).toBe("Deny>1 #5");
    expect(attached().set(CallSetting.CallKind, CallKind.Broadcast).hear(1, request())).toBe("Deny>1 #5");
  });

  it("Track Info takes as many references as it can count, and then refuses", () => {
    const call = attached();
    expect<i32>(i32(call.hear(1, request().track(path(61))).startsWith("Request>up"))).toBe(1);
    expect<i32>(i32(call.hear(1, request().track(path(62))).startsWith("Deny>1 #6"))).toBe(1);
    expect(call.events).toBe("references-full 1=0, denied 1=6");
    expect<i32>(
      i32(
        call
          .set(CallSetting.ShortTrackLength)
          .hear(1, request().track(path(62)))
          .startsWith("Request>up"),
      ),
    ).toBe(1);
    expect<i32>(
      i32(call.hear(1, request().track(path(63), 1 | WireFlag.ShortTrackLength)).startsWith("Deny>1 #6")),
    ).toBe(1);
  });

  it("Release: passed up, and dropped from the passive queue", () => {
    const call = attached();
    call.hear(1, request());
    call.hear(2, request());
    call.hear(2, request());
    expect<i32>(i32(call.call.queue.length)).toBe(2);
    expect(call.hear(1, release().withAck())).toBe("Release>up [101] ack?");
    expect<i32>(i32(call.call.queue.length)).toBe(1);
  });

  it("Position Request: passed up", () => {
    expect(attached().hear(2, where().track([7]))).toBe("Where>up [7 102]");
  });

  it("Ack: passed up only if one was expected", () => {
    const call = attached();
    expect(call.hear(1, ack(MessageType.Deny))).toBe("");
    expect(call.hear(UP, refusal(MessageType.Deny, 1).track([101]).withAck())).toBe("Deny>1 #1 ack?");
    expect(call.hear(1, ack(MessageType.Deny))).toBe("Ack>up of Deny [101]");
    expect(call.hear(1, ack(MessageType.Deny))).toBe("");
    call.hear(UP, granted(1).withAck());
    expect(call.hear(1, ack(MessageType.Granted))).toBe("Ack>up of Granted [101]");
    call.hear(UP, new Packet(MessageType.QueuePositionInfo).track([7, 102]).withAck());
    expect(call.hear(2, ack(MessageType.QueuePositionInfo).track([7]))).toBe("Ack>up of Position [7 102]");
  });

  it("an implicit request is passed up", () => {
    expect(attached().input(CallInput.JoinRequesting, 4)).toBe("Request>up [104]");
  });

  it("RTP: relayed only with permission", () => {
    const call = permitted();
    expect(call.media(1)).toBe("RTP>up+2+3");
    expect(call.media(2)).toBe("Revoke>2 #3");
    call.hear(1, release());
    expect(call.media(1)).toBe("Revoke>1 #3");
  });

  it("a client that leaves is released", () => {
    const call = permitted();
    call.hear(2, request());
    expect(call.input(CallInput.Leave, 2)).toBe("Release>up [102]");
    expect(call.input(CallInput.Leave, 1)).toBe("Release>up [101]");
  });
});

describe("non-controlling: downward", () => {
  it("Granted: popped, with Taken to the other clients", () => {
    const call = attached();
    call.hear(1, request());
    expect(call.hear(UP, granted(1))).toBe("Granted>1, Taken>2+3 u1");
    expect<i32>(i32(call.call.queue.length)).toBe(0);
    expect(call.input(CallInput.Join, 4)).toBe("Taken>4 u1");
  });

  it("only the last reference is removed", () => {
    expect(attached().hear(UP, new Packet(MessageType.Granted).track([7, 8, 102]))).toBe(
      "Granted>2 [7 8], Taken>1+3 u2",
    );
  });

  it("Granted for nobody: released at once", () => {
    expect(attached().hear(UP, granted(9))).toBe("Release>up [109]");
  });

  it("Deny drops the passive entry, and Position Info keeps it", () => {
    const call = attached();
    call.hear(1, request());
    expect(call.hear(UP, new Packet(MessageType.QueuePositionInfo).field(FieldId.QueueInfo, 2 << 8).track([101]))).toBe(
      "Position>1 @2",
    );
    expect<i32>(i32(call.call.queue.length)).toBe(1);
    expect(call.hear(UP, refusal(MessageType.Deny, 7).track([101]))).toBe("Deny>1 #7");
    expect<i32>(i32(call.call.queue.length)).toBe(0);
  });

  it("Revoke: popped; the talker is heard through its grace", () => {
    const call = permitted();
    expect(call.hear(UP, refusal(MessageType.Revoke, 2).track([101]))).toBe("Revoke>1 #2");
    expect(call.media(1)).toBe("RTP>up+2+3");
    expect(call.hear(UP, takenBy("far", 60))).toBe("Taken>1+2+3 far");
    expect(call.media(1)).toBe("Revoke>1 #3");
  });

  it("Revoke without Track Info: our talker is stopped, and the server answered", () => {
    expect(permitted().hear(UP, refusal(MessageType.Revoke, 3))).toBe("Revoke>1 #3, Release>up [101], Release>up");
  });

  it("Ack of a Release: popped", () => {
    expect(attached().hear(UP, ack(MessageType.Release).track([7, 101]))).toBe("Ack>1 of Release [7]");
  });

  it("Idle with Track Info: to that client, and the passive queue is emptied", () => {
    const call = attached();
    call.hear(1, request());
    expect(call.hear(UP, idle().track([102]))).toBe("Idle>2");
    expect<i32>(i32(call.call.queue.length)).toBe(0);
  });

  it("Idle without: to all with our own sequence number, and acknowledged at once", () => {
    const call = attached();
    call.hear(1, request());
    expect(call.hear(UP, idle().field(FieldId.SequenceNumber, 500).withAck())).toBe("Idle>1+2+3, Ack>up of Idle");
    expect<i32>(i32(call.sent[0].number(FieldId.SequenceNumber))).toBe(1);
    expect<i32>(i32(call.sent[1].number(FieldId.Source))).toBe(Source.NonControlling);
    expect<i32>(i32(call.call.queue.length)).toBe(0);
    expect(call.hear(UP, idle().field(FieldId.SequenceNumber, 500))).toBe("");
  });

  it("Taken: routed like Idle, and the media follows", () => {
    const call = attached();
    expect(call.hear(UP, takenBy("far", 60).track([102]))).toBe("Taken>2 far");
    expect(call.hear(UP, takenBy("far", 60))).toBe("Taken>1+2+3 far");
    expect(call.media(UP, 60)).toBe("RTP>1+2+3");
    expect(call.input(CallInput.Join, 4)).toBe("Taken>4 far");
  });

  it("a combined Ack after the first client's", () => {
    const call = attached().set(CallSetting.CombinedAck, CombinedAck.AfterFirst);
    expect(call.hear(UP, takenBy("far", 60).withAck())).toBe("Taken>1+2+3 far ack?");
    expect(call.hear(2, ack(MessageType.Taken))).toBe("Ack>up of Taken");
    expect(call.hear(1, ack(MessageType.Taken))).toBe("");
  });

  it("a combined Ack after every client's, or its leaving", () => {
    const call = attached().set(CallSetting.CombinedAck, CombinedAck.AfterAll);
    expect(call.hear(UP, idle().withAck())).toBe("Idle>1+2+3 ack?");
    expect(call.hear(1, ack(MessageType.Idle))).toBe("");
    expect(call.hear(1, ack(MessageType.Idle))).toBe("");
    expect(call.input(CallInput.Leave, 2)).toBe("");
    expect(call.hear(3, ack(MessageType.Idle))).toBe("Ack>up of Idle");
  });

  it("a dual floor: each client hears as configured, and our overrider outlasts the first talker", () => {
    const call = attached()
      .configure(2, MemberSetting.Hears, Hears.Overriding)
      .configure(3, MemberSetting.Hears, Hears.Overridden);
    call.hear(UP, takenBy("far", 60));
    expect(call.hear(UP, granted(1).indicator(DUAL))).toBe("Granted>1 dual, Idle>2, Taken>2 u1 dual");
    expect(call.media(UP, 60)).toBe("RTP>1+3");
    expect(call.media(1)).toBe("RTP>up+2");
    expect(call.hear(UP, idle())).toBe("Idle>1+3, Taken>3 u1");
    expect(call.media(1)).toBe("RTP>up+2+3");
  });
});

describe("non-controlling: the switch", () => {
  it("the talker and each queued request go up, and the queue turns passive", () => {
    const call = taken();
    call.hear(2, request(2).field(FieldId.FunctionalAlias, 0, "pump"));
    call.hear(3, request(3).track([7]));
    expect(call.input(CallInput.Attach, UP)).toBe("Request>up [101], Request>up [7 103], Request>up [102]");
    expect(textOf(call.sent[2], FieldId.FunctionalAlias)).toBe("pump");
    expect<i32>(i32(call.sent[2].priority)).toBe(2);
    expect<i32>(i32(call.call.queue.length)).toBe(2);
    expect(call.timers).toBe("");
    expect(call.media(1)).toBe("RTP>up+2+3");
  });

  it("a talker who wins the larger floor goes on", () => {
    const call = taken();
    call.input(CallInput.Attach, UP);
    expect(call.hear(UP, granted(1))).toBe("Granted>1, Taken>2+3 u1");
    expect(call.hear(UP, refusal(MessageType.Deny, 1).track([101]))).toBe("Deny>1 #1");
    expect(call.media(1)).toBe("RTP>up+2+3");
  });

  it("a talker who does not is revoked", () => {
    const call = taken();
    call.input(CallInput.Attach, UP);
    expect(call.hear(UP, refusal(MessageType.Deny, 1).track([101]))).toBe("Deny>1 #1, Revoke>1 #4, Release>up [101]");
    expect(call.media(1)).toBe("Revoke>1 #3");
  });

  it("a queue of 253 goes up whole", () => {
    const call = taken(new Bench(PolicyOutcome.Revoke, 253).start());
    for (let user: u32 = 0; user < 253; user++) call.hear(2, request().track([user]));
    call.input(CallInput.Attach, UP);
    expect<i32>(i32(call.sent.length)).toBe(254);
  });
});
