import { CallType } from "../../../assembly/abi";
import {
  MonpCallType,
  MonpFlag,
  MonpInput,
  MonpLimit,
  MonpRecord,
  MonpSetting,
  MonpType,
} from "../../../assembly/monp-abi";
import { Draft, EPOCH, says, times, wordsOf } from "./bench";
import { JOINED, announcement, emergency, end, idle, ignoring, inCall, probing, ringing } from "./group-bench";

describe("group call: S1", () => {
  it("user calls", () => {
    const group = idle();
    says(group.call(), "calling, PROBE");
    expect<i64>(group.due).toBe(40);
  });

  it("a press calls, and its floor is taken at once", () => {
    const group = idle();
    says(group.input(MonpInput.PttDown), "calling, PROBE");
    group.wait(149);
    says(group.wait(1), "ANNOUNCEMENT, in-call, call 7 of me, use ours, by me, normal, take floor");
  });

  it("ANNOUNCEMENT", () => {
    const group = idle();
    says(group.hear(announcement()), `incoming, ${JOINED}`);
    expect<i64>(group.due).toBe(10000);
  });

  it("ANNOUNCEMENT with confirm mode", () => {
    const group = idle();
    says(group.hear(announcement().flagged(MonpFlag.ConfirmMode)), `incoming, ${JOINED}, GROUP-ACCEPT`);
    says(wordsOf(group.sent.sender), "me");
  });

  it("ANNOUNCEMENT, user must answer", () => {
    const group = idle().set(MonpSetting.MustAnswer);
    says(group.hear(announcement()), "ring, ringing");
  });

  it("ANNOUNCEMENT in my own name gives no floor", () => {
    const group = idle();
    says(
      group.hear(announcement().from("me")),
      "incoming, in-call, call 7 of me, use theirs, by bob, normal, start floor",
    );
  });

  it("ANNOUNCEMENT of another group, or of a broadcast's type", () => {
    const group = idle();
    says(group.hear(announcement().text(MonpRecord.Group, "h")), "");
    says(group.hear(announcement().of(MonpCallType.Broadcast)), "");
  });

  it("ANNOUNCEMENT that the host refuses, or past a limit", () => {
    const group = idle();
    says(group.hear(announcement(), 0), "refused");
    says(group.hear(announcement().from("x".repeat(MonpLimit.Id + 1))), "refused");
    says(group.hear(announcement().text(MonpRecord.Sdp, "x".repeat(MonpLimit.Sdp + 1))), "refused");
    expect<i64>(group.due).toBe(-1);
  });
});

describe("group call: S2", () => {
  it("TFG3", () => {
    const group = probing();
    says(group.wait(149), times(3, "PROBE"));
  });

  it("ANNOUNCEMENT: nobody is asked or told", () => {
    const group = probing().set(MonpSetting.MustAnswer);
    group.input(MonpInput.PttDown);
    says(group.hear(announcement().flagged(MonpFlag.ConfirmMode)), `${JOINED}, down`);
  });

  it("TFG1", () => {
    const group = probing().set(MonpSetting.Confirm);
    group.wait(149);
    says(group.wait(1), "ANNOUNCEMENT+confirm, in-call, call 7 of me, use ours, by me, normal, take floor, up");
    expect<i64>(group.sent.startTime).toBe(EPOCH);
    expect<i64>(group.sent.refreshInterval).toBe(10000);
    says(wordsOf(group.sent.sdp), "ours");
  });

  it("user leaves", () => {
    const group = probing();
    says(group.leave(), "ended left, leaving");
    expect<i64>(group.due).toBe(150);
  });
});

