import { CallType, Input } from "../../../assembly/abi";
import { Bench, ME, extended } from "../bench";
import { interrupting, listening, queued, requesting } from "../off-network-states";
import { deny, granted, positionInfo, release, request } from "../packet";
import { EMERGENCY, IMMINENT_PERIL, mayBeOutOfRange, outOfRange, toldToWait } from "./packets";
import { hearingMayday, inEmergency, keepTalking } from "./scenes";

/** The milliseconds from now until it takes the floor, while `talker` talks on. Gives up after a second. */
function timeToTakeFloor(radio: Bench, talker: u32): i32 {
  let time = 0;
  for (; time < 1000 && radio.state == "pending request"; time += 20) {
    radio.media(talker);
    radio.wait(20);
  }
  return time;
}

/** Was queued behind radio 1, and asks again because that has released the floor. */
function askingAgain(): Bench {
  const radio = queued(extended());
  radio.hear(release(1));
  return radio;
}

describe("askOrTakeFloor", () => {
  it("takes an idle floor as fast as the standard, even after a missed release", () => {
    expect(requesting(extended()).wait(120)).toBe("Request u5, Request u5, Taken u5, > has permission, go ahead");
    expect(interrupting(extended()).wait(120).endsWith("go ahead")).toBe(true);
  });

  it("never takes the floor from a talker that it hears", () => {
    expect(timeToTakeFloor(interrupting(extended()), 1)).toBe(1000);
  });
});

describe("expectsGrantee", () => {
  it("leaves a grantee that it has yet to hear T903 to start", () => {
    const radio = listening(extended());
    radio.hear(granted(1, 2));
    radio.input(Input.PttDown);
    radio.wait(720);
    expect(radio.state).toBe("pending request");
    expect(radio.wait(120).endsWith("go ahead")).toBe(true);
  });
});

describe("hasWaitedEnough", () => {
  it("an emergency takes the floor from a lower talker that has not answered in twice T901", () => {
    expect(timeToTakeFloor(interrupting(inEmergency()), 1)).toBe(200);
  });

  it("and says so with a Floor Taken", () => {
    const radio = keepTalking(interrupting(inEmergency()), 1, 180);
    expect(radio.wait(20)).toBe("Taken u5 emergency, stop playing, finished 1, > has permission, go ahead");
  });

  it("counts from when the emergency was raised", () => {
    const radio = keepTalking(interrupting(extended()), 1, 1000);
    radio.input(Input.CallType, CallType.Emergency);
    expect(timeToTakeFloor(radio, 1)).toBe(200);
  });
});

describe("knowsEqualOrHigher", () => {
  it("but not from an emergency that talks", () => {
    const radio = hearingMayday(inEmergency());
    radio.input(Input.PttDown);
    expect(timeToTakeFloor(radio, 1)).toBe(1000);
  });

  it("nor within T901 of the request of one", () => {
    const radio = keepTalking(interrupting(inEmergency()), 1, 180);
    radio.hear(request(2, 1, EMERGENCY));
    expect(timeToTakeFloor(radio, 1)).toBe(100);
  });

  it("a lower urgent request does not delay it, nor does a mayday that has faded", () => {
    const radio = keepTalking(interrupting(inEmergency()), 1, 180);
    radio.hear(request(2, 1, IMMINENT_PERIL));
    expect(timeToTakeFloor(radio, 1)).toBe(20);
    const alone = hearingMayday(inEmergency());
    alone.wait(300);
    alone.input(Input.PttDown);
    alone.hear(deny(3, 4));
    expect(alone.wait(200).endsWith("go ahead")).toBe(true);
  });
});

describe("deferOnlyOnIdleFloor", () => {
  it("does not wait for other requesters while someone talks", () => {
    const radio = interrupting(extended());
    radio.media(1);
    radio.wait(30);
    radio.hear(request(9));
    expect(radio.wait(10)).toBe("Request u5");
  });

  it("on an idle floor waits for them, as the standard does", () => {
    const radio = requesting(extended());
    radio.wait(30);
    radio.hear(request(9));
    expect(radio.wait(39)).toBe("");
    expect(radio.wait(1)).toBe("Request u5");
  });
});

describe("askAgainInEmergency", () => {
  it("an emergency is raised: asks at once, and disregards the answer to the earlier request", () => {
    const radio = interrupting(extended());
    expect(radio.input(Input.CallType, CallType.Emergency)).toBe("Request u5 emergency");
    expect(radio.hear(positionInfo(1, ME, 1))).toBe("");
    radio.wait(100);
    expect(radio.hear(positionInfo(1, ME, 1))).toBe("> queued, position 1");
  });

  it("an emergency is cancelled: says so, and stays in the queue", () => {
    expect(queued(inEmergency()).input(Input.CallType, CallType.Normal)).toBe("Request u5");
  });

  it("an emergency is raised when queued: asks at once", () => {
    expect(queued(extended()).input(Input.CallType, CallType.Emergency)).toBe(
      "Request u5 emergency, > pending request",
    );
  });
});

