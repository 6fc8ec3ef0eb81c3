import { CallType } from "../../../assembly/abi";
import {
  MonpCallType,
  MonpInput,
  MonpKind,
  MonpRecord,
  MonpSetting,
  MonpText,
  MonpType,
  MonpVerdict,
} from "../../../assembly/monp-abi";
import { Bench, Draft, says, times, wordsOf } from "./bench";

const setup = (callId: i32 = 7): Draft => new Draft(MonpType.Setup, callId);
const urgent = (callId: i32 = 7): Draft => setup(callId).of(MonpCallType.EmergencyPrivate).text(MonpRecord.Sdp, "new");
const idle = (isStandard: bool = true): Bench => new Bench(MonpKind.Private, isStandard);

function calling(isStandard: bool = true): Bench {
  const line = idle(isStandard);
  line.call();
  return line;
}

function ringing(isStandard: bool = true): Bench {
  const line = idle(isStandard);
  line.hear(setup().number(MonpRecord.Mode, 1));
  return line;
}

function answering(isStandard: bool = true): Bench {
  const line = idle(isStandard);
  line.hear(setup());
  return line;
}

function inCall(isStandard: bool = true): Bench {
  const line = answering(isStandard);
  line.get(MonpType.AcceptAck);
  return line;
}

function inEmergency(isStandard: bool = true): Bench {
  const line = inCall(isStandard);
  line.hear(urgent());
  return line;
}

describe("private call: P0 and P1", () => {
  it("user calls", () => {
    const line = idle();
    says(line.call(), "calling, SETUP");
    says(wordsOf(line.sent.caller), "me");
    says(wordsOf(line.sent.callee), "bob");
    says(wordsOf(line.sent.sdp), "ours");
  });

  it("user calls in an emergency, with a location", () => {
    const line = idle();
    line.setText(MonpText.Location, "here");
    says(line.call(CallType.Emergency), "calling, SETUP+location");
  });

  it("an ordinary call tells no location", () => {
    const line = idle();
    line.setText(MonpText.Location, "here");
    says(line.call(), "calling, SETUP");
  });

  it("an unusable offer", () => {
    const line = idle();
    says(line.hear(setup(), 0), "refused, ignoring, REJECT media");
    says(line.hear(setup(8), MonpVerdict.Insecure), "refused, REJECT security");
    expect<i64>(line.sent.callId).toBe(8);
  });

  it("busy, and a hidden cause", () => {
    const line = idle().set(MonpSetting.Busy);
    says(line.hear(setup()), "ignoring, REJECT busy");
    line.set(MonpSetting.HidesCause);
    says(line.hear(setup(8)), "REJECT failed");
  });

  it("an automatic request", () => {
    const line = idle();
    says(line.hear(setup()), "incoming, answering, use theirs, ACCEPT");
    says(wordsOf(line.sent.caller), "bob");
    says(wordsOf(line.sent.sdp), "ours");
  });

  it("a manual request", () => {
    const line = idle();
    says(line.hear(setup().number(MonpRecord.Mode, 1)), "ring, ringing, RINGING");
  });

  it("a request of or for someone else", () => {
    const line = idle();
    says(line.hear(setup().text(MonpRecord.Caller, "eve")), "");
    says(line.hear(setup().text(MonpRecord.Callee, "eve")), "");
    says(line.hear(setup().text(MonpRecord.Caller, "me").text(MonpRecord.Callee, "bob")), "");
  });

  it("the old call in P1; TFP7", () => {
    const line = inCall();
    line.get(MonpType.Release);
    says(line.hear(setup()), "");
    says(line.get(MonpType.Release), "RELEASE-ACK");
    says(line.wait(1000), "idle");
  });

  it("user calls in P1", () => {
    const line = inCall();
    line.get(MonpType.Release);
    says(line.call(), "calling, SETUP");
  });
});

