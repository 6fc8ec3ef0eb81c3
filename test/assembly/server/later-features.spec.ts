import { FieldId, Indicator, MessageType, QueuePurpose, WireFlag } from "../../../assembly/abi";
import { memberSetAlias } from "../../../assembly/server";
import { CallInput, CallSetting, MemberFlag, PolicyOutcome } from "../../../assembly/server-abi";
import { BOTH, Bench, HIGH, Packet, UP, listOf, release, request, taken, textOf, where } from "./bench";

const cancel = (): Packet =>
  new Packet(MessageType.QueuedRequests).field(FieldId.QueuedRequestsPurpose, QueuePurpose.Cancel);
const cancelOf = (users: string[]): Packet => cancel().users(FieldId.QueuedUsers, users);
const flow = (resumes: bool): Packet =>
  new Packet(MessageType.MediaFlowControl).field(FieldId.MediaFlow, resumes ? 0x8000 : 0);
const described = (): Packet =>
  request().field(FieldId.FunctionalAlias, 0, "driver").field(FieldId.Location, 6, "abcdef");
const relay = (): Bench => new Bench().start(3, CallInput.Attach);

/** Member 1 talks, 2 to 4 wait, and 5 is authorised. */
function crowded(): Bench {
  const call = taken(new Bench().start(5)).flags(5, BOTH | MemberFlag.Authorised);
  for (let member: u32 = 2; member <= 4; member++) call.hear(member, request());
  return call;
}

describe("server: Queued Floor Requests", () => {
  it("with a list: the result, a notification to each one removed, and new positions for those behind", () => {
    const call = crowded();
    expect(call.hear(5, cancelOf(["u3"]).withAck())).toBe(
      "Ack>5 of Cancelled, Cancelled>5 result 0, Cancelled>3, Position>4 @2",
    );
    expect(listOf(call.sent[1], FieldId.QueuedUsers)).toBe("u2|u4");
    expect<u32>(call.sent[2].number(FieldId.QueuedRequestsPurpose)).toBe(QueuePurpose.Notification);
    expect(textOf(call.sent[2], FieldId.UserId)).toBe("u5");
    expect(call.events).toBe("cancelled 3=0");
  });

  it("without a list: everyone, and then the queue is empty", () => {
    const call = crowded();
    expect(call.hear(5, cancel())).toBe("Cancelled>5 result 0, Cancelled>2, Cancelled>3, Cancelled>4");
    expect(call.hear(5, cancel())).toBe("Cancelled>5 result 2");
  });

  it("none or only some of them queued", () => {
    expect(crowded().hear(5, cancelOf(["u1"]))).toBe("Cancelled>5 result 3");
    expect(crowded().hear(5, cancelOf(["u1", "u4"]))).toBe("Cancelled>5 result 5, Cancelled>4");
  });

  it("not authorised, a malformed list, audio cut-in or another purpose: nobody is removed", () => {
    const call = crowded();
    expect(call.hear(2, cancel())).toBe("Cancelled>2 result 1");
    expect(call.hear(5, cancel().field(FieldId.QueuedUsers | WireFlag.Raw, 0, "zz"))).toBe("Cancelled>5 result 255");
    expect(call.hear(5, new Packet(MessageType.QueuedRequests))).toBe("");
    expect(call.set(CallSetting.AudioCutIn).hear(5, cancel())).toBe("Cancelled>5 result 255");
    expect(call.hear(4, where())).toBe("Position>4 @3");
  });

  it("the longest queue is cleared within the outbox", () => {
    const call = taken(new Bench(PolicyOutcome.Revoke, 253).start(2)).flags(1, MemberFlag.Authorised);
    for (let user: u32 = 0; user < 253; user++) call.hear(2, request().track([user]));
    call.hear(1, cancel());
    expect(call.sent.length).toBe(254);
  });

  it("a non-controlling function passes it up only for an authorised client", () => {
    const call = relay().flags(1, MemberFlag.Authorised);
    expect(call.hear(1, cancel())).toBe("Cancelled>up [101]");
    expect(call.hear(2, cancel())).toBe("Cancelled>2 result 1");
  });
});

describe("server: Unicast Media Flow Control", () => {
  it("stops and resumes that member's RTP, while floor messages go on", () => {
    const call = new Bench().start();
    expect(call.hear(2, flow(false).withAck())).toBe("Ack>2 of Flow");
    expect(call.events).toBe("flow 2=0");
    expect(call.hear(1, request())).toBe("Granted>1, Taken>2+3 u1");
    expect(call.media(1)).toBe("RTP>3");
    expect(call.hear(2, flow(true))).toBe("");
    expect(call.media(1)).toBe("RTP>2+3");
  });

  it("is ignored without its indicator, and from a function", () => {
    const call = taken().flags(3, MemberFlag.NonControlling);
    call.hear(2, new Packet(MessageType.MediaFlowControl));
    call.hear(3, flow(false));
    expect(call.media(1)).toBe("RTP>2+3");
  });

  it("a non-controlling function does it for its own clients", () => {
    const call = relay();
    call.hear(2, flow(false));
    expect(call.media(UP)).toBe("RTP>1+3");
  });
});

/** Member 1 has just been revoked at the time limit. */
function overTime(call: Bench): Bench {
  taken(call.set(CallSetting.T2, 2000).start()).talk([1], 2);
  return call;
}