describe("group call: S3", () => {
  it("TFG2 repeats the originator's values", () => {
    const group = inCall();
    says(group.wait(10000), "ANNOUNCEMENT");
    says(wordsOf(group.sent.sdp), "theirs");
    says(wordsOf(group.sent.originator), "bob");
    expect<i64>(group.due).toBe(10000);
  });

  it("PROBE", () => {
    const group = inCall();
    group.get(MonpType.Probe);
    says(group.wait(41), "");
    group.get(MonpType.Probe);
    says(group.wait(1), "ANNOUNCEMENT+response");
    says(group.wait(10000), "ANNOUNCEMENT");
  });

  it("the same ANNOUNCEMENT", () => {
    const group = inCall();
    group.wait(9000);
    says(group.hear(announcement()), "");
    expect<i64>(group.due).toBe(10000);
  });

  it("the same ANNOUNCEMENT, while a reply is owed", () => {
    const group = inCall();
    group.get(MonpType.Probe);
    group.hear(announcement());
    expect<i64>(group.due).toBe(42);
    group.hear(announcement().flagged(MonpFlag.ProbeResponse));
    expect<i64>(group.due).toBe(10000);
  });

  it("a rival wins by its smaller ID", () => {
    const group = inCall();
    says(group.input(MonpInput.PttDown), "down");
    says(group.hear(announcement(8)), "");
    says(group.hear(announcement(6)), "up, stop floor, call 6 of bob, use theirs, by bob, normal, start floor, down");
  });

  it("a rival wins by its earlier start", () => {
    const group = inCall();
    says(group.hear(announcement(6).number(MonpRecord.StartTime, EPOCH + 1)), "");
    says(
      group.hear(
        announcement()
          .from("eve")
          .number(MonpRecord.StartTime, EPOCH - 1),
      ),
      "stop floor, call 7 of eve, use theirs, by bob, normal, start floor",
    );
  });

  it("a rival wins by its type", () => {
    const group = inCall(true, MonpCallType.ImminentPeril);
    says(group.hear(announcement(6)), "");
    says(
      group.hear(announcement(8).of(MonpCallType.Emergency)),
      "stop floor, call 8 of bob, use theirs, by bob, emergency, start floor",
    );
  });

  it("a refused rival is neither joined nor repeated", () => {
    const group = inCall();
    says(group.hear(announcement(6).text(MonpRecord.Sdp, "foreign"), 0), "refused");
    group.wait(10000);
    expect<i64>(group.sent.callId).toBe(7);
    says(wordsOf(group.sent.sdp), "theirs");
  });

  it("ACCEPT", () => {
    const group = inCall();
    says(group.get(MonpType.GroupAccept), "ack of bob");
  });

  it("user leaves", () => {
    const group = inCall();
    group.input(MonpInput.PttDown);
    says(group.leave(), "up, stop floor, ended left, ignoring");
    expect<i64>(group.due).toBe(30000);
  });

  it("TFG6 counts from the start", () => {
    const group = idle().set(MonpSetting.Tfg6, 5000);
    group.hear(announcement().number(MonpRecord.StartTime, EPOCH - 2));
    says(group.wait(2999), "");
    says(group.wait(1), "stop floor, ended expired, ignoring");
  });

  it("a start in the future does not lengthen TFG6", () => {
    const group = idle().set(MonpSetting.Tfg6, 5000);
    group.hear(announcement().number(MonpRecord.StartTime, 0xffffffffff));
    expect<i64>(group.due).toBe(5000);
  });
});

describe("group call: S4 and S5", () => {
  it("user accepts", () => {
    const group = ringing();
    says(group.input(MonpInput.Accept), JOINED);
  });

  it("user accepts, in S5", () => {
    const group = idle().set(MonpSetting.MustAnswer);
    group.hear(announcement().flagged(MonpFlag.ConfirmMode));
    says(group.input(MonpInput.Accept), `${JOINED}, GROUP-ACCEPT`);
  });

  it("user rejects", () => {
    const group = ringing();
    says(group.leave(), "ended left, ignoring");
  });

  it("TFG4", () => {
    const group = ringing();
    says(group.wait(30000), "ended no-answer, ignoring");
  });
});

describe("group call: S6", () => {
  it("ANNOUNCEMENT of any call", () => {
    const group = ignoring();
    group.wait(20000);
    says(group.hear(announcement(9).of(MonpCallType.Emergency)), "");
    expect<i64>(group.due).toBe(30000);
    says(group.call(), "in-call, call 9 of bob, use theirs, by bob, emergency, start floor");
  });

  it("user calls", () => {
    const group = ignoring();
    says(group.call(), JOINED);
  });

  it("TFG5", () => {
    const group = ignoring();
    says(group.wait(30000), "idle");
  });
});

describe("group call: S7", () => {
  it("user calls", () => {
    const group = probing();
    group.leave();
    says(group.call(), "calling, PROBE");
  });

  it("ANNOUNCEMENT", () => {
    const group = probing();
    group.leave();
    says(group.hear(announcement()), "ignoring");
    expect<i64>(group.due).toBe(30000);
  });

  it("TFG1", () => {
    const group = probing();
    group.leave();
    says(group.wait(150), "idle");
  });
});

