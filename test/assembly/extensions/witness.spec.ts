import { CallKind, Indicator, Input, Setting } from "../../../assembly/abi";
import { Bench, extended } from "../bench";
import { inSilence, interrupting, listening, queued } from "../off-network-states";
import { Packet, deny, granted, positionInfo, positionRequest, release, request } from "../packet";
import {
  EMERGENCY,
  IMMINENT_PERIL,
  challenge,
  enquiry,
  mayBeOutOfRange,
  outOfRange,
  takenAgain,
  toldToWait,
} from "./packets";
import { hearingMayday, keepTalking } from "./scenes";

const HOLDS_2 = "Deny u2 #1, Release u5";
const HOLDS_OURS = "Deny #1";
const KEEPS_2_WAITING = "PositionInfo u2 @255";
const ENQUIRES = "PositionRequest u5";
const LONGEST_DELAY = 27;

function witness(): Bench {
  return listening(extended());
}

/** What the radio does once it has heard `packet`, and nobody else has answered. */
function answerTo(packet: Packet, radio: Bench = witness()): string {
  radio.hear(packet);
  return radio.wait(LONGEST_DELAY);
}

/** Radio 2 asks `count` times while radio 1 talks. Counts the answers by their delay in milliseconds. */
function countDelays(radio: Bench, count: i32): Map<i32, i32> {
  const counts = new Map<i32, i32>();
  for (let ask = 0; ask < count; ask++) {
    radio.media(1);
    radio.hear(request(2));
    let delay = 1;
    while (delay < 100 && radio.wait(1) != HOLDS_2) delay++;
    counts.set(delay, counts.has(delay) ? counts.get(delay) + 1 : 1);
  }
  return counts;
}

/** How many of 50 requests it answers, when other witnesses have just given `answers`. */
function answersInCrowd(answers: i32): i32 {
  const radio = witness();
  for (let answer = 0; answer < answers; answer++) radio.hear(toldToWait(3, 4));
  let answered = 0;
  for (let ask = 0; ask < 50; ask++) {
    radio.media(1);
    if (answerTo(request(2), radio) == HOLDS_2) answered++;
  }
  return answered;
}

/** Radio 1 has released the floor, and radio 3 has asked for it. */
function afterRequestOf3(radio: Bench): Bench {
  radio.hear(release(1));
  radio.hear(request(3));
  return radio;
}

function amongWitnesses(): Bench {
  const radio = witness();
  radio.hear(toldToWait(4, 3));
  return radio;
}

/** Plays radio 1, has heard radio 2 as well, and has asked who talks. */
function enquirer(radio: Bench): Bench {
  radio.media(2);
  return keepTalking(radio, 1, LONGEST_DELAY);
}

function hearingGrantee(radio: Bench): Bench {
  radio.hear(granted(1, 3));
  radio.media(3);
  return radio;
}

