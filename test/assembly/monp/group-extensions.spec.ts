import { CallType } from "../../../assembly/abi";
import { MonpCallType, MonpInput, MonpRecord, MonpSetting, MonpType } from "../../../assembly/monp-abi";
import { EPOCH, says, times } from "./bench";
import { JOINED, announcement, emergency, end, idle, ignoring, inCall, probing, ringing } from "./group-bench";

describe("group call: finding a call", () => {
  it("a new call is announced nine times", () => {
    const group = probing(false);
    group.wait(150);
    says(group.wait(5000), times(8, "ANNOUNCEMENT"));
  });

  it("a link that comes up is probed, and no call is made", () => {
    const group = idle(false);
    group.input(MonpInput.LinkUp);
    says(group.wait(60000), times(8, "PROBE"));
  });

  it("traffic is probed for, and no call is made", () => {
    const group = idle(false);
    group.input(MonpInput.Floor);
    says(group.wait(60000), "PROBE");
  });

  it("probes that nobody answers slow down", () => {
    const group = idle(false);
    for (let packet = 0; packet < 24; packet++) says(group.input(MonpInput.Media) + group.wait(20), "PROBE");
    group.input(MonpInput.Media);
    expect<i64>(group.due).toBe(1500);
  });

  it("another radio's probe puts ours off", () => {
    const group = idle(false);
    group.input(MonpInput.Media);
    group.wait(19);
    group.get(MonpType.Probe);
    expect<i64>(group.due).toBe(20);
  });

  it("a new talker leads to announcements, and a known one does not", () => {
    const group = inCall(false);
    group.wait(100);
    group.input(MonpInput.Media, 5);
    says(group.wait(1000), times(8, "ANNOUNCEMENT"));
    group.input(MonpInput.Media, 5);
    says(group.wait(1000), "");
  });

  it("two talkers at once lead to probes too", () => {
    const group = inCall(false);
    group.input(MonpInput.PttDown);
    group.input(MonpInput.Media, 5);
    says(group.wait(1000), times(8, "PROBE, ANNOUNCEMENT"));
  });

  it("the talker answers a probe sooner", () => {
    const group = inCall(false);
    group.input(MonpInput.PttDown);
    group.get(MonpType.Probe);
    says(group.wait(15), "ANNOUNCEMENT+response");
  });

  it("members share the repeats", () => {
    const group = inCall(false);
    group.hear(announcement(8));
    for (let heard = 0; heard < 7; heard++) group.hear(announcement());
    says(group.wait(1000), "ANNOUNCEMENT");
  });

  it("a flood of losing rivals neither delays nor hastens the answer", () => {
    const group = inCall(false);
    for (let heard = 0; heard < 7; heard++) says(group.hear(announcement(8)) + group.wait(10), "");
    says(group.wait(10), "ANNOUNCEMENT");
  });

  it("a heard refresh interval is not followed", () => {
    const group = idle(false);
    group.hear(announcement().number(MonpRecord.RefreshInterval, 1));
    says(group.wait(9999), "");
  });
});

