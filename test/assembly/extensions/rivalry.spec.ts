import { FieldId, Input, QueuePosition } from "../../../assembly/abi";
import { Bench, ME, extended } from "../bench";
import { requesting, talking } from "../off-network-states";
import { deny, granted, positionInfo, release, request, taken } from "../packet";
import { EMERGENCY, challenge, drownedOut, enquiry, outOfRange, toldToWait } from "./packets";
import { ASKS, GRANTS_TO_9, challenging, inEmergency, keepTalking, queuedAndReleased } from "./scenes";

const YIELDS = "overridden, stop transmitting, > has no permission";

/** Has talked for a second when an equal's challenge says that it has talked for `seniority` milliseconds. */
function verdictOn(rival: u32, seniority: u32): string {
  const radio = talking(extended());
  radio.wait(1000);
  return radio.hear(challenge(rival, seniority));
}

/** Has refused a request of `rival`, and then heard it talk. */
function crossedWith(rival: u32): Bench {
  const radio = talking(extended());
  radio.hear(request(rival));
  radio.media(rival);
  return radio;
}

/** Talks, and has answered the enquiry of radio 3. */
function enquiredOf(radio: Bench): Bench {
  requesting(radio).wait(120);
  radio.hear(enquiry(3));
  return radio;
}

describe("challengeRival", () => {
  it("media or Floor Taken of a rival: challenges", () => {
    expect(talking(extended()).media(2)).toBe("Request u5, muted");
    expect(talking(extended()).hear(taken(2))).toBe("Request u5");
  });
});

describe("challenge", () => {
  it("repeats the challenge every 10 ms, until the rival is unheard for T901", () => {
    const radio = challenging(2);
    expect(radio.media(2)).toBe("muted");
    expect(radio.wait(20)).toBe("Request u5, Request u5");
    radio.wait(80);
    expect(radio.wait(1000)).toBe("");
  });

  it("slows down for a rival that does not answer", () => {
    const radio = challenging(2);
    for (let packet = 0; packet < 50; packet++) {
      radio.wait(20);
      radio.media(2);
    }
    expect(radio.wait(80)).toBe("Request u5");
  });

  it("and is quick again for the next", () => {
    const radio = keepTalking(challenging(2), 2, 1000);
    radio.wait(200);
    radio.media(3);
    expect(radio.wait(10)).toBe("Request u5");
  });
});

describe("judgeEqual", () => {
  it("with the smaller SSRC we judge: we go on only if we were first by more than T201", () => {
    expect(verdictOn(9, 959)).toBe("PositionInfo u9 @1");
    expect(verdictOn(9, 960)).toBe(GRANTS_TO_9);
    expect(verdictOn(9, 5000)).toBe(GRANTS_TO_9);
  });

  it("with the larger we yield if the rival was clearly first, and else challenge it to judge", () => {
    expect(verdictOn(2, 1041)).toBe("overridden, Granted u2, stop transmitting, > pending granted, talker 2 u2");
    expect(verdictOn(2, 1040)).toBe("Request u5");
    expect(verdictOn(2, 0)).toBe("Request u5");
  });

  it("a challenge that shows no seniority: the larger SSRC goes on", () => {
    expect(challenging(9).hear(request(9))).toBe(GRANTS_TO_9);
    expect(challenging(2).hear(request(2))).toBe("PositionInfo u2 @1");
  });

  it("the challenge of a lower rank, or a mere request of an equal: goes on", () => {
    expect(challenging(9).hear(request(9, 0))).toBe("PositionInfo u9 @1");
    expect(challenging(2).hear(request(9))).toBe("PositionInfo u9 @1");
  });
});

describe("grantRival", () => {
  it("a higher rank goes on, however new", () => {
    expect(challenging(9).hear(challenge(9, 0, 2))).toBe(GRANTS_TO_9);
  });

  it("asks again if the rival does not use its grant", () => {
    const radio = challenging(9);
    radio.hear(request(9));
    expect(radio.wait(320).endsWith("> silence, Request u5, > pending request")).toBe(true);
  });
});

describe("giveWay", () => {
  it("a floor taken for a user who has let go is not claimed back", () => {
    const radio = queuedAndReleased();
    radio.wait(840);
    radio.media(9);
    expect(radio.hear(deny(9, ME))).toBe(YIELDS);
    expect(radio.hear(granted(9, ME))).toBe("Release u5");
  });
});

describe("yieldIfRefused", () => {
  it("Floor Deny from the rival: yields, and tells the user", () => {
    const radio = challenging(2);
    expect(radio.hear(deny(2, ME))).toBe("overridden, stop transmitting, > has no permission");
    expect(radio.media(2)).toBe("talker 2, play 2");
  });

  it("Queue Position Info from the rival: yields into its queue", () => {
    expect(challenging(2).hear(positionInfo(2, ME, 1))).toBe("overridden, stop transmitting, > queued, position 1");
  });

  it("an answer from another, for another, or to a probe: goes on", () => {
    const radio = challenging(2);
    expect(radio.hear(deny(3, ME))).toBe("");
    expect(radio.hear(deny(2, 3))).toBe("");
    expect(radio.hear(positionInfo(2, ME, QueuePosition.NotQueued))).toBe("");
  });
});

