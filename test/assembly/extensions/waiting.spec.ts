import { CallType, FieldId, Input, QueuePosition } from "../../../assembly/abi";
import { Bench, ME, extended } from "../bench";
import { interrupting, listening, queued } from "../off-network-states";
import { deny, granted, positionInfo, release } from "../packet";
import { toldToWait } from "./packets";
import { ASKS, challenging, hearingMayday, inEmergency, queuedOnHearsay } from "./scenes";

const PROBES = "PositionRequest u5";

/** Is first in the queue that radio 1 has handed to radio 2, in `grants` transmissions. */
function afterHandOver(grants: i32): Bench {
  const radio = queued(extended());
  for (let grant = 0; grant < grants; grant++) radio.hear(granted(1, 2).number(FieldId.QueueSize, 1).queued(ME, 1));
  return radio;
}

/** Has been queued by radio 1, which talks on. */
function queuedInEmergency(radio: Bench): Bench {
  radio.input(Input.CallType, CallType.Emergency);
  radio.input(Input.PttDown);
  radio.hear(positionInfo(1, ME, 1));
  radio.wait(200);
  radio.media(1);
  return radio;
}

describe("watchTalker", () => {
  it("probes a talker that is quiet for T902, and keeps the answer from the user", () => {
    const radio = queued(extended());
    radio.wait(200);
    radio.media(1);
    expect(radio.wait(299)).toBe("");
    expect(radio.wait(21)).toBe("PositionRequest u5, PositionRequest u5");
    expect(radio.hear(positionInfo(1, ME, 1))).toBe("");
    radio.wait(200);
    radio.hear(positionInfo(1, 3, 2));
    expect(radio.wait(299)).toBe("");
  });

  it("takes the talker for dead at T903, and later if it is not first", () => {
    const first = queued(extended());
    first.wait(719);
    expect(first.wait(1).endsWith(ASKS)).toBe(true);
    const second = interrupting(extended());
    second.hear(positionInfo(1, ME, 2));
    second.wait(859);
    expect(second.wait(1).endsWith(ASKS)).toBe(true);
  });

  it("having yielded: asks again if the winner is neither heard nor answers", () => {
    const radio = challenging(2);
    radio.hear(deny(2, ME));
    expect(radio.wait(300)).toBe("PositionRequest u5");
    expect(radio.wait(100).endsWith("Request u5, > pending request")).toBe(true);
  });

  it("having yielded: leaves a silent winner alone", () => {
    const radio = challenging(2);
    radio.hear(deny(2, ME));
    radio.wait(300);
    expect(radio.hear(positionInfo(2, ME, QueuePosition.NotQueued))).toBe("");
    expect(radio.wait(299)).toBe("");
  });

  it("on hearsay: probes from T902, and asks again twice T901 later", () => {
    const radio = queuedOnHearsay();
    expect(radio.wait(299)).toBe("");
    expect(radio.wait(1)).toBe(PROBES);
    radio.wait(199);
    expect(radio.wait(1)).toBe(ASKS);
  });
});

describe("waitsForLowerTalker", () => {
  it("an emergency that waits for a normal talker asks it again, and takes the grant", () => {
    const radio = queuedInEmergency(listening(extended()));
    expect(radio.wait(100)).toBe("Request u5 emergency");
    expect(radio.hear(granted(1, ME)).endsWith("go ahead")).toBe(true);
  });

  it("asks for the floor if that talker hands over to a radio that is not heard", () => {
    const radio = queuedInEmergency(listening(extended()));
    radio.hear(granted(1, 2));
    expect(radio.wait(100)).toBe("Request u5 emergency, > pending request");
  });

  it("one that waits for another emergency does not", () => {
    expect(queuedInEmergency(hearingMayday()).wait(100)).toBe("");
  });
});

describe("watchHandOver", () => {
  it("all C205 grants were heard: leaves the grantee its time to accept", () => {
    expect(afterHandOver(4).wait(3000)).toBe("");
  });

  it("fewer, so the grantee may talk out of our range: probes from T902 to T903", () => {
    const radio = afterHandOver(1);
    expect(radio.wait(300)).toBe(PROBES);
    radio.wait(419);
    expect(radio.wait(3000)).toBe("");
    expect(radio.state).toBe("queued");
  });
});