describe("private call: P2", () => {
  it("TFP1, automatic", () => {
    const line = calling();
    says(line.wait(120), "SETUP, SETUP, ended no-answer, ignoring");
  });

  it("TFP1, manual; RINGING; TFP9", () => {
    const line = idle().set(MonpSetting.Manual);
    line.call();
    says(line.get(MonpType.Ringing), "ringback");
    says(line.wait(30119), "SETUP, SETUP");
    says(line.wait(1), "ended no-answer, ignoring");
  });

  it("ACCEPT while the user presses", () => {
    const line = calling();
    line.input(MonpInput.PttDown);
    says(line.hear(new Draft(MonpType.Accept, 8)), "");
    says(line.get(MonpType.Accept), "ACCEPT-ACK, use theirs, in-call, call 7 of me, by me, normal, take floor");
    expect<i64>(line.due).toBe(255000);
  });

  it("ACCEPT alone takes no floor", () => {
    const line = calling();
    says(line.get(MonpType.Accept), "ACCEPT-ACK, use theirs, in-call, call 7 of me, by me, normal, start floor");
  });

  it("an unusable answer", () => {
    const line = calling();
    says(line.hear(new Draft(MonpType.Accept), 0), "refused, ended media, leaving, RELEASE");
  });

  it("REJECT", () => {
    const line = calling();
    says(line.hear(new Draft(MonpType.Reject).number(MonpRecord.Reason, 2)), "ended busy, ignoring");
  });

  it("user hangs up", () => {
    const line = calling();
    says(line.leave(), "ended left, leaving, RELEASE");
  });
});

describe("private call: P5", () => {
  it("user accepts", () => {
    const line = ringing();
    says(line.input(MonpInput.Accept), "answering, use theirs, ACCEPT");
  });

  it("no message answers for the user", () => {
    const line = ringing();
    says(line.get(MonpType.AcceptAck), "");
    says(line.input(MonpInput.Media), "");
  });

  it("user rejects", () => {
    const line = ringing();
    says(line.leave(), "REJECT rejected, ended left, ignoring");
  });

  it("TFP2", () => {
    const line = ringing();
    says(line.wait(30000), "REJECT failed, ended no-answer, ignoring");
  });

  it("TFP4", () => {
    const line = answering();
    says(line.wait(120), "ACCEPT, ACCEPT, ended no-answer, ignoring");
  });

  it("ACCEPT ACK", () => {
    const line = answering();
    says(line.get(MonpType.AcceptAck), "in-call, call 7 of bob, by bob, normal, start floor");
  });

  it("RTP, in an emergency", () => {
    const line = idle();
    line.hear(urgent());
    says(line.input(MonpInput.Media), "in-call, call 7 of bob, by bob, emergency, start floor");
    expect<i64>(line.due).toBe(180000);
  });

  it("RELEASE while it rings", () => {
    const line = ringing();
    says(line.get(MonpType.Release), "RELEASE-ACK, ended released, ignoring");
  });

  it("RELEASE once answered", () => {
    const line = answering();
    says(line.get(MonpType.Release), "RELEASE-ACK, ended released, ignoring");
  });
});

describe("private call: P4 and P3", () => {
  it("RELEASE", () => {
    const line = inCall();
    says(line.get(MonpType.Release), "RELEASE-ACK, stop floor, ended released, ignoring");
  });

  it("TFP5", () => {
    const line = inCall();
    says(line.wait(255000), "stop floor, ended expired, ignoring");
  });

  it("user hangs up; RELEASE ACK", () => {
    const line = inCall();
    says(line.leave(), "stop floor, ended left, leaving, RELEASE");
    says(line.get(MonpType.ReleaseAck), "ignoring");
  });

  it("TFP3", () => {
    const line = inCall();
    line.leave();
    says(line.wait(120), "RELEASE, RELEASE, ignoring");
  });
});

describe("private call: Q1 and Q2", () => {
  it("user upgrades; ACCEPT", () => {
    const line = inCall();
    says(line.call(CallType.Emergency), "SETUP, by me, emergency");
    says(wordsOf(line.sent.caller), "me");
    expect<i64>(line.sent.callId).toBe(7);
    says(line.hear(new Draft(MonpType.Accept).text(MonpRecord.Sdp, "new")), "ACCEPT-ACK, use new");
    expect<i64>(line.due).toBe(180000);
  });

  it("TFP1", () => {
    const line = inCall();
    line.call(CallType.Emergency);
    says(line.wait(120), "SETUP, SETUP, stop floor, ended no-answer, ignoring");
  });

  it("REJECT", () => {
    const line = inCall();
    line.call(CallType.Emergency);
    says(line.get(MonpType.Reject), "use theirs, by bob, normal");
    says(line.wait(1000), "");
  });

  it("an emergency request, and its repeat", () => {
    const line = inCall();
    says(line.hear(urgent()), "ACCEPT, incoming, use new, by bob, emergency");
    says(line.hear(urgent()), "ACCEPT");
  });

  it("an unusable emergency request", () => {
    const line = inCall();
    says(line.hear(urgent(), 0), "refused, REJECT media");
  });

  it("ACCEPT in Q1", () => {
    const line = inCall();
    says(line.get(MonpType.Accept), "ACCEPT-ACK");
  });

  it("CANCEL, and its repeat", () => {
    const line = inEmergency();
    says(line.get(MonpType.Cancel), "CANCEL-ACK, use theirs, by bob, normal");
    says(line.get(MonpType.Cancel), "CANCEL-ACK");
  });

  it("user downgrades; CANCEL ACK", () => {
    const line = inEmergency();
    says(line.input(MonpInput.Downgrade), "CANCEL, use theirs, by me, normal");
    line.get(MonpType.CancelAck);
    says(line.wait(200000), "");
  });

  it("TFP6", () => {
    const line = inEmergency();
    line.input(MonpInput.Downgrade);
    says(line.wait(120), "CANCEL, CANCEL, stop floor, ended no-answer, ignoring");
  });

  it("TFP8", () => {
    const line = inEmergency();
    says(line.wait(180000), "use theirs, by me, normal");
  });
});

