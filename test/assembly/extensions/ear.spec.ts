import { Input } from "../../../assembly/abi";
import { ME, extended } from "../bench";
import { inSilence, interrupting, listening } from "../off-network-states";
import { granted, positionInfo, request, taken } from "../packet";
import { EMERGENCY, IMMINENT_PERIL, takenAgain } from "./packets";
import { hearingMayday, queuedAndReleased } from "./scenes";

describe("mayBeReplaced", () => {
  it("turns at once from a radio that has offered us the floor", () => {
    const radio = queuedAndReleased();
    radio.hear(granted(1, ME));
    expect(radio.media(2).includes("play 2")).toBe(true);
  });

  it("turns to another talker once its own is unheard for T901", () => {
    const radio = listening(extended());
    radio.wait(99);
    expect(radio.media(2)).toBe("muted");
    radio.wait(1);
    expect(radio.media(2)).toBe("finished 1, talker 2, play 2");
  });

  it("an urgent talker keeps the ear for twice as long", () => {
    const radio = hearingMayday();
    radio.wait(199);
    expect(radio.media(2)).toBe("muted");
    radio.wait(1);
    expect(radio.media(2)).toBe("finished 1, talker 2, play 2");
  });
});

describe("believes", () => {
  it("a higher call type takes the ear at once, and keeps it", () => {
    const radio = listening(extended());
    radio.hear(request(2, 0, EMERGENCY));
    expect(radio.media(2)).toBe("finished 1, talker 2 u2, emergency call u2, play 2");
    expect(radio.media(1)).toBe("muted");
  });

  it("also when only its Floor Taken arrived", () => {
    const radio = listening(extended());
    expect(radio.hear(taken(2).indicator(EMERGENCY))).toBe("stop playing, finished 1, talker 2 u2, emergency call u2");
    expect(radio.media(2)).toBe("play 2");
  });

  it("an emergency outranks imminent peril, but not the reverse, nor another emergency", () => {
    const radio = inSilence(extended());
    radio.hear(taken(1).indicator(IMMINENT_PERIL));
    expect(radio.hear(taken(2).indicator(EMERGENCY))).toBe("finished 1, talker 2 u2, emergency call u2");
    expect(radio.hear(taken(1).indicator(IMMINENT_PERIL))).toBe("");
    expect(radio.hear(taken(3).indicator(EMERGENCY))).toBe("");
  });

  it("a higher priority takes it only from a talker whose own is known", () => {
    const known = inSilence(extended());
    known.hear(request(1, 4));
    known.media(1);
    known.hear(request(2, 5));
    expect(known.media(2)).toBe("finished 1, talker 2, play 2");
    const unknown = listening(extended());
    unknown.hear(request(2, 255));
    expect(unknown.media(2)).toBe("muted");
  });

  it("the grantee is played at once, and a stranger is not", () => {
    const radio = listening(extended());
    radio.hear(granted(1, 2));
    expect(radio.media(3)).toBe("muted");
    expect(radio.media(2)).toBe("play 2");
  });

  it("with only the standard's transitions a mayday stays muted", () => {
    const radio = listening();
    radio.hear(request(2, 0, EMERGENCY));
    expect(radio.media(2)).toBe("muted");
  });

  it("so is anyone, once we follow nobody", () => {
    const radio = interrupting(extended());
    radio.input(Input.PttUp);
    expect(radio.media(2)).toBe("talker 2, play 2, > has no permission");
  });
});

describe("turnTo", () => {
  it("a radio that answers us becomes the talker, of unknown rank", () => {
    const radio = hearingMayday();
    radio.wait(200);
    radio.hear(granted(1, 3));
    radio.input(Input.PttDown);
    expect(radio.hear(positionInfo(2, ME, 1))).toBe("finished 3, > queued, position 1");
    expect(radio.media(4)).toBe("muted");
    expect(radio.media(2)).toBe("talker 2, play 2");
  });

  it("the last talker's low priority is not taken for its own", () => {
    const radio = inSilence(extended());
    radio.hear(request(1, 0));
    radio.media(1);
    radio.input(Input.PttDown);
    radio.hear(positionInfo(2, ME, 1));
    radio.hear(request(3, 1));
    expect(radio.media(3)).toBe("muted");
  });
});

describe("tellTalker", () => {
  it("names an urgent talker from its request, and tells its call type once", () => {
    const radio = inSilence(extended());
    radio.hear(request(1, 1, IMMINENT_PERIL));
    expect(radio.media(1)).toBe("talker 1 u1, imminent peril call u1, play 1, > has no permission");
    expect(radio.hear(taken(1).indicator(IMMINENT_PERIL))).toBe("");
  });

  it("never gives it another's name", () => {
    const radio = inSilence(extended());
    radio.hear(request(1, 1, EMERGENCY));
    radio.hear(request(2, 1, EMERGENCY));
    expect(radio.media(1)).toBe("talker 1, emergency call, play 1, > has no permission");
  });

  it("tells when the talker's emergency is over", () => {
    expect(hearingMayday().hear(takenAgain(1))).toBe("normal call u1");
  });
});

describe("keepTalkerRank", () => {
  it("an urgent request that the speech overtook: tells the user, and guards the ear", () => {
    const radio = listening(extended());
    expect(radio.hear(request(1, 1, EMERGENCY))).toBe("talker 1 u1, emergency call u1");
    expect(radio.hear(taken(2).indicator(IMMINENT_PERIL))).toBe("");
  });
});
