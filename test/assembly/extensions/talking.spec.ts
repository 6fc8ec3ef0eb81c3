import { CallType, Input, Setting } from "../../../assembly/abi";
import { Bench, ME, extended } from "../bench";
import { granting, requesting, talking } from "../off-network-states";
import { QUEUEING, granted, positionInfo, positionRequest, request } from "../packet";
import { EMERGENCY, challenge, enquiry, toldToWait } from "./packets";
import { ASKS, GRANTS_TO_9, challenging, inEmergency, queuedAndReleased } from "./scenes";

const HANDS_OVER = "stop transmitting, > pending granted";

/** Talks, and has not heard the queued radio 2 for T902. Then a witness answers radio 2. */
function with2Away(): Bench {
  const radio = talking(extended());
  radio.hear(request(2));
  radio.wait(300);
  radio.hear(toldToWait(4, 2));
  return radio;
}

describe("beginTurn and giveBackUnusedFloor", () => {
  it("gives back a floor that it took for a user who does not press within T233", () => {
    const radio = queuedAndReleased();
    radio.wait(840);
    expect(radio.wait(3000)).toBe("denied: grant expired, Release u5, stop transmitting, > silence");
    const pressed = queuedAndReleased();
    pressed.wait(840);
    pressed.input(Input.PttDown);
    expect(pressed.wait(3000)).toBe("");
  });

  it("keeps a floor that was asked for with the button down", () => {
    const radio = requesting(extended());
    radio.wait(120);
    expect(radio.wait(3000)).toBe("");
  });

  it("and one that the user accepted", () => {
    const radio = queuedAndReleased();
    radio.hear(granted(1, ME));
    radio.input(Input.AcceptGrant);
    expect(radio.wait(3000)).toBe("");
  });
});

describe("noteUserIsThere", () => {
  it("speech, or accepting the floor, keeps it too", () => {
    const signs = [Input.MediaSent, Input.AcceptGrant];
    for (let index = 0; index < signs.length; index++) {
      const radio = queuedAndReleased();
      radio.wait(840);
      radio.input(signs[index]);
      expect(radio.wait(3000)).toBe("");
    }
  });
});

describe("handOverWithinReach", () => {
  it("passes over a radio that is away, which keeps its place", () => {
    const radio = with2Away();
    radio.hear(request(3));
    expect(radio.input(Input.PttUp)).toBe(`Granted u3 u2@1, ${HANDS_OVER}, talker 3 u3`);
  });

  it("releases if all are away", () => {
    expect(with2Away().input(Input.PttUp)).toBe("Release u5, stop transmitting, > silence");
  });
});

describe("noteOutOfReach and noteInReach", () => {
  it("a radio that was heard within T902 is not away", () => {
    const radio = talking(extended());
    radio.hear(request(2));
    radio.wait(299);
    radio.hear(toldToWait(4, 2));
    expect(radio.input(Input.PttUp)).toBe(`Granted u2, ${HANDS_OVER}, talker 2 u2`);
  });

  it("its probe or request brings it back", () => {
    const signs = [positionRequest(2), request(2)];
    for (let index = 0; index < signs.length; index++) {
      const radio = with2Away();
      radio.hear(signs[index]);
      expect(radio.input(Input.PttUp)).toBe(`Granted u2, ${HANDS_OVER}, talker 2 u2`);
    }
  });

  it("only a witness's answer shows that one is", () => {
    const radio = talking(extended());
    radio.hear(request(2));
    radio.wait(300);
    radio.hear(positionInfo(4, 2, 1));
    expect(radio.input(Input.PttUp)).toBe(`Granted u2, ${HANDS_OVER}, talker 2 u2`);
  });
});

describe("endPressAtTimeLimit", () => {
  it("the time limit holds without media, and uses the press up", () => {
    const radio = requesting(extended());
    radio.wait(120);
    expect(radio.wait(29999)).toBe("3000 left");
    expect(radio.wait(1)).toBe("time over, Release u5, stop transmitting, > silence");
    expect(radio.hear(granted(1, ME))).toBe("Release u5");
  });

  it("the time limit holds for an originator, from the start of the call", () => {
    const radio = talking(extended());
    radio.wait(5000);
    radio.input(Input.MediaSent);
    expect(radio.timers).toBe("T206=22000");
  });

  it("an emergency's claim ended with its turn, so a stuck button does not ask again", () => {
    const radio = requesting(inEmergency());
    radio.wait(120);
    expect(radio.wait(60000)).toBe("3000 left, time over, Release u5 emergency, stop transmitting, > silence");
  });
});