describe("askWhenTalkerReleases", () => {
  it("the talker releases without granting: asks", () => {
    expect(queued(extended()).hear(release(1))).toBe(`stop playing, finished 1, ${ASKS}`);
    expect(queued(extended()).hear(release(2))).toBe("");
  });

  it("so does a radio that yielded", () => {
    const radio = challenging(2);
    radio.hear(deny(2, ME));
    expect(radio.hear(release(2))).toBe("Request u5, > pending request");
  });
});

describe("keepWaitingOnHearsay", () => {
  it("T203 ends the talker, but not a wait for which a witness vouches", () => {
    const radio = queued(extended());
    for (let time = 0; time < 3900; time += 300) {
      radio.wait(300);
      radio.hear(toldToWait(3, ME));
    }
    expect(radio.wait(100)).toBe("stop playing, finished 1");
    expect(radio.state).toBe("queued");
  });

  it("without a witness, T203 makes it ask, as in the standard", () => {
    const radio = afterHandOver(4);
    radio.wait(3999);
    expect(radio.wait(1)).toBe(`finished 2, ${ASKS}`);
  });
});

describe("hearWitness", () => {
  it("an answer to our probe renews the wait, and so does one to anyone once we wait on hearsay", () => {
    const radio = queuedOnHearsay();
    radio.wait(300);
    expect(radio.hear(toldToWait(3, ME))).toBe("");
    expect(radio.wait(299)).toBe("");
    radio.hear(toldToWait(4, 2));
    expect(radio.wait(299)).toBe("");
  });

  it("before that, an answer to another does not", () => {
    const radio = queued(extended());
    radio.wait(700);
    radio.hear(toldToWait(3, 2));
    expect(radio.wait(20).endsWith(ASKS)).toBe(true);
  });

  it("a witness does not stand in for a talker that we hear", () => {
    const radio = queued(extended());
    radio.hear(toldToWait(3, ME));
    radio.wait(719);
    expect(radio.state).toBe("queued");
  });

  it("nor hold an emergency", () => {
    const radio = queued(inEmergency());
    radio.wait(700);
    radio.hear(toldToWait(3, ME));
    expect(radio.wait(20).endsWith("> pending request")).toBe(true);
  });

  it("a user who asks for the position is told the last one known", () => {
    const radio = queuedOnHearsay();
    radio.input(Input.AskQueuePosition);
    expect(radio.hear(toldToWait(3, ME))).toBe("position 255");
  });
});

describe("hearPosition", () => {
  it('"not queued": asks', () => {
    expect(queued(extended()).hear(positionInfo(1, ME, QueuePosition.NotQueued))).toBe(`position 254, ${ASKS}`);
  });

  it("the hidden talker comes into range: its word replaces the witness's", () => {
    const radio = queuedOnHearsay();
    expect(radio.hear(positionInfo(1, ME, 1))).toBe("position 1");
    radio.wait(719);
    expect(radio.state).toBe("queued");
  });
});

describe("tellPositionIfNews", () => {
  it("tells a new position", () => {
    expect(queued(extended()).hear(positionInfo(1, ME, 2))).toBe("position 2");
  });

  it("still tells the position that the user asks for", () => {
    const radio = queued(extended());
    radio.input(Input.AskQueuePosition);
    expect(radio.hear(positionInfo(1, ME, 1))).toBe("position 1");
    expect(radio.wait(299)).toBe("");
  });
});

describe("hearAnswerWhileWaiting", () => {
  it("believes the talker's Floor Deny, and no stranger's answer", () => {
    const radio = queued(extended());
    expect(radio.hear(positionInfo(2, ME, 2)) + radio.hear(deny(2, ME))).toBe("");
    expect(radio.hear(deny(1, ME))).toBe("denied #1, > has no permission");
  });

  it("on hearsay, keeps its place through a late Floor Deny", () => {
    expect(queuedOnHearsay().hear(deny(1, ME))).toBe("");
  });

  it("a silent talker's answer restarts T203", () => {
    const radio = queued(extended());
    for (let time = 0; time < 6000; time += 300) {
      expect(radio.wait(300)).toBe(PROBES);
      radio.hear(positionInfo(1, ME, 1));
    }
  });

  it("does not take another's position for its own", () => {
    expect(queued(extended()).hear(positionInfo(1, 3, 2))).toBe("");
  });
});