describe("hearWitness", () => {
  it("told to wait: is queued, at no known position", () => {
    expect(requesting(extended()).hear(toldToWait(3, ME))).toBe("> queued, position 255");
  });

  it("denied by name or by SSRC: is queued too", () => {
    expect(requesting(extended()).hear(outOfRange(3, ME))).toBe("> queued, position 255");
    expect(requesting(extended()).hear(mayBeOutOfRange(3, ME))).toBe("> queued, position 255");
  });

  it("denied, and does not queue: tells the user", () => {
    expect(requesting(new Bench(0, true)).hear(outOfRange(3, ME))).toBe("denied #1, > has no permission");
  });

  it("an answer to another: starts counting anew, since it may be next", () => {
    const radio = requesting(extended());
    radio.wait(119);
    expect(radio.hear(toldToWait(3, 2))).toBe("");
    radio.wait(119);
    expect(radio.state).toBe("pending request");
    expect(radio.wait(1)).toBe("Taken u5, > has permission, go ahead");
  });
});

describe("knowsBetterThan", () => {
  it("an emergency is not held", () => {
    const radio = requesting(inEmergency());
    expect(radio.hear(toldToWait(3, ME))).toBe("");
    expect(radio.wait(120).endsWith("go ahead")).toBe(true);
  });

  it("nor is a radio that hears the talker itself", () => {
    const radio = interrupting(extended());
    radio.media(1);
    expect(radio.hear(outOfRange(3, ME))).toBe("");
  });

  it("nor a new press within T902 of the talker's release", () => {
    const radio = listening(extended());
    radio.hear(release(1));
    radio.input(Input.PttDown);
    expect(radio.hear(toldToWait(3, ME))).toBe("");
    radio.input(Input.PttUp);
    radio.wait(300);
    radio.input(Input.PttDown);
    expect(radio.hear(toldToWait(3, ME))).toBe("> queued, position 255");
  });

  it("a witness has not missed its own release", () => {
    const radio = listening(extended());
    radio.hear(release(1));
    radio.input(Input.PttDown);
    expect(radio.hear(toldToWait(1, ME))).toBe("> queued, position 255");
  });

  it("one that waited for that release is, since others have waited too", () => {
    expect(askingAgain().hear(toldToWait(3, ME))).toBe("> queued, position 255");
  });
});

describe("losesPlaceToHandOver", () => {
  it("one that has waited and is denied by a radio that does not talk: waits on", () => {
    expect(askingAgain().hear(deny(2, ME))).toBe("> queued, position 255");
  });

  it("not if that radio talks, or its queue is full", () => {
    const radio = askingAgain();
    radio.media(2);
    expect(radio.hear(deny(2, ME))).toBe("denied #1, > has no permission");
    expect(askingAgain().hear(deny(2, ME, 7))).toBe("denied #7, > has no permission");
  });

  it("also while another radio talks", () => {
    const radio = askingAgain();
    radio.media(3);
    expect(radio.hear(deny(2, ME))).toBe("> queued, position 255");
  });
});

describe("hearAnswer", () => {
  it("the talker that answers as a witness does not keep the ear any longer for it", () => {
    const radio = interrupting(extended());
    radio.wait(30);
    radio.hear(outOfRange(1, ME));
    radio.wait(70);
    expect(radio.media(2).includes("play 2")).toBe(true);
  });

  it("believes an answer from anyone", () => {
    expect(interrupting(extended()).hear(deny(2, ME))).toBe("stop playing, finished 1, denied #1, > has no permission");
    expect(interrupting(extended()).hear(granted(2, ME)).endsWith("go ahead")).toBe(true);
  });

  it("but does not turn from a mayday to a lower talker that answers", () => {
    const radio = hearingMayday();
    radio.input(Input.PttDown);
    expect(radio.hear(positionInfo(2, ME, 1))).toBe("");
    expect(radio.hear(positionInfo(1, ME, 1))).toBe("> queued, position 1");
  });

  it("an emergency disregards the Floor Deny of a radio that hands over", () => {
    const radio = listening(inEmergency());
    radio.hear(granted(1, 2));
    radio.input(Input.PttDown);
    expect(radio.hear(deny(1, ME))).toBe("");
    expect(radio.wait(120).endsWith("go ahead")).toBe(true);
  });

  it("a normal request that is denied is over", () => {
    const radio = interrupting(extended());
    radio.hear(deny(1, ME));
    expect(radio.wait(5000)).toBe("stop playing, finished 1, > silence");
  });

  it("but believes the grantee's, and a normal request believes either", () => {
    const urgent = listening(inEmergency());
    urgent.hear(granted(1, 2));
    urgent.input(Input.PttDown);
    expect(urgent.hear(deny(2, ME))).toBe("denied #1, > has no permission");
    const normal = listening(extended());
    normal.hear(granted(1, 2));
    normal.input(Input.PttDown);
    expect(normal.hear(deny(1, ME))).toBe("denied #1, > has no permission");
  });

  it("an answer restarts T203", () => {
    const radio = listening(extended());
    radio.wait(3000);
    radio.input(Input.PttDown);
    radio.hear(positionInfo(1, ME, 1));
    expect(radio.timers).toBe("T203=4000 watch=300");
  });
});
