import { CallType, FieldId, Indicator, Input, QueuePosition, Setting } from "../../assembly/abi";
import { Bench, ME } from "./bench";
import { granting, requesting, talking } from "./off-network-states";
import { QUEUEING, deny, granted, positionInfo, positionRequest, release, request, taken } from "./packet";

const EMERGENCY = Indicator.Emergency | Indicator.Queueing;
const GRANTS_TO_9 = "overridden, Granted u9, stop transmitting, > pending granted, talker 9 u9";

function extended(): Bench {
  return new Bench(2, true);
}

/** Has the floor, with the button down, and has just challenged `rival`. */
function challenging(rival: u32): Bench {
  const radio = requesting(extended());
  radio.wait(120);
  radio.media(rival);
  return radio;
}

describe("extended has permission", () => {
  it("media or Floor Taken of a rival: challenges", () => {
    expect(talking(extended()).media(2)).toBe("Request u5, muted");
    expect(talking(extended()).hear(taken(2))).toBe("Request u5");
  });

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

  it("Floor Deny from a rival that has since given the floor up: goes on", () => {
    const radio = challenging(2);
    radio.hear(granted(2, 3));
    expect(radio.hear(deny(2, ME))).toBe("");
    expect(radio.wait(1000)).toBe("");
  });

  it("the challenge of an equal: the larger SSRC goes on", () => {
    expect(challenging(9).hear(request(9))).toBe(GRANTS_TO_9);
    expect(challenging(2).hear(request(2))).toBe("PositionInfo u2 @1");
  });

  it("the challenge of a lower rank, or a mere request of an equal: goes on", () => {
    expect(challenging(9).hear(request(9, 0))).toBe("PositionInfo u9 @1");
    expect(challenging(2).hear(request(9))).toBe("PositionInfo u9 @1");
  });

  it("Floor Granted from the rival: takes over its queue", () => {
    const radio = challenging(2);
    radio.hear(granted(2, ME).number(FieldId.QueueSize, 1).queued(3, 1));
    expect(radio.input(Input.PttUp).startsWith("Granted u3")).toBe(true);
  });

  it("a late packet of the radio that granted: no challenge for half of T901", () => {
    const radio = requesting(extended());
    radio.hear(granted(1, ME));
    radio.wait(49);
    expect(radio.media(1)).toBe("muted");
    radio.wait(1);
    expect(radio.media(1)).toBe("Request u5, muted");
  });

  it("a queued radio whose rank has risen moves up", () => {
    const radio = talking(extended().set(Setting.Priority, 9));
    radio.hear(request(2));
    radio.hear(request(3));
    expect(radio.hear(request(2))).toBe("PositionInfo u2 @1");
    expect(radio.hear(request(3, 4))).toBe("PositionInfo u3 @1");
  });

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
});

describe("a radio that yielded", () => {
  it("asks again if the winner is neither heard nor answers", () => {
    const radio = challenging(2);
    radio.hear(deny(2, ME));
    expect(radio.wait(300)).toBe("PositionRequest u5");
    expect(radio.wait(100).endsWith("Request u5, > pending request")).toBe(true);
  });

  it("leaves a silent winner alone", () => {
    const radio = challenging(2);
    radio.hear(deny(2, ME));
    radio.wait(300);
    expect(radio.hear(positionInfo(2, ME, QueuePosition.NotQueued))).toBe("");
    expect(radio.wait(299)).toBe("");
  });

  it("asks again when the winner is done", () => {
    const radio = challenging(2);
    radio.hear(deny(2, ME));
    expect(radio.hear(release(2))).toBe("Request u5, > pending request");
  });

  it("asks again if the rival does not use its grant", () => {
    const radio = challenging(9);
    radio.hear(request(9));
    expect(radio.wait(320).endsWith("> silence, Request u5, > pending request")).toBe(true);
  });

  it("accepts the grant of a rival that yielded too", () => {
    const radio = challenging(2);
    radio.hear(deny(2, ME));
    expect(radio.hear(granted(2, ME))).toBe("> has permission, go ahead");
  });

  it("does not ask again once the user has let go", () => {
    const radio = challenging(2);
    radio.hear(deny(2, ME));
    radio.input(Input.PttUp);
    expect(radio.wait(5000)).toBe("> silence");
  });

  it("does not ask again after plain pre-emption", () => {
    const radio = challenging(2);
    expect(radio.hear(request(9, 2))).toBe(GRANTS_TO_9);
    expect(radio.wait(5000).endsWith("> silence")).toBe(true);
    expect(radio.hear(granted(1, ME))).toBe("Release u5");
  });
});

describe("extended pending granted", () => {
  it("a request that outranks the grantee: granted instead", () => {
    const radio = granting(true, extended());
    expect(radio.hear(request(4, 0, EMERGENCY))).toBe("Granted u4 u3@1, finished 2, talker 4 u4");
    expect(radio.wait(80)).toBe("Granted u4 u3@1");
  });

  it("any other request: denied, as in the standard", () => {
    expect(granting(true, extended()).hear(request(4, 1, QUEUEING))).toBe("Deny u4 #1");
  });

  it("our own emergency press: asks for the floor", () => {
    const radio = granting(false, extended());
    expect(radio.input(Input.PttDown)).toBe("denied: still releasing");
    radio.input(Input.CallType, CallType.Emergency);
    expect(radio.input(Input.PttDown)).toBe("Request u5 emergency, > pending request");
  });

  it("Queue Position Request: answered", () => {
    expect(granting(true, extended()).hear(positionRequest(3))).toBe("PositionInfo u3 @1");
  });

  it("another talker: listens, and grants no more", () => {
    const radio = granting(true, extended());
    expect(radio.media(7)).toBe("finished 2, > has no permission, talker 7, play 7");
    expect(radio.wait(3999)).toBe("");
  });
});