describe("call type: T0", () => {
  it("user calls with the alert on", () => {
    const group = idle().set(MonpSetting.Alerting);
    group.call();
    group.wait(150);
    expect<i64>(group.sent.callType).toBe(MonpCallType.Emergency);
  });

  it("I announce a new call", () => {
    const group = idle();
    group.call(CallType.ImminentPeril);
    group.wait(149);
    says(group.wait(1), "ANNOUNCEMENT, in-call, call 7 of me, use ours, by me, peril, take floor, up");
  });

  it("I join, and asked for more", () => {
    const group = probing();
    group.call(CallType.Emergency);
    says(group.hear(announcement()), "in-call, call 7 of bob, use theirs, by me, emergency, ANNOUNCEMENT, start floor");
  });
});

describe("call type: T1, T2 and T3", () => {
  it("user upgrades", () => {
    const group = inCall();
    group.wait(2000);
    says(group.call(CallType.ImminentPeril), "by me, peril, ANNOUNCEMENT");
    expect<i64>(group.sent.changeTime).toBe(EPOCH + 2);
    says(group.call(CallType.Emergency), "by me, emergency, ANNOUNCEMENT");
    says(group.call(CallType.ImminentPeril), "");
    says(group.call(CallType.Emergency), "");
  });

  it("user downgrades; TFG11", () => {
    const group = inCall(true, MonpCallType.Emergency);
    says(group.input(MonpInput.Downgrade), "by me, normal, EMERGENCY-END");
    says(group.wait(9000), times(4, "EMERGENCY-END"));
  });

  it("user downgrades; TFG12", () => {
    const group = inCall(true, MonpCallType.ImminentPeril);
    says(group.input(MonpInput.Downgrade), "by me, normal, PERIL-END");
    says(group.wait(9000), times(4, "PERIL-END"));
  });

  it("an upgrade stops TFG11", () => {
    const group = inCall(true, MonpCallType.Emergency);
    group.input(MonpInput.Downgrade);
    group.call(CallType.ImminentPeril);
    says(group.wait(9000), "");
  });

  it("the matching END, in T1", () => {
    const group = inCall(true, MonpCallType.Emergency);
    says(group.get(MonpType.PerilEnd), "");
    says(group.hear(new Draft(MonpType.EmergencyEnd, 8)), "");
    says(group.hear(end("eve", EPOCH + 1)), "by eve, normal");
  });

  it("the matching END, in T3", () => {
    const group = inCall(true, MonpCallType.ImminentPeril);
    says(group.get(MonpType.EmergencyEnd), "");
    says(group.get(MonpType.PerilEnd), "by bob, normal");
  });

  it("TFG13", () => {
    const group = idle();
    group.hear(emergency("eve", EPOCH - 250));
    says(group.wait(4999), "");
    says(group.wait(1), "by bob, normal");
  });

  it("TFG14", () => {
    const group = inCall(true, MonpCallType.ImminentPeril).set(MonpSetting.Tfg14, 2000);
    group.hear(
      announcement()
        .of(MonpCallType.ImminentPeril)
        .changed("bob", EPOCH + 1),
    );
    says(group.wait(2000), "by bob, normal");
  });

  it("same changer, later time", () => {
    const group = inCall();
    says(group.hear(emergency()), "");
    says(group.hear(emergency("bob", EPOCH + 1)), "by bob, emergency");
    says(group.hear(announcement().changed("bob", EPOCH + 2)), "by bob, normal");
  });

  it("other changer, higher type", () => {
    const group = inCall();
    says(group.hear(emergency("eve", EPOCH - 1)), "by eve, emergency");
    says(group.hear(announcement().changed("bob", EPOCH + 5)), "");
  });

  it("other changer, same type", () => {
    const group = inCall();
    says(group.hear(announcement().changed("eve", EPOCH + 2)), "");
    says(group.hear(announcement().changed("joe", EPOCH + 1)), "");
    group.wait(10000);
    says(wordsOf(group.sent.changer), "eve");
  });

  it("leaving stops the timers, and keeps the type", () => {
    const group = inCall(true, MonpCallType.Emergency).set(MonpSetting.Tfg5, 300000);
    group.leave();
    expect<i64>(group.due).toBe(300000);
    says(group.call(), "in-call, call 7 of bob, use theirs, by bob, emergency, start floor");
  });
});