describe("awaitAnswerTo", () => {
  it("a Floor Request or a probe that nobody answers: answers once, after the talker could have", () => {
    const radio = witness();
    radio.hear(request(2));
    expect(radio.wait(14)).toBe("");
    expect(radio.wait(13)).toBe(HOLDS_2);
    expect(radio.wait(1000)).toBe("");
    expect(answerTo(positionRequest(2))).toBe(KEEPS_2_WAITING);
  });

  it("a repeat does not put the answer off", () => {
    const radio = witness();
    radio.hear(request(2));
    radio.wait(14);
    radio.hear(request(2));
    expect(radio.wait(13)).toBe(HOLDS_OURS);
  });

  it("of two who ask it serves the first, but a requester before a prober", () => {
    const two = witness();
    two.hear(request(2));
    expect(answerTo(request(3), two)).toBe(HOLDS_2);
    const requesterFirst = witness();
    requesterFirst.hear(request(2));
    expect(answerTo(positionRequest(3), requesterFirst)).toBe(HOLDS_2);
    const proberFirst = witness();
    proberFirst.hear(positionRequest(3));
    expect(answerTo(request(2), proberFirst)).toBe(HOLDS_2);
  });

  it("not a challenge, an enquiry or the talker itself", () => {
    expect(answerTo(challenge(2, 0))).toBe("");
    expect(answerTo(enquiry(2))).toBe("");
    expect(answerTo(request(1))).toBe("");
  });

  it("not on an idle floor, in a private call, or with only the standard's transitions", () => {
    expect(answerTo(request(2), inSilence(extended()))).toBe("");
    expect(answerTo(request(2), listening(extended().set(Setting.CallKind, CallKind.Private)))).toBe("");
    expect(answerTo(request(2), listening())).toBe("");
  });

  it("a radio that asks or waits is a witness too", () => {
    expect(answerTo(request(2), interrupting(extended()))).toBe(HOLDS_2);
    expect(answerTo(request(2), queued(extended()))).toBe(HOLDS_2);
  });

  it("and still answers if its own state changes meanwhile", () => {
    const radio = witness();
    radio.hear(request(2));
    radio.input(Input.PttDown);
    expect(radio.wait(LONGEST_DELAY)).toBe(HOLDS_2);
  });

  it("of two probers it serves the first, and a prober that requests is answered as a requester", () => {
    const two = witness();
    two.hear(positionRequest(2));
    expect(answerTo(positionRequest(3), two)).toBe(KEEPS_2_WAITING);
    const one = witness();
    one.hear(positionRequest(2));
    expect(answerTo(request(2), one)).toBe(HOLDS_2);
  });
});

describe("leaveAnswerToOthers", () => {
  it("the talker or another witness has answered: keeps quiet", () => {
    const answers = [positionInfo(1, 2, 1), deny(1, 2), toldToWait(3, 2), outOfRange(3, 2)];
    for (let index = 0; index < answers.length; index++) {
      const radio = witness();
      radio.hear(request(2));
      expect(answerTo(answers[index], radio)).toBe("");
    }
  });

  it("an answer to someone else does not count", () => {
    const radio = witness();
    radio.hear(request(2));
    expect(answerTo(positionInfo(1, 3, 1), radio)).toBe(HOLDS_2);
  });

  it("an asker that repeats itself cannot hear the talker, so only a witness's answer counts", () => {
    const answers = [positionInfo(1, 2, 1), toldToWait(3, 2)];
    for (let index = 0; index < answers.length; index++) {
      const radio = witness();
      radio.hear(request(2));
      radio.hear(positionInfo(1, 2, 1));
      radio.wait(40);
      radio.hear(request(2));
      expect(answerTo(answers[index], radio)).toBe(index == 0 ? HOLDS_2 : "");
    }
  });

  it("a grant always counts, and an ask after twice T201 is no repeat", () => {
    const radio = witness();
    radio.hear(request(2));
    radio.hear(positionInfo(1, 2, 1));
    radio.wait(80);
    radio.hear(request(2));
    expect(answerTo(positionInfo(1, 2, 1), radio)).toBe("");
    radio.hear(request(2));
    expect(answerTo(granted(3, 2), radio)).toBe("");
  });
});

describe("answerForTalker", () => {
  it("a requester is denied and then released, whether it queues or not", () => {
    expect(answerTo(request(2))).toBe(HOLDS_2);
    expect(answerTo(request(2, 1, Indicator.Normal))).toBe(HOLDS_2);
  });

  it("an emergency or imminent peril: never held, not even behind an emergency", () => {
    expect(answerTo(request(2, 0, EMERGENCY))).toBe("");
    expect(answerTo(request(2, 0, IMMINENT_PERIL), hearingMayday())).toBe("");
  });

  it("nor is its probe", () => {
    const radio = witness();
    radio.hear(request(2, 0, EMERGENCY));
    keepTalking(radio, 1, 200);
    expect(answerTo(positionRequest(2), radio)).toBe("");
  });

  it("an asker that outranks the talker: not held", () => {
    const radio = inSilence(extended());
    radio.hear(request(1, 4));
    radio.media(1);
    expect(answerTo(request(2, 4), radio)).toBe(HOLDS_2);
    expect(answerTo(request(2, 5), radio)).toBe("");
  });

  it("the talker has released meanwhile: keeps quiet", () => {
    const radio = witness();
    radio.hear(request(2));
    expect(answerTo(release(1), radio)).toBe("");
  });

  it("the talker is unheard for T902: enquires, and answers the next try if the talker lives", () => {
    const radio = witness();
    radio.wait(300);
    expect(answerTo(request(2), radio)).toBe(ENQUIRES);
    radio.hear(takenAgain(1));
    expect(answerTo(request(2), radio)).toBe(HOLDS_2);
  });

  it("between two talkers: neither answers nor enquires", () => {
    const radio = witness();
    radio.hear(granted(1, 3));
    expect(answerTo(request(2), radio)).toBe("");
  });

  it("the asker has become the talker meanwhile: keeps quiet", () => {
    const radio = witness();
    radio.wait(100);
    radio.hear(request(2));
    radio.media(2);
    expect(radio.wait(LONGEST_DELAY)).toBe("");
  });
});

