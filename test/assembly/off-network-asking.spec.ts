import { FieldId, Indicator, Input, MessageType, Setting } from "../../assembly/abi";
import { Bench, ME } from "./bench";
import { interrupting, queued, requesting } from "./off-network-states";
import { Packet, deny, granted, positionInfo, request, taken } from "./packet";

const TAKES_FLOOR = "Taken u5, > has permission, go ahead";
const THREE_TIMEOUTS = "Request u5, Request u5, Taken u5";

function grantWithQueue(): Packet {
  return granted(1, ME).number(FieldId.QueueSize, 2).queued(2, 1, 0).queued(3, 2, 1);
}

/** Has sent its last Floor Request, 10 ms ago. */
function onLastTry(radio: Bench): Bench {
  radio.wait(90);
  return radio;
}

function startsCountingAgain(radio: Bench): bool {
  return radio.timers.startsWith("T201=40") && radio.wait(120).startsWith(THREE_TIMEOUTS);
}

describe("pending request", () => {
  it("T201 below C201: asks again", () => {
    const radio = requesting();
    expect(radio.wait(40)).toBe("Request u5");
    expect(radio.timers).toBe("T201=40");
  });

  it("T201 at C201: takes the floor", () => {
    const radio = onLastTry(requesting());
    expect(radio.wait(29)).toBe("");
    expect(radio.wait(1)).toBe(TAKES_FLOOR);
    expect(radio.timers).toBe("");
  });

  it("T201 and C201 as configured", () => {
    const radio = requesting(new Bench().set(Setting.T201, 7).set(Setting.C201, 2));
    expect(radio.wait(14)).toBe(`Request u5, ${TAKES_FLOOR}`);
  });

  it("trusted media: plays, resets C201 and restarts T203", () => {
    const radio = onLastTry(requesting());
    expect(radio.media(1)).toBe("talker 1, play 1");
    expect(radio.timers).toBe("T201=30 T203=4000");
    expect(radio.wait(70)).toBe("Request u5, Request u5");
  });

  it("media from a stranger: ignored", () => {
    const radio = onLastTry(interrupting());
    expect(radio.media(2)).toBe("muted");
    expect(radio.wait(30)).toBe("Taken u5, stop playing, finished 1, > has permission, go ahead");
  });

  it("Floor Request of higher rank, or equal rank and larger SSRC: starts again", () => {
    const rivals = [request(2, 2), request(2, 0, Indicator.ImminentPeril), request(ME + 1), request(0x80000000)];
    for (let index = 0; index < rivals.length; index++) {
      const radio = onLastTry(requesting());
      expect(radio.hear(rivals[index])).toBe("");
      expect(startsCountingAgain(radio)).toBe(true);
    }
  });

  it("Floor Request of lower rank, or equal rank and smaller SSRC: ignored", () => {
    const radio = onLastTry(requesting());
    radio.hear(request(ME + 1, 0));
    radio.hear(request(ME - 1));
    expect(radio.wait(30)).toBe(TAKES_FLOOR);
  });

  it("Floor Taken: its sender is the arbitrator, and the count starts again", () => {
    const radio = onLastTry(interrupting());
    expect(radio.hear(taken(2))).toBe("stop playing, finished 1, talker 2 u2");
    expect(radio.hear(deny(1, ME))).toBe("");
    expect(startsCountingAgain(radio)).toBe(true);
  });

  it("trusted Floor Granted to another: stops playing, and the count starts again", () => {
    const radio = onLastTry(interrupting());
    expect(radio.hear(granted(1, 2))).toBe("stop playing, finished 1, talker 2 u2");
    expect(radio.timers).toBe("T201=40 T203=4000");
    expect(startsCountingAgain(radio)).toBe(true);
  });

  it("trusted Floor Granted for me: has permission, with the queue in its order", () => {
    const radio = interrupting();
    expect(radio.hear(grantWithQueue())).toBe("stop playing, finished 1, > has permission, go ahead");
    expect(radio.timers).toBe("");
    expect(radio.input(Input.PttUp)).toBe("Granted u2 u3@1, stop transmitting, > pending granted, talker 2 u2");
  });

  it("Floor Granted for me with more than my queue holds: keeps the head", () => {
    const radio = interrupting(new Bench(1));
    radio.hear(grantWithQueue());
    expect(radio.input(Input.PttUp)).toBe("Granted u2, stop transmitting, > pending granted, talker 2 u2");
  });

  it("trusted Floor Deny for me: says why, and listens", () => {
    const radio = interrupting();
    radio.wait(10);
    expect(radio.hear(deny(1, ME, 7))).toBe("denied #7, > has no permission");
    expect(radio.timers).toBe("T203=4000");
  });

  it("trusted Queue Position Info for me: queued, and T203 starts only if stopped", () => {
    const radio = interrupting();
    radio.wait(10);
    expect(radio.hear(positionInfo(1, ME, 2))).toBe("> queued, position 2");
    expect(radio.timers).toBe("T203=3990");
    const other = requesting();
    other.hear(positionInfo(1, ME, 2));
    expect(other.timers).toBe("T203=4000");
  });

  it("Queue Position Info: Queued User ID decides, and else User ID", () => {
    const type = MessageType.QueuePositionInfo;
    expect(interrupting().hear(new Packet(type, 1).user(ME).queued(2, 1))).toBe("");
    expect(interrupting().hear(new Packet(type, 1).user(1).queued(ME, 1))).toBe("> queued, position 1");
    expect(interrupting().hear(new Packet(type, 1).user(ME).number(FieldId.QueueInfo, 0x100))).toBe(
      "> queued, position 1",
    );
  });

  it("answers from a stranger: ignored", () => {
    const radio = interrupting();
    expect(radio.hear(granted(2, ME)) + radio.hear(deny(2, ME)) + radio.hear(positionInfo(2, ME, 1))).toBe("");
  });

  it("answers for someone else: do not make their sender the arbitrator", () => {
    const radio = requesting();
    expect(radio.hear(deny(2, 3)) + radio.hear(positionInfo(2, 3, 1))).toBe("");
    expect(radio.media(1)).toBe("talker 1, play 1");
  });

  it("T203: forgets the arbitrator", () => {
    const radio = interrupting(new Bench().set(Setting.T203, 30));
    expect(radio.wait(30)).toBe("stop playing, finished 1");
    expect(radio.media(2)).toBe("talker 2, play 2");
  });

  it("PTT up: releases", () => {
    const radio = requesting();
    expect(radio.input(Input.PttUp)).toBe("Release u5, > silence");
    expect(radio.timers).toBe("T230=600000");
  });
});

