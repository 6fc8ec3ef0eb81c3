import { CallKind, CallType, FieldId, Input, QueuePosition, Setting } from "../../assembly/abi";
import { Bench, ME } from "./bench";
import { inSilence, interrupting, listening, queued, requesting, talking } from "./off-network-states";
import { deny, granted, positionInfo, release, request, taken } from "./packet";

const ASKS = "Request u5, > pending request";

function extended(): Bench {
  return new Bench(2, true);
}

function inEmergency(): Bench {
  const radio = extended();
  radio.input(Input.CallType, CallType.Emergency);
  return radio;
}

/** Is queued behind radio 1, with the button up. */
function queuedAndReleased(): Bench {
  const radio = queued(extended());
  radio.input(Input.PttUp);
  return radio;
}

describe("an extended listener", () => {
  it("turns to another talker once its own is unheard for T901", () => {
    const radio = listening(extended());
    radio.wait(99);
    expect(radio.media(2)).toBe("muted");
    radio.wait(1);
    expect(radio.media(2)).toBe("finished 1, talker 2, play 2");
  });

  it("believes a Floor Taken likewise", () => {
    const radio = listening(extended());
    expect(radio.hear(taken(2))).toBe("");
    radio.wait(100);
    expect(radio.hear(taken(2))).toBe("stop playing, finished 1, talker 2 u2");
    expect(radio.media(1)).toBe("muted");
  });

  it("learns the name from a Floor Taken that media overtook", () => {
    expect(listening(extended()).hear(taken(1))).toBe("talker 1 u1");
  });

  it("ignores a late packet after a release or a grant", () => {
    const radio = listening(extended());
    radio.hear(release(1));
    radio.wait(99);
    expect(radio.media(1)).toBe("muted");
    radio.wait(1);
    expect(radio.media(1)).toBe("talker 1, play 1, > has no permission");
    radio.hear(granted(1, 2));
    expect(radio.media(1)).toBe("muted");
  });

  it("takes nobody for a former talker at first, not even SSRC 0 at time 0", () => {
    const radio = extended();
    radio.now = 0;
    expect(inSilence(radio).media(0)).toBe("talker 0, play 0, > has no permission");
  });

  it("plays at once a former talker that has asked again", () => {
    const radio = listening(extended());
    radio.hear(release(1));
    radio.hear(request(1));
    expect(radio.media(1)).toBe("talker 1, play 1, > has no permission");
  });

  it("plays at once an originator that grants itself the floor", () => {
    const radio = inSilence(extended());
    radio.hear(granted(1, 1));
    expect(radio.media(1)).toBe("play 1");
  });

  it("ignores a repeated grant to the talker", () => {
    const radio = listening(extended());
    radio.wait(200);
    expect(radio.hear(granted(2, 1))).toBe("");
  });

  it("declines a grant that it no longer wants", () => {
    expect(listening(extended()).hear(granted(1, ME))).toBe("Release u5");
  });

  it("in a broadcast call never accepts a grant", () => {
    const radio = listening(extended().set(Setting.CallKind, CallKind.Broadcast));
    radio.input(Input.PttDown);
    expect(radio.hear(granted(1, ME))).toBe("Release u5 broadcast");
  });

  it("tells media with its own SSRC from its echo", () => {
    const radio = talking(extended());
    radio.input(Input.MediaSent);
    radio.input(Input.PttUp);
    radio.wait(720);
    expect(radio.media(ME)).toBe("muted");
    radio.wait(1);
    expect(radio.media(ME)).toBe("SSRC collision, muted");
    expect(radio.media(ME)).toBe("muted");
  });
});