describe("private call: extensions", () => {
  it("an exchange is tried for longer", () => {
    const line = calling(false);
    says(line.wait(960), `${times(23, "SETUP")}, ended no-answer, ignoring`);
  });

  it("an unanswered upgrade keeps the call", () => {
    const line = inCall(false);
    line.call(CallType.Emergency);
    says(line.wait(5000), `${times(23, "SETUP")}, use theirs, by bob, normal`);
  });

  it("an unanswered downgrade keeps the call", () => {
    const line = inEmergency(false);
    line.input(MonpInput.Downgrade);
    says(line.wait(5000), times(23, "CANCEL"));
  });

  it("a CANCEL that crosses an upgrade spares it", () => {
    const line = inCall(false);
    line.call(CallType.Emergency);
    says(line.get(MonpType.Cancel), "CANCEL-ACK");
  });

  it("a repeated request gets the REJECT again", () => {
    const line = idle(false).set(MonpSetting.Busy);
    line.hear(setup());
    says(line.hear(setup()), "REJECT busy");
  });

  it("RINGING and the user's REJECT are repeated", () => {
    const line = ringing(false);
    says(line.hear(setup()), "RINGING");
    line.leave();
    says(line.wait(999), times(8, "REJECT rejected"));
  });

  it("of crossing calls the smaller ID wins", () => {
    const line = calling(false);
    says(line.hear(setup(8)), "");
    says(line.hear(setup(6).number(MonpRecord.Mode, 1)), "incoming, answering, use theirs, ACCEPT");
  });

  it("of crossing calls the emergency wins", () => {
    const line = idle(false);
    line.call(CallType.Emergency);
    says(line.hear(setup(6)), "");
  });

  it("an emergency asked for early follows", () => {
    const line = calling(false);
    line.call(CallType.Emergency);
    says(
      line.get(MonpType.Accept),
      "ACCEPT-ACK, use theirs, in-call, call 7 of me, by me, normal, SETUP, by me, emergency, start floor",
    );
  });

  it("an upgrade stands in for a lost ACCEPT ACK", () => {
    const line = answering(false);
    says(
      line.hear(urgent()),
      "in-call, call 7 of bob, by bob, normal, start floor, ACCEPT, incoming, use new, by bob, emergency",
    );
  });

  it("an upgrade is repeated after an ACCEPT, until a downgrade", () => {
    const line = inCall(false);
    line.call(CallType.Emergency);
    line.get(MonpType.Accept);
    says(line.wait(160), "SETUP, SETUP");
    line.get(MonpType.Cancel);
    says(line.wait(1000), "");
  });

  it("to call back is to answer", () => {
    const line = ringing(false);
    says(line.call(), "answering, use theirs, ACCEPT");
  });

  it("a new call replaces one that the other radio has lost", () => {
    const line = inCall(false);
    says(line.hear(setup(8)), "stop floor, ended displaced, ignoring, incoming, answering, use theirs, ACCEPT");
  });

  it("an ACCEPT asks whether the other radio still has the call", () => {
    says(inCall(false).input(MonpInput.LinkUp), "ACCEPT");
  });

  it("a new emergency replaces a lost call too", () => {
    const line = inCall(false);
    says(line.hear(urgent(8)), "stop floor, ended displaced, ignoring, incoming, answering, use new, ACCEPT");
  });

  it("a release does not bar the next call", () => {
    const line = inCall(false);
    line.leave();
    says(line.hear(setup(8)), "incoming, answering, use theirs, ACCEPT");
    line.leave();
    says(line.call(), "calling, SETUP");
  });
});