function offered(): Bench {
  const radio = queued();
  radio.hear(grantWithQueue());
  return radio;
}

describe("queued", () => {
  it("trusted media: plays, and restarts T203", () => {
    const radio = queued();
    radio.wait(1000);
    expect(radio.media(1)).toBe("");
    expect(radio.media(2)).toBe("muted");
    expect(radio.timers).toBe("T203=4000");
  });

  it("trusted Floor Granted to another: stops playing, and keeps waiting", () => {
    const radio = queued();
    radio.wait(1000);
    expect(radio.hear(granted(1, 2).number(FieldId.QueueSize, 1).queued(ME, 1))).toBe(
      "stop playing, finished 1, talker 2 u2",
    );
    expect(radio.timers).toBe("T203=4000");
    expect(radio.hear(granted(2, ME))).toBe("offered for 3000");
  });

  it("trusted Floor Granted for me: tells the user once, and only T233 runs", () => {
    const radio = queued();
    radio.input(Input.AskQueuePosition);
    expect(radio.hear(granted(2, ME))).toBe("");
    expect(radio.hear(granted(1, ME))).toBe("offered for 3000");
    radio.wait(80);
    expect(radio.hear(granted(1, ME))).toBe("");
    expect(radio.timers).toBe("T233=2920");
  });

  it("accept or PTT down while T233 runs: has permission, with the grant's queue", () => {
    const inputs = [Input.AcceptGrant, Input.PttDown];
    for (let index = 0; index < inputs.length; index++) {
      const radio = offered();
      expect(radio.input(inputs[index])).toBe("stop playing, finished 1, > has permission, go ahead");
      expect(radio.timers).toBe("");
      expect(radio.input(Input.PttUp).startsWith("Granted u2 u3@1,")).toBe(true);
    }
  });

  it("accept, PTT down or PTT up before a grant: keeps the place", () => {
    const radio = queued();
    expect(radio.input(Input.AcceptGrant) + radio.input(Input.PttUp) + radio.input(Input.PttDown)).toBe("");
    expect(radio.state).toBe("queued");
  });

  it("T233: silence, and the grant's queue is dropped", () => {
    const radio = offered();
    expect(radio.wait(3000)).toBe("denied: grant expired, stop playing, finished 1, > silence");
    radio.input(Input.PttDown);
    radio.wait(120);
    expect(radio.input(Input.PttUp)).toBe("Release u5, stop transmitting, > silence");
  });

  it("trusted Floor Deny for me: listens", () => {
    const radio = queued();
    radio.wait(10);
    expect(radio.hear(deny(2, ME)) + radio.hear(deny(1, 2))).toBe("");
    expect(radio.hear(deny(1, ME))).toBe("denied #1, > has no permission");
    expect(radio.timers).toBe("T203=4000");
  });

  it("user cancels: releases, and T203 starts only if stopped", () => {
    const radio = queued();
    radio.wait(10);
    expect(radio.input(Input.CancelRequest)).toBe("Release u5, > has no permission");
    expect(radio.timers).toBe("T203=3990");
    const other = offered();
    other.input(Input.CancelRequest);
    expect(other.timers).toBe("T203=4000");
  });

  it("user asks for the position; T204 repeats it, and gives up at C204", () => {
    const radio = queued();
    expect(radio.input(Input.AskQueuePosition)).toBe("PositionRequest u5");
    expect(radio.timers).toBe("T203=4000 T204=80");
    expect(radio.wait(160)).toBe("PositionRequest u5, PositionRequest u5");
    expect(radio.wait(80)).toBe("denied: no answer, stop playing, finished 1, > silence");
  });

  it("trusted Queue Position Info for me: stops T204, and tells the user", () => {
    const radio = queued();
    radio.input(Input.AskQueuePosition);
    expect(radio.hear(positionInfo(1, ME, 3))).toBe("position 3");
    expect(radio.timers).toBe("T203=4000");
  });

  it("T203: forgets the arbitrator, and requests again", () => {
    const radio = queued();
    expect(radio.wait(4000)).toBe("stop playing, finished 1, Request u5, > pending request");
    expect(radio.hear(deny(2, ME))).toBe("denied #1, > has no permission");
  });
});
