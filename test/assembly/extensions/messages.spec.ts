import { FieldId, Input, QueuePosition, Setting } from "../../../assembly/abi";
import { Bench, ME, extended } from "../bench";
import { interrupting, listening, queued, requesting, talking } from "../off-network-states";
import { positionInfo, positionRequest, request } from "../packet";
import { enquiry, outOfRange, releaseOfWitness } from "./packets";
import { inEmergency } from "./scenes";

function seniorityIn(radio: Bench): i32 {
  return radio.lastSent.has(FieldId.SequenceNumber) ? radio.lastSent.number(FieldId.SequenceNumber) : -1;
}

function textIn(radio: Bench, id: FieldId): string {
  return String.UTF8.decodeUnsafe(radio.lastSent.bytes(id), radio.lastSent.length(id));
}

describe("seniority", () => {
  it("a challenge carries the milliseconds of our turn, up to 65,535", () => {
    const radio = talking(extended().set(Setting.T206, 100000));
    radio.wait(1234);
    radio.media(2);
    expect(seniorityIn(radio)).toBe(1234);
    radio.wait(70000);
    radio.media(2);
    expect(seniorityIn(radio)).toBe(65535);
  });

  it("it starts anew with each turn", () => {
    const radio = talking(extended());
    radio.wait(5000);
    radio.input(Input.PttUp);
    radio.input(Input.PttDown);
    radio.wait(150);
    radio.media(2);
    expect(seniorityIn(radio)).toBe(30);
  });

  it("so does a repeated Floor Taken, and an enquiry carries 0", () => {
    const talker = talking(extended());
    talker.wait(500);
    talker.hear(enquiry(2));
    expect(seniorityIn(talker)).toBe(500);
    const listener = listening(extended());
    listener.media(2);
    listener.wait(27);
    expect(seniorityIn(listener)).toBe(0);
  });

  it("a plain request, Floor Taken or probe carries none", () => {
    const radio = requesting(extended());
    expect(seniorityIn(radio)).toBe(-1);
    radio.wait(120);
    expect(seniorityIn(radio)).toBe(-1);
    const waiter = queued(extended());
    expect(waiter.wait(300)).toBe("PositionRequest u5");
    expect(seniorityIn(waiter)).toBe(-1);
  });
});

describe("sendOutOfRange", () => {
  it("gives the phrase and the asker's SSRC", () => {
    const radio = listening(extended());
    radio.wait(1);
    radio.hear(request(2));
    radio.wait(27);
    expect(textIn(radio, FieldId.RejectCause).slice(2)).toBe("out of range");
    expect(radio.lastSent.ssrcField(0)).toBe(2);
  });

  it("marks its Floor Release, which a talker of ours does not take for leaving the queue", () => {
    const witness = listening(extended());
    witness.hear(request(2));
    expect(witness.wait(27)).toBe("Deny u2 #1, Release u5");
    expect(seniorityIn(witness)).toBe(0);
    const talker = talking(extended());
    talker.hear(request(3));
    talker.hear(releaseOfWitness(3));
    expect(talker.input(Input.PttUp).startsWith("Granted u3")).toBe(true);
  });
});

describe("isFromWitness", () => {
  it("only that very phrase marks a Floor Deny as a witness's, which an emergency disregards", () => {
    expect(requesting(inEmergency()).hear(outOfRange(3, ME))).toBe("");
    expect(requesting(inEmergency()).hear(outOfRange(3, ME, "out of rangE"))).toBe("denied #1, > has no permission");
    expect(requesting(inEmergency()).hear(outOfRange(3, ME, "out of range!"))).toBe("denied #1, > has no permission");
  });
});

describe("answersRequest", () => {
  it('does not take "not queued" for a place in the queue', () => {
    expect(interrupting(extended()).hear(positionInfo(1, ME, QueuePosition.NotQueued))).toBe("");
  });
});

describe("sendWait", () => {
  it("names the asker by both IDs and by its SSRC", () => {
    const radio = listening(extended());
    radio.hear(positionRequest(2));
    expect(radio.wait(27)).toBe("PositionInfo u2 @255");
    expect(textIn(radio, FieldId.QueuedUserId)).toBe("u2");
    expect(radio.lastSent.ssrcField(0)).toBe(2);
  });
});