describe("mayHaveReleased", () => {
  it("the talker is unheard since the request: the Floor Deny names no user, and nothing follows it", () => {
    const radio = witness();
    radio.wait(1);
    expect(answerTo(request(2), radio)).toBe(HOLDS_OURS);
  });

  it("it is heard meanwhile: holds any radio", () => {
    const radio = witness();
    radio.wait(1);
    radio.hear(request(2));
    radio.media(1);
    expect(radio.wait(LONGEST_DELAY)).toBe(HOLDS_2);
  });

  it("another witness's answer of that kind counts", () => {
    const radio = witness();
    radio.hear(request(2));
    expect(answerTo(mayBeOutOfRange(3, 2), radio)).toBe("");
  });
});

describe("expectsUrgentTalker", () => {
  it("holds nobody for T901 after an urgent request", () => {
    const radio = witness();
    answerTo(request(3, 1, EMERGENCY), radio);
    expect(answerTo(request(2), radio)).toBe("");
    keepTalking(radio, 1, 60);
    expect(answerTo(request(2), radio)).toBe(HOLDS_2);
  });

  it("unless it plays an urgent talker already", () => {
    const radio = hearingMayday();
    answerTo(request(3, 1, EMERGENCY), radio);
    expect(answerTo(request(2), radio)).toBe(HOLDS_OURS);
  });
});

describe("hearsEarlierRequester", () => {
  it("where witnesses were needed, a second requester waits for the first", () => {
    expect(answerTo(request(2), afterRequestOf3(amongWitnesses()))).toBe(HOLDS_2);
  });

  it("not where none was needed within T903", () => {
    expect(answerTo(request(2), afterRequestOf3(witness()))).toBe("");
    expect(answerTo(request(2), afterRequestOf3(keepTalking(amongWitnesses(), 1, 720)))).toBe("");
  });

  it("not the first itself, a higher rank or a prober", () => {
    expect(answerTo(request(3), afterRequestOf3(amongWitnesses()))).toBe("");
    expect(answerTo(request(2, 2), afterRequestOf3(amongWitnesses()))).toBe("");
    expect(answerTo(positionRequest(2), afterRequestOf3(amongWitnesses()))).toBe("");
  });

  it("not once the first has let go", () => {
    const radio = afterRequestOf3(amongWitnesses());
    radio.hear(release(3));
    expect(answerTo(request(2), radio)).toBe("");
  });

  it("or has been unheard for T901", () => {
    const radio = afterRequestOf3(amongWitnesses());
    radio.wait(90);
    expect(answerTo(request(2), radio)).toBe("");
  });

  it("its own answers count as a need for witnesses", () => {
    const radio = witness();
    answerTo(request(4), radio);
    keepTalking(radio, 1, 100);
    expect(answerTo(request(2), afterRequestOf3(radio))).toBe(HOLDS_2);
  });
});