describe("group call: emergencies", () => {
  it("an upgrade is later than the last change, and is repeated", () => {
    const group = inCall(false);
    says(group.call(CallType.Emergency), "by me, emergency, ANNOUNCEMENT");
    expect<i64>(group.sent.changeTime).toBe(EPOCH + 1);
    says(group.wait(1000), times(8, "ANNOUNCEMENT"));
  });

  it("an upgrade is adopted whatever its time, and passed on", () => {
    const group = inCall(false);
    group.hear(announcement().changed("bob", 0xffffffffff));
    says(group.hear(emergency()), "by bob, emergency");
    says(group.wait(1000), times(8, "ANNOUNCEMENT"));
  });

  it("after the last time that fits, the clock counts", () => {
    const group = idle(false);
    group.hear(announcement().changed("bob", 0xffffffffff));
    group.call(CallType.Emergency);
    expect<i64>(group.sent.changeTime).toBe(EPOCH);
  });

  it("a radio that missed the upgrade is told", () => {
    const group = inCall(false, MonpCallType.Emergency);
    says(group.hear(announcement().changed("bob", EPOCH - 1)), "");
    expect<i64>(group.due).toBe(80);
  });

  it("a second user's emergency counts anew", () => {
    const group = inCall(false, MonpCallType.Emergency);
    says(group.call(CallType.Emergency), "by me, emergency, ANNOUNCEMENT");
  });

  it("my emergency outbids a change in my name", () => {
    const group = inCall(false);
    group.call(CallType.Emergency);
    says(group.hear(announcement().changed("me", EPOCH + 300)), "");
    says(group.wait(80), "ANNOUNCEMENT");
    expect<i64>(group.sent.changeTime).toBe(EPOCH + 301);
    expect<i64>(group.sent.callType).toBe(MonpCallType.Emergency);
  });

  it("a time far ahead ends no emergency", () => {
    const group = inCall(false, MonpCallType.Emergency);
    says(group.hear(announcement().changed("bob", 0xffffffffff)), "");
    says(group.hear(announcement().changed("bob", EPOCH + 9)), "by bob, normal");
  });

  it("an ended emergency does not come back", () => {
    const group = inCall(false, MonpCallType.Emergency);
    group.wait(1000);
    says(group.hear(end("eve", EPOCH + 1)), "by eve, normal");
    says(group.hear(emergency()), "");
    says(group.hear(emergency("bob", EPOCH + 2)), "by bob, emergency");
  });

  it("a repeated END spares a newer emergency from a slow clock", () => {
    const group = inCall(false, MonpCallType.Emergency);
    group.wait(1000);
    group.hear(end("eve", EPOCH + 1));
    group.hear(emergency("joe", EPOCH - 60));
    group.wait(1000);
    says(group.hear(end("eve", EPOCH + 1)), "");
  });

  it("an END from just before the emergency is late, and one from a slow clock is not", () => {
    const group = inCall(false, MonpCallType.Emergency);
    group.wait(1000);
    says(group.hear(end("eve", EPOCH - 2)), "");
    says(group.hear(end("eve", EPOCH)), "");
    says(group.hear(end("eve", EPOCH - 60)), "by eve, normal");
  });

  it("an END that crosses an upgrade spares it", () => {
    const group = inCall(false);
    group.call(CallType.Emergency);
    says(group.hear(end("eve", EPOCH + 60)), "");
  });

  it("limits count from arrival", () => {
    const group = idle(false).set(MonpSetting.Tfg13, 5000);
    group.hear(emergency("bob", EPOCH - 2).number(MonpRecord.StartTime, 0));
    expect<i64>(group.due).toBe(5000);
  });

  it("a trusted clock counts, unless nothing is left", () => {
    const group = idle(false).set(MonpSetting.Tfg13, 5000).set(MonpSetting.TrustsClock);
    group.hear(emergency("bob", EPOCH - 2).number(MonpRecord.StartTime, 0));
    expect<i64>(group.due).toBe(3000);
  });
});

describe("group call: outside the call", () => {
  it("the call that was left is still ignored", () => {
    const group = ignoring(false, MonpCallType.Emergency);
    says(group.hear(emergency()), "");
    says(group.hear(announcement()), "");
  });

  it("a higher type is taken", () => {
    const group = ignoring(false);
    says(group.hear(emergency()), "incoming, in-call, call 7 of bob, use theirs, by bob, emergency, start floor");
  });

  it("a second emergency is taken", () => {
    const group = ignoring(false, MonpCallType.Emergency);
    says(
      group.hear(emergency("eve", EPOCH + 5)),
      "incoming, in-call, call 7 of bob, use theirs, by eve, emergency, start floor",
    );
  });

  it("another call is taken", () => {
    const group = ignoring(false);
    says(group.hear(announcement(8)), "incoming, in-call, call 8 of bob, use theirs, by bob, normal, start floor");
  });

  it("an emergency that is asked for on returning counts anew", () => {
    const group = ignoring(false, MonpCallType.Emergency);
    says(
      group.call(CallType.Emergency),
      "in-call, call 7 of bob, use theirs, by me, emergency, ANNOUNCEMENT, start floor",
    );
  });

  it("two emergencies of one second are each taken once", () => {
    const group = ignoring(false, MonpCallType.Emergency);
    expect<bool>(group.hear(emergency("eve")).startsWith("incoming")).toBe(true);
    group.leave();
    says(group.hear(emergency("bob")) + group.hear(emergency("eve")), "");
  });

  it("an END is noted", () => {
    const group = ignoring(false, MonpCallType.Emergency);
    says(group.hear(end("bob", EPOCH + 1)), "");
    says(group.hear(emergency()), "");
    says(group.call(), JOINED);
  });

  it("an upgrade rings again", () => {
    const group = ringing(false);
    says(group.hear(emergency()), "ring");
  });

  it("a press answers", () => {
    const group = ringing(false);
    says(group.input(MonpInput.PttDown), `${JOINED}, down`);
  });

  it("an expired call is probed for", () => {
    const group = idle(false).set(MonpSetting.Tfg6, 1000);
    group.hear(announcement());
    group.wait(1000);
    says(group.call(), "calling, PROBE");
  });

  it("an emergency is taken in S7", () => {
    const group = probing(false);
    group.leave();
    says(group.hear(emergency()), "incoming, in-call, call 7 of bob, use theirs, by bob, emergency, start floor");
  });
});