describe("server: T9", () => {
  it("Deny #4 from when the talker stops, until T9 is over", () => {
    const call = overTime(new Bench().set(CallSetting.T9, 5000));
    call.wait(500);
    call.hear(1, release());
    call.wait(4999);
    expect(call.hear(1, request())).toBe("Deny>1 #4");
    call.wait(1);
    expect(call.hear(1, request())).toBe("Granted>1, Taken>2+3 u1");
  });

  it("also after T3, on a dual floor and in a multi-talker call", () => {
    const silent = overTime(new Bench().set(CallSetting.T9, 5000));
    silent.wait(3000);
    expect(silent.hear(1, request())).toBe("Deny>1 #4");
    const several = overTime(new Bench().seats(2).set(CallSetting.T9, 5000));
    several.hear(1, release());
    expect(several.hear(1, request())).toBe("Deny>1 #4");
    const dual = taken(new Bench(PolicyOutcome.Override).set(CallSetting.T9, 5000).set(CallSetting.T12, 1000).start());
    dual.hear(2, request(HIGH));
    dual.talk([1, 2], 1);
    dual.hear(2, release());
    expect(dual.hear(2, request(HIGH))).toBe("Deny>2 #4");
  });

  it("also for a talker that stops by itself in its last second", () => {
    for (let seats = 1; seats <= 2; seats++) {
      for (let left = 999; left <= 1000; left++) {
        const bench = seats > 1 ? new Bench().seats(seats) : new Bench();
        const call = taken(bench.set(CallSetting.T9, 5000).set(CallSetting.T2, 3000).start());
        call.talk([1], 1);
        call.wait(2000 - left);
        call.hear(1, release());
        expect(call.hear(1, request()) == "Deny>1 #4").toBe(left < 1000);
      }
    }
  });

  it("not by default, not for an emergency, and not after another cause", () => {
    const plain = overTime(new Bench());
    plain.hear(1, release());
    expect(plain.hear(1, request())).toBe("Granted>1, Taken>2+3 u1");
    const urgent = overTime(new Bench().set(CallSetting.T9, 5000));
    urgent.hear(1, release());
    expect(urgent.hear(1, request().indicator(Indicator.Emergency))).toBe("Granted>1, Taken>2+3 u1");
    urgent.input(CallInput.Revoke);
    urgent.hear(1, release());
    urgent.wait(5000);
    taken(urgent).input(CallInput.Revoke);
    urgent.hear(1, release());
    expect(urgent.hear(1, request())).toBe("Granted>1, Taken>2+3 u1");
  });
});

describe("server: alias and location", () => {
  it("Floor Taken has those of the request, also after a wait in the queue", () => {
    const call = taken();
    call.hear(2, described());
    call.hear(1, release());
    expect(textOf(call.sent[1], FieldId.FunctionalAlias)).toBe("driver");
    expect(textOf(call.sent[1], FieldId.Location)).toBe("\u0006abcdef");
  });

  it("the alias that the member joined with goes first", () => {
    const call = new Bench().start();
    memberSetAlias(call.member(1), changetype<usize>(String.UTF8.encode("guard")), 5);
    call.hear(1, described());
    expect(textOf(call.sent[1], FieldId.FunctionalAlias)).toBe("guard");
  });

  it("privacy hides both, and a location that tells nothing is left out", () => {
    const call = new Bench().start().flags(1, MemberFlag.Anonymous);
    call.hear(1, described());
    expect(call.sent[1].has(FieldId.FunctionalAlias) || call.sent[1].has(FieldId.Location)).toBe(false);
    call.hear(1, release());
    call.hear(2, request().field(FieldId.Location, 0));
    expect(call.sent[1].has(FieldId.Location)).toBe(false);
  });

  it("a non-controlling function passes them up, and tells a latecomer", () => {
    const call = relay();
    call.hear(1, described());
    expect(textOf(call.sent[0], FieldId.FunctionalAlias) + textOf(call.sent[0], FieldId.Location)).toBe(
      "driver\u0006abcdef",
    );
    call.hear(UP, new Packet(MessageType.Taken).field(FieldId.FunctionalAlias, 0, "guard"));
    call.input(CallInput.Join, 4);
    expect(textOf(call.sent[0], FieldId.FunctionalAlias)).toBe("guard");
  });
});

describe("server: ambient listening", () => {
  it("grants at set-up; the listener gets Taken with permission 0, and Deny #5", () => {
    const call = new Bench().set(CallSetting.AmbientListening).flags(1, 0).flags(2, MemberFlag.ListenedTo).start(1);
    expect(call.hear(1, request())).toBe("Deny>1 #5");
    expect(call.input(CallInput.Join, 2)).toBe("Granted>2, Taken>1 u2");
    expect(call.sent[1].has(FieldId.PermissionToRequest) && !call.sent[1].number(FieldId.PermissionToRequest)).toBe(
      true,
    );
    expect(call.hear(1, request())).toBe("Deny>1 #5");
    expect(call.wait(1000)).toBe("Granted>2");
  });

  it("T2 does not run", () => {
    const call = new Bench().set(CallSetting.AmbientListening).flags(2, MemberFlag.ListenedTo).start(2);
    call.talk([2], 60);
    expect(call.media(2)).toBe("RTP>1");
    expect(call.timers).toBe("T1=4000");
  });
});