describe("drawDelay", () => {
  it("15, 21 or 27 ms, with odds of 1 in 64, 1 in 8 and the rest", () => {
    const counts = countDelays(witness(), 1280);
    expect(counts.size).toBe(3);
    expect(abs(counts.get(15) - 20)).toBeLessThan(15);
    expect(abs(counts.get(21) - 160)).toBeLessThan(40);
    expect(abs(counts.get(27) - 1100)).toBeLessThan(40);
  });

  it("scales with T201", () => {
    const delays = countDelays(listening(extended().set(Setting.T201, 80)), 400).keys();
    expect(delays.sort().join(" ")).toBe("30 42 54");
  });
});

describe("leavesItToCrowd", () => {
  it("after 50 answers of other witnesses it still answers always, and after 1,000 seldom", () => {
    expect(answersInCrowd(50)).toBe(50);
    expect(answersInCrowd(1000)).toBeLessThan(10);
  });
});

describe("enquireSoon and enquire", () => {
  it("a second talker: asks who talks, once in T901", () => {
    const radio = witness();
    expect(radio.media(2)).toBe("muted");
    expect(radio.wait(LONGEST_DELAY)).toBe(ENQUIRES);
    keepTalking(radio, 1, 99).media(2);
    expect(radio.wait(LONGEST_DELAY)).toBe("");
    radio.media(2);
    expect(radio.wait(LONGEST_DELAY)).toBe(ENQUIRES);
  });

  it("more speech does not put it off", () => {
    const radio = witness();
    radio.media(2);
    radio.wait(14);
    radio.media(2);
    expect(radio.wait(13)).toBe(ENQUIRES);
  });

  it("another listener asks first: keeps quiet", () => {
    const radio = witness();
    radio.media(2);
    expect(answerTo(enquiry(3), radio)).toBe("");
  });
});

describe("enquireAboutGrantee", () => {
  it("the grantee's request was missed: asks who talks until the grantee says", () => {
    const radio = hearingGrantee(witness());
    expect(radio.wait(3 * LONGEST_DELAY)).toBe(ENQUIRES);
    expect(radio.wait(3 * LONGEST_DELAY)).toBe(ENQUIRES);
    expect(radio.hear(takenAgain(3).indicator(EMERGENCY)).includes("emergency")).toBe(true);
    radio.wait(3 * LONGEST_DELAY);
    expect(radio.wait(1000)).toBe("");
  });

  it("gives up after T902", () => {
    expect(keepTalking(hearingGrantee(witness()), 3, 400).wait(1000)).toBe("");
  });

  it("not before the grantee talks", () => {
    const radio = witness();
    radio.hear(granted(1, 3));
    expect(radio.wait(1000)).toBe("");
  });

  it("the request was heard: sends nothing", () => {
    const radio = witness();
    radio.hear(request(3));
    expect(hearingGrantee(radio).wait(1000)).toBe("");
  });

  it("a request of an earlier turn does not count", () => {
    const radio = witness();
    radio.hear(request(3));
    radio.hear(release(3));
    expect(hearingGrantee(radio).wait(3 * LONGEST_DELAY)).toBe(ENQUIRES);
  });
});

describe("tellDrownedOut", () => {
  it("the enquirer tells a normal talker that it plays a mayday instead", () => {
    expect(enquirer(hearingMayday()).hear(takenAgain(2))).toBe(`${KEEPS_2_WAITING} emergency`);
  });

  it("any other listener leaves that to the enquirer", () => {
    const radio = enquirer(hearingMayday());
    radio.hear(enquiry(3));
    expect(radio.hear(takenAgain(2))).toBe("");
  });

  it("an equal or an urgent talker is never stopped", () => {
    expect(enquirer(witness()).hear(takenAgain(2))).toBe("");
    expect(enquirer(hearingMayday()).hear(takenAgain(2).indicator(IMMINENT_PERIL))).toBe("");
  });
});

describe("hearsBothTalkers", () => {
  it("stops nobody for a mayday that is unheard since the second talker began", () => {
    const radio = hearingMayday();
    radio.media(2);
    expect(radio.wait(LONGEST_DELAY)).toBe(ENQUIRES);
    expect(radio.hear(takenAgain(2))).toBe("");
  });
});