describe("mayHaveCrossed", () => {
  it("each refused the other: the smaller SSRC lets C201 refusals pass", () => {
    const radio = crossedWith(9);
    for (let refusal = 0; refusal < 3; refusal++) expect(radio.hear(deny(9, ME))).toBe("");
    expect(radio.hear(deny(9, ME))).toBe(YIELDS);
  });

  it("a third radio's request does not change that", () => {
    const radio = crossedWith(9);
    radio.hear(request(3));
    expect(radio.hear(deny(9, ME))).toBe("");
  });

  it("the larger yields at once, and so does one that refused nobody", () => {
    expect(crossedWith(2).hear(deny(2, ME))).toBe(YIELDS);
    expect(challenging(9).hear(deny(9, ME))).toBe(YIELDS);
  });

  it("refusals of an earlier turn do not count", () => {
    const radio = crossedWith(9);
    radio.hear(release(9));
    radio.input(Input.PttUp);
    radio.input(Input.PttDown);
    radio.wait(120);
    radio.media(9);
    expect(radio.hear(deny(9, ME))).toBe(YIELDS);
  });
});

describe("mayHaveStopped", () => {
  it("a rival that answers as a witness must be heard to talk on", () => {
    const radio = challenging(2);
    expect(radio.hear(outOfRange(2, ME))).toBe("");
    radio.media(2);
    expect(radio.hear(deny(2, ME))).toBe(YIELDS);
  });

  it("holds for a lower rival whose request we refused too", () => {
    const radio = requesting(inEmergency());
    radio.wait(120);
    radio.hear(request(9));
    radio.media(9);
    for (let refusals = 0; refusals < 5; refusals++) expect(radio.hear(deny(9, ME))).toBe("");
  });

  it("an emergency that a lower rival denies yields only if that rival talks on, and denies again", () => {
    const radio = challenging(2, inEmergency());
    expect(radio.hear(deny(2, ME)) + radio.hear(deny(2, ME))).toBe("");
    expect(radio.media(2)).toBe("Request u5 emergency, muted");
    expect(radio.hear(deny(2, ME))).toBe(YIELDS);
  });
});

describe("isDrownedOut", () => {
  it("an enquirer plays a mayday instead of us: releases, tells the user, and waits on its word", () => {
    const radio = enquiredOf(extended());
    expect(radio.hear(drownedOut(3, ME))).toBe("Release u5, overridden, stop transmitting, > queued, position 255");
    radio.wait(499);
    expect(radio.wait(1)).toBe(ASKS);
  });

  it("not on a witness's late answer to our request", () => {
    expect(enquiredOf(extended()).hear(toldToWait(3, ME))).toBe("");
  });

  it("not without an enquiry within T903", () => {
    const radio = enquiredOf(extended());
    radio.wait(720);
    expect(radio.hear(drownedOut(3, ME))).toBe("");
  });

  it("never in an emergency", () => {
    expect(enquiredOf(inEmergency()).hear(drownedOut(3, ME))).toBe("");
  });

  it("not on a stranger's Floor Deny", () => {
    expect(enquiredOf(extended()).hear(deny(3, ME).indicator(EMERGENCY))).toBe("");
  });
});

describe("outlastRival", () => {
  it("a stranger's release does not end the challenges", () => {
    const radio = challenging(2);
    radio.hear(release(3));
    expect(radio.wait(10)).toBe("Request u5");
  });

  it("Floor Deny from a rival that has since given the floor up: goes on", () => {
    const radio = challenging(2);
    radio.hear(granted(2, 3));
    expect(radio.hear(deny(2, ME))).toBe("");
    expect(radio.wait(1000)).toBe("");
  });

  it("Floor Granted from the rival: takes over its queue", () => {
    const radio = challenging(2);
    radio.hear(granted(2, ME).number(FieldId.QueueSize, 1).queued(3, 1));
    expect(radio.input(Input.PttUp).startsWith("Granted u3")).toBe(true);
  });

  it("but keeps a queue of its own, and takes none that is meant for another", () => {
    const own = challenging(2);
    own.hear(request(4));
    own.hear(granted(2, ME).number(FieldId.QueueSize, 1).queued(3, 1));
    expect(own.input(Input.PttUp).startsWith("Granted u4,")).toBe(true);
    const other = challenging(2);
    other.hear(granted(2, 4).number(FieldId.QueueSize, 1).queued(3, 1));
    expect(other.input(Input.PttUp).startsWith("Release")).toBe(true);
  });
});
