import { FieldId, Input } from "../../../assembly/abi";
import { Bench, ME, extended } from "../bench";
import { inSilence, interrupting, listening, requesting } from "../off-network-states";
import { deny, granted, positionRequest, release, request, taken } from "../packet";
import { EMERGENCY, IMMINENT_PERIL, toldToWait } from "./packets";
import { hearingMayday, inEmergency, keepTalking } from "./scenes";

const PLAYS_MAYDAY = "finished 1, talker 2 u2, emergency call u2, play 2";

/** Plays radio 1, and has heard radio 2 ask in an emergency. */
function warned(): Bench {
  const radio = listening(extended());
  radio.hear(request(2, 1, EMERGENCY));
  return radio;
}

describe("isLateMedia", () => {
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

  it("a late packet of the radio that granted: no challenge for half of T901", () => {
    const radio = requesting(extended());
    radio.hear(granted(1, ME));
    radio.wait(49);
    expect(radio.media(1)).toBe("muted");
    radio.wait(1);
    expect(radio.media(1)).toBe("Request u5, muted");
  });
});

describe("learnRank", () => {
  it("remembers a call type for 60 s", () => {
    expect(keepTalking(warned(), 1, 60000).media(2)).toBe(PLAYS_MAYDAY);
    expect(keepTalking(warned(), 1, 60001).media(2)).toBe("muted");
  });

  it("and for as long as that radio talks", () => {
    const radio = keepTalking(hearingMayday(), 1, 61000);
    expect(radio.hear(request(2, 1, IMMINENT_PERIL))).toBe("");
    expect(radio.media(2)).toBe("muted");
  });

  it("and through a crowd of normal requests", () => {
    const radio = warned();
    for (let ssrc: u32 = 10; ssrc < 30; ssrc++) radio.hear(request(ssrc));
    expect(radio.media(2)).toBe(PLAYS_MAYDAY);
  });

  it("until a normal request of the same radio", () => {
    const radio = warned();
    radio.hear(request(2));
    expect(radio.media(2)).toBe("muted");
  });
});

describe("learnEndOfTurn", () => {
  it("a call type ends with a release or a grant", () => {
    const endings = [release(2), granted(2, 3)];
    for (let index = 0; index < endings.length; index++) {
      const radio = warned();
      radio.hear(endings[index]);
      expect(keepTalking(radio, 1, 100).media(2)).toBe("muted");
    }
  });
});

describe("learnGrant", () => {
  it("plays at once an originator that grants itself the floor", () => {
    const radio = inSilence(extended());
    radio.hear(granted(1, 1));
    expect(radio.media(1)).toBe("play 1");
  });

  it("an originator's grant shows its call type", () => {
    expect(listening(extended()).hear(granted(2, 2).indicator(EMERGENCY))).toBe(
      "stop playing, finished 1, talker 2 u2, emergency call u2",
    );
  });

  it("any other shows the grantee's priority, and the granter's call type is not the grantee's", () => {
    const radio = hearingMayday();
    expect(
      radio.hear(
        granted(1, 2)
          .number(FieldId.Priority, 4 << 8)
          .indicator(EMERGENCY),
      ),
    ).toBe("stop playing, finished 1, talker 2 u2");
    radio.media(2);
    radio.hear(request(3, 5));
    expect(radio.media(3)).toBe("finished 2, talker 3, play 3");
  });
});

describe("learnAnswer", () => {
  it("the talker's answer to anyone shows that it lives, and another's does not", () => {
    const radio = listening(extended());
    radio.wait(99);
    radio.hear(deny(1, 3));
    radio.wait(99);
    expect(radio.media(2)).toBe("muted");
    radio.hear(deny(4, 3));
    radio.wait(1);
    expect(radio.media(2)).toBe("finished 1, talker 2, play 2");
  });
});

describe("knowsFloorTaken", () => {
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

  it("a Floor Taken shows it too, and a grant ends it", () => {
    const radio = requesting(extended());
    radio.hear(taken(1));
    radio.wait(300);
    expect(radio.state).toBe("pending request");
    const granter = interrupting(extended());
    granter.media(1);
    granter.hear(granted(1, 2));
    expect(granter.hear(toldToWait(3, ME))).toBe("> queued, position 255");
  });
});

describe("isHearsay", () => {
  it("an undisclosed position from the talker whom we hear is its own word", () => {
    const radio = interrupting(extended());
    radio.media(1);
    expect(radio.hear(toldToWait(3, ME))).toBe("");
    expect(radio.hear(toldToWait(1, ME))).toBe("> queued, position 255");
  });

  it("from a talker unheard for T902 it is a witness's", () => {
    const radio = listening(inEmergency());
    radio.wait(300);
    radio.input(Input.PttDown);
    expect(radio.hear(toldToWait(1, ME))).toBe("");
  });
});

describe("learnRelease", () => {
  it("another's release says nothing of the talker", () => {
    const radio = listening(extended());
    radio.hear(release(3));
    expect(radio.media(2)).toBe("muted");
  });
});

describe("learnEnquiry", () => {
  it("a plain probe does not stand in for our enquiry", () => {
    const radio = listening(extended());
    radio.hear(positionRequest(1));
    radio.media(2);
    expect(radio.wait(27)).toBe("PositionRequest u5");
  });
});