describe("endPressForHigherRank", () => {
  it("grants, and does not ask again", () => {
    const radio = challenging(2);
    expect(radio.hear(request(9, 2))).toBe(GRANTS_TO_9);
    expect(radio.wait(5000).endsWith("> silence")).toBe(true);
    expect(radio.hear(granted(1, ME))).toBe("Release u5");
  });
});

describe("answerRequest", () => {
  it("refuses an emergency only in an emergency of its own", () => {
    expect(talking(extended().set(Setting.Priority, 255)).hear(request(9, 0, EMERGENCY))).toBe(GRANTS_TO_9);
    expect(talking(inEmergency()).hear(request(9, 1, EMERGENCY))).toBe("PositionInfo u9 @1");
  });
});

describe("queueByRank", () => {
  it("a queued radio whose rank has risen moves up", () => {
    const radio = talking(extended().set(Setting.Priority, 9));
    radio.hear(request(2));
    radio.hear(request(3));
    expect(radio.hear(request(2))).toBe("PositionInfo u2 @1");
    expect(radio.hear(request(3, 4))).toBe("PositionInfo u3 @1");
  });
});

describe("answerProbe", () => {
  it("tells an enquirer who talks, and any other its position", () => {
    const radio = talking(inEmergency());
    radio.hear(request(2));
    expect(radio.hear(enquiry(3))).toBe("Taken u5 emergency");
    expect(radio.hear(positionRequest(2))).toBe("PositionInfo u2 @1");
  });
});

describe("answerRequestInHandOver", () => {
  it("a request that outranks the grantee: granted instead", () => {
    const radio = granting(true, extended());
    expect(radio.hear(request(4, 0, EMERGENCY))).toBe("Granted u4 u3@1, finished 2, talker 4 u4");
    expect(radio.wait(80)).toBe("Granted u4 u3@1");
  });

  it("an urgent request that does not, or a challenge: not denied", () => {
    const radio = granting(false, extended());
    radio.hear(request(4, 1, EMERGENCY));
    expect(radio.hear(request(3, 1, EMERGENCY))).toBe("");
    expect(radio.hear(challenge(7, 0))).toBe("");
  });

  it("any other request: denied, as in the standard", () => {
    expect(granting(true, extended()).hear(request(4, 1, QUEUEING))).toBe("Deny u4 #1");
  });
});

describe("pressInHandOver", () => {
  it("our own emergency press: asks for the floor", () => {
    const radio = granting(false, extended());
    expect(radio.input(Input.PttDown)).toBe("denied: still releasing");
    radio.input(Input.CallType, CallType.Emergency);
    expect(radio.input(Input.PttDown)).toBe("Request u5 emergency, > pending request");
  });

  it("so does a press that outranks the grantee", () => {
    expect(granting(false, extended().set(Setting.Priority, 2)).input(Input.PttDown)).toBe(ASKS);
  });

  it("and an emergency press beside an emergency grantee", () => {
    const radio = talking(inEmergency());
    radio.hear(request(2, 1, EMERGENCY));
    radio.input(Input.PttUp);
    expect(radio.input(Input.PttDown)).toBe("Request u5 emergency, > pending request");
  });
});

describe("endHandOver", () => {
  it("another talker: listens, and grants no more", () => {
    const radio = granting(true, extended());
    expect(radio.media(7)).toBe("finished 2, > has no permission, talker 7, play 7");
    expect(radio.wait(3999)).toBe("");
  });
});

describe("isOutOfReach", () => {
  it("a radio counts as away only while a witness has answered within T903", () => {
    const away = with2Away();
    away.wait(719);
    expect(away.input(Input.PttUp).startsWith("Release")).toBe(true);
    const back = with2Away();
    back.wait(720);
    expect(back.input(Input.PttUp)).toBe(`Granted u2, ${HANDS_OVER}, talker 2 u2`);
  });
});