describe("extended pending request", () => {
  it("takes an idle floor as fast as the standard, even after a missed release", () => {
    expect(requesting(extended()).wait(120)).toBe("Request u5, Request u5, Taken u5, > has permission, go ahead");
    expect(interrupting(extended()).wait(120).endsWith("go ahead")).toBe(true);
  });

  it("goes on asking for T902 after it hears any talker, or any answer", () => {
    const radio = interrupting(extended());
    expect(radio.media(2)).toBe("muted");
    radio.wait(290);
    radio.hear(deny(2, 3));
    radio.wait(300);
    expect(radio.state).toBe("pending request");
    expect(radio.wait(120).endsWith("go ahead")).toBe(true);
  });

  it("stops waiting at a release", () => {
    const radio = interrupting(extended());
    radio.media(1);
    radio.hear(release(1));
    expect(radio.wait(120).endsWith("go ahead")).toBe(true);
  });

  it("does not wait for other requesters while someone talks", () => {
    const radio = interrupting(extended());
    radio.media(1);
    radio.wait(30);
    radio.hear(request(9));
    expect(radio.wait(10)).toBe("Request u5");
  });

  it("believes an answer from anyone", () => {
    expect(interrupting(extended()).hear(deny(2, ME))).toBe("stop playing, finished 1, denied #1, > has no permission");
    expect(interrupting(extended()).hear(granted(2, ME)).endsWith("go ahead")).toBe(true);
  });

  it('does not take "not queued" for a place in the queue', () => {
    expect(interrupting(extended()).hear(positionInfo(1, ME, QueuePosition.NotQueued))).toBe("");
  });

  it("an emergency is raised: asks at once, and disregards the answer to the earlier request", () => {
    const radio = interrupting(extended());
    expect(radio.input(Input.CallType, CallType.Emergency)).toBe("Request u5 emergency");
    expect(radio.hear(positionInfo(1, ME, 1))).toBe("");
    radio.wait(100);
    expect(radio.hear(positionInfo(1, ME, 1))).toBe("> queued, position 1");
  });

  it("an emergency disregards the Floor Deny of a radio that hands over", () => {
    const radio = listening(inEmergency());
    radio.hear(granted(1, 2));
    radio.input(Input.PttDown);
    expect(radio.hear(deny(1, ME))).toBe("");
    expect(radio.wait(120).endsWith("go ahead")).toBe(true);
  });

  it("a denied emergency asks the next talker", () => {
    const radio = interrupting(inEmergency());
    radio.hear(deny(1, ME));
    radio.wait(100);
    expect(radio.media(2).includes("Request u5 emergency")).toBe(true);
  });

  it("any other denied request is over", () => {
    const radio = interrupting(extended());
    radio.hear(deny(1, ME));
    expect(radio.wait(5000)).toBe("stop playing, finished 1, > silence");
  });
});

describe("extended queued", () => {
  it("Floor Granted with the button down: talks", () => {
    expect(queued(extended()).hear(granted(1, ME))).toBe("stop playing, finished 1, > has permission, go ahead");
  });

  it("Floor Granted with the button up: offers, and sends nothing meanwhile", () => {
    const radio = queuedAndReleased();
    expect(radio.hear(granted(1, ME))).toBe("offered for 3000");
    expect(radio.wait(2999)).toBe("");
  });

  it("the grant moves on: the offer is over, and it asks the new talker", () => {
    const radio = queuedAndReleased();
    radio.hear(granted(1, ME));
    expect(radio.hear(granted(1, 2)).startsWith("position 255")).toBe(true);
    expect(radio.input(Input.AcceptGrant)).toBe("");
    expect(radio.media(2)).toBe(`play 2, ${ASKS}`);
  });

  it("a hand-over that lists it: moves up, and sends nothing", () => {
    const radio = interrupting(extended());
    radio.hear(positionInfo(1, ME, 2));
    expect(radio.hear(granted(1, 2).number(FieldId.QueueSize, 1).queued(ME, 1)).startsWith("position 1")).toBe(true);
    for (let repeat = 0; repeat < 3; repeat++) radio.hear(granted(1, 2).number(FieldId.QueueSize, 1).queued(ME, 1));
    expect(radio.wait(3000)).toBe("");
    expect(radio.media(2)).toBe("play 2");
  });

  it("a talker that was not granted the floor: asks it", () => {
    const radio = queued(extended());
    radio.wait(100);
    expect(radio.media(2).includes(ASKS)).toBe(true);
  });

  it("the talker releases without granting: asks", () => {
    expect(queued(extended()).hear(release(1))).toBe(`stop playing, finished 1, ${ASKS}`);
    expect(queued(extended()).hear(release(2))).toBe("");
  });

  it('"not queued": asks', () => {
    expect(queued(extended()).hear(positionInfo(1, ME, QueuePosition.NotQueued))).toBe(`position 254, ${ASKS}`);
  });

  it("an emergency is raised: asks", () => {
    expect(queued(extended()).input(Input.CallType, CallType.Normal)).toBe("");
    expect(queued(extended()).input(Input.CallType, CallType.Emergency)).toBe(
      "Request u5 emergency, > pending request",
    );
  });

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

  it("still tells the position that the user asks for", () => {
    const radio = queued(extended());
    radio.input(Input.AskQueuePosition);
    expect(radio.hear(positionInfo(1, ME, 1))).toBe("position 1");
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

  it("gives back a floor that it took for a user who does not press within T233", () => {
    const radio = queuedAndReleased();
    radio.wait(840);
    expect(radio.wait(3000)).toBe("denied: grant expired, Release u5, stop transmitting, > silence");
    const pressed = queuedAndReleased();
    pressed.wait(840);
    pressed.input(Input.PttDown);
    expect(pressed.wait(3000)).toBe("");
  });
});
