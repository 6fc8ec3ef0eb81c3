import { FieldId, Indicator } from "../../../assembly/abi";
import { CallInput, CallSetting, Hears, MemberSetting, PolicyOutcome } from "../../../assembly/server-abi";
import { Bench, DUAL, HIGH, release, request, taken } from "./bench";

/** Member 1 talks. Of the listeners, 3 will hear both, 4 only who overrides, and 5 only who is overridden. */
function ready(): Bench {
  const call = taken(new Bench(PolicyOutcome.Override).start(5));
  return call.configure(4, MemberSetting.Hears, Hears.Overriding).configure(5, MemberSetting.Hears, Hears.Overridden);
}

/** Member 2 overrides. */
function dual(): Bench {
  const call = ready();
  call.hear(2, request(HIGH));
  return call;
}

describe("dual floor", () => {
  it("an overriding request: Granted, and each listener is told whom it hears", () => {
    const call = ready().set(CallSetting.T12, 20000);
    expect(call.hear(2, request(HIGH).track([7]))).toBe("Granted>2 dual [7], Idle>4, Taken>1+3+4 u2 dual");
    expect<i32>(i32(call.sent[0].number(FieldId.Duration))).toBe(20);
    expect(call.events).toBe("overridden 1=1, talker 2=2");
    expect(call.timers).toBe("T1=4000 T11=4000");
  });

  it("RTP: each talker goes to those who hear it", () => {
    const call = dual();
    expect(call.media(1)).toBe("RTP>2+3+5");
    expect(call.media(2)).toBe("RTP>1+3+4");
    expect(call.timers).toBe("T1=4000 T2=30000 T11=4000 T12=30000");
    expect(call.configure(2, MemberSetting.Hears, Hears.Overriding).media(1)).toBe("RTP>3+5");
  });

  it("Request again: Granted again", () => {
    expect(dual().hear(2, request(HIGH))).toBe("Granted>2 dual");
  });

  it("a latecomer is told of both", () => {
    expect(dual().input(CallInput.Join, 6)).toBe("Taken>6 u1, Taken>6 u2 dual");
  });

  it("a second overriding request waits", () => {
    expect(dual().hear(3, request(9))).toBe("Position>3 @1");
  });

  it("the waiting request overrides once the overrider has finished", () => {
    const call = dual();
    call.hear(3, request(9));
    call.hear(2, release().indicator(DUAL));
    expect(call.media(1)).toBe("Granted>3 dual, Idle>4, Taken>1+2+4 u3 dual, RTP>2+3+5");
  });

  it("a request of a higher level takes the overrider's place", () => {
    const call = dual();
    expect(call.hear(3, request().indicator(Indicator.Emergency))).toBe(
      "Revoke>2 #4 dual, Idle>1+3+4 dual, Taken>3+4 u1, Granted>3 dual, Idle>4, Taken>1+2+4 u3 dual",
    );
    expect(call.media(2)).toBe("Revoke>2 #3");
  });

  it("Release: Idle to its listeners, and the first talker is restored", () => {
    const call = dual();
    expect(call.hear(2, release().indicator(DUAL).withAck())).toBe(
      "Ack>2 of Release, Idle>1+2+3+4 dual, Taken>2+3+4 u1",
    );
    expect(call.media(1)).toBe("RTP>2+3+4+5");
    expect(call.timers).toBe("T1=4000 T2=30000");
  });

  it("T11: as Release", () => {
    const call = dual();
    call.talk([1], 3);
    expect(call.wait(1000)).toBe("Idle>1+2+3+4 dual, Taken>2+3+4 u1");
  });

  it("T12: Revoke #2 with no grace, repeated until Release", () => {
    const call = dual().set(CallSetting.T12, 2000);
    call.talk([1, 2], 1);
    expect(call.wait(1000)).toBe("Revoke>2 #2 dual, Idle>1+3+4 dual, Taken>3+4 u1");
    expect(call.media(2)).toBe("");
    expect(call.media(1)).toBe("RTP>2+3+4+5");
    expect(call.wait(1000)).toBe("Revoke>2 #2 dual");
    expect(call.hear(2, release().indicator(DUAL))).toBe("Taken>2 u1");
    expect(call.wait(1000)).toBe("");
  });

  it("the overrider leaves", () => {
    expect(dual().input(CallInput.Leave, 2)).toBe("Idle>1+3+4 dual, Taken>3+4 u1");
  });

  it("the first talker ends: the overrider keeps the floor, and its timers", () => {
    const call = dual();
    call.hear(3, request());
    call.talk([2], 2);
    expect(call.hear(1, release())).toBe("Idle>1+2+3+5, Taken>1+3+5 u2");
    expect(call.timers).toBe("T1=3000 T2=28000");
    expect(call.media(2)).toBe("RTP>1+3+4+5");
    expect(call.hear(2, release())).toBe("Granted>3, Taken>1+2+4+5 u3");
  });

  it("an authorised member ends both transmissions", () => {
    expect(dual().input(CallInput.Revoke)).toBe("Revoke>2 #7 dual, Idle>1+3+4 dual, Taken>3+4 u1, Revoke>1 #7");
  });
});
