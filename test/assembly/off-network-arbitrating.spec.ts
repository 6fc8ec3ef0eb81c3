import { CallType, FieldId, Indicator, Input, MessageType } from "../../assembly/abi";
import { Bench } from "./bench";
import { granting, talking } from "./off-network-states";
import { Packet, QUEUEING, positionRequest, release, request, taken } from "./packet";

const TO_RADIO_2 = "stop transmitting, > pending granted, talker 2 u2";

describe("has permission", () => {
  it("own media: starts T206, unless T206 or T207 runs", () => {
    const radio = talking();
    expect(radio.input(Input.MediaSent)).toBe("");
    radio.wait(1000);
    radio.input(Input.MediaSent);
    expect(radio.timers).toBe("T206=26000");
    radio.wait(27000);
    radio.input(Input.MediaSent);
    expect(radio.timers).toBe("T207=2000");
  });

  it("T206 warns; T207 ends the talk; the next press works", () => {
    const radio = talking();
    radio.input(Input.MediaSent);
    expect(radio.wait(27000)).toBe("3000 left");
    expect(radio.wait(3000)).toBe("time over, Release u5, stop transmitting, > silence");
    expect(radio.input(Input.MediaSent)).toBe("muted");
    expect(radio.input(Input.PttUp)).toBe("");
    expect(radio.input(Input.PttDown)).toBe("Request u5, > pending request");
  });

  it("T207 with a queue: hands over", () => {
    const radio = talking();
    radio.input(Input.MediaSent);
    radio.hear(request(2));
    expect(radio.wait(30000)).toBe(`3000 left, time over, Granted u2, ${TO_RADIO_2}`);
  });

  it("PTT up with an empty queue: releases", () => {
    const radio = talking();
    radio.input(Input.MediaSent);
    expect(radio.input(Input.PttUp)).toBe("Release u5, stop transmitting, > silence");
    expect(radio.timers).toBe("T230=600000");
  });

  it("PTT up with a queue: grants to its head, and passes on the rest", () => {
    const radio = talking();
    radio.hear(request(2));
    radio.hear(request(3));
    expect(radio.input(Input.PttUp)).toBe(`Granted u2 u3@1, ${TO_RADIO_2}`);
    expect(radio.timers).toBe("T205=80");
  });

  it("Floor Request of higher priority or call type: pre-empts", () => {
    const pre = [request(2, 2), request(2, 0, Indicator.ImminentPeril), request(2, 0, Indicator.Emergency)];
    for (let index = 0; index < pre.length; index++) {
      const radio = talking();
      expect(radio.hear(pre[index])).toBe(`overridden, Granted u2, ${TO_RADIO_2}`);
      expect(radio.input(Input.MediaSent)).toBe("muted");
    }
  });

  it("pre-emption by a queued radio: takes it out of the queue", () => {
    const radio = talking();
    radio.hear(request(3));
    radio.hear(request(2));
    expect(radio.hear(request(2, 9))).toBe(`overridden, Granted u2 u3@1, ${TO_RADIO_2}`);
  });

  it("the emergency button: raises the talker above any priority", () => {
    const radio = talking();
    radio.input(Input.CallType, CallType.Emergency);
    expect(radio.hear(request(2, 255, Indicator.ImminentPeril))).toBe("Deny u2 #1");
    expect(radio.hear(request(2, 2, Indicator.Emergency))).toBe(`overridden, Granted u2 emergency, ${TO_RADIO_2}`);
  });

  it("Floor Request with queueing off here, off in its indicator, or no indicator: denied", () => {
    expect(talking(new Bench(0)).hear(request(2))).toBe("Deny u2 #1");
    expect(talking().hear(request(2, 1, Indicator.Normal))).toBe("Deny u2 #1");
    expect(talking().hear(request(2, 1, 0))).toBe("Deny u2 #1");
  });

  it("Floor Request: queued by rank, then arrival", () => {
    const radio = talking(new Bench(4));
    radio.input(Input.CallType, CallType.Emergency);
    expect(radio.hear(request(1, 3))).toBe("PositionInfo u1 @1");
    expect(radio.hear(request(2, 9))).toBe("PositionInfo u2 @1");
    expect(radio.hear(request(3, 3))).toBe("PositionInfo u3 @3");
    expect(radio.hear(request(4, 0, Indicator.ImminentPeril | Indicator.Queueing))).toBe("PositionInfo u4 @1");
    expect(radio.input(Input.PttUp).startsWith("Granted u4 u2@1 u1@2 u3@3 ")).toBe(true);
  });

  it("Floor Request with a full queue: denied, unless already queued", () => {
    const radio = talking();
    radio.hear(request(2));
    radio.hear(request(3));
    expect(radio.hear(request(4))).toBe("Deny u4 #7");
    expect(radio.hear(request(2))).toBe("PositionInfo u2 @1");
  });

  it("Floor Request from a queued user with a new SSRC: keeps the place, and is heard under the new one", () => {
    const radio = talking();
    radio.hear(request(2));
    expect(radio.hear(new Packet(MessageType.Request, 9).user(2).indicator(QUEUEING))).toBe("PositionInfo u2 @1");
    radio.input(Input.PttUp);
    expect(radio.media(9)).toBe("play 9, > has no permission");
  });

  it("Queue Position Request: answered, with 254 if not queued", () => {
    const radio = talking();
    radio.hear(request(2));
    expect(radio.hear(positionRequest(2))).toBe("PositionInfo u2 @1");
    expect(radio.hear(positionRequest(3))).toBe("PositionInfo u3 @254");
  });

  it("Floor Release: takes that user out of the queue", () => {
    const radio = talking();
    radio.hear(request(3));
    radio.hear(request(2));
    expect(radio.hear(release(3)) + radio.hear(release(4))).toBe("");
    expect(radio.input(Input.PttUp)).toBe(`Granted u2, ${TO_RADIO_2}`);
  });

  it("another talker: ignored, as the standard has no transition for it", () => {
    const radio = talking();
    expect(radio.hear(taken(2))).toBe("");
    expect(radio.media(2)).toBe("muted");
  });

  it("a request with my SSRC and another name: a collision", () => {
    const twin = new Packet(MessageType.Request, 5).text(FieldId.UserId, "twin");
    expect(talking().hear(twin)).toBe("SSRC collision");
  });
});

describe("pending granted", () => {
  it("media from the grantee: it is the arbitrator", () => {
    const radio = granting(true);
    expect(radio.media(3)).toBe("muted");
    expect(radio.media(2)).toBe("play 2, > has no permission");
    expect(radio.timers).toBe("T203=4000");
    expect(radio.hear(release(2))).toBe("stop playing, finished 2, > silence");
  });

  it("T205 below C205: grants again", () => {
    const radio = granting(true);
    expect(radio.wait(240)).toBe("Granted u2 u3@1, Granted u2 u3@1, Granted u2 u3@1");
    expect(radio.timers).toBe("T205=80");
  });

  it("T205 at C205 with nobody queued: silence", () => {
    const radio = granting(false);
    radio.wait(240);
    expect(radio.wait(80)).toBe("finished 2, > silence");
  });

  it("T205 at C205 with others queued: T233, which then hands over", () => {
    const radio = granting(true);
    radio.wait(320);
    expect(radio.timers).toBe("T233=3000");
    expect(radio.wait(3000)).toBe("Granted u3, finished 2, talker 3 u3");
    expect(radio.timers).toBe("T205=80");
  });

  it("Floor Release from the grantee: hands over", () => {
    const radio = granting(true);
    radio.wait(400);
    expect(radio.hear(release(2))).toBe("Granted u3, finished 2, talker 3 u3");
    expect(radio.timers).toBe("T205=80");
    expect(radio.hear(release(3))).toBe("Release u5, finished 3, > silence");
  });

  it("Floor Release from another: takes that user out of the queue", () => {
    const radio = granting(true);
    expect(radio.hear(release(3))).toBe("");
    expect(radio.wait(80)).toBe("Granted u2");
  });

  it("Floor Request: denied, unless from the grantee", () => {
    const radio = granting(false);
    expect(radio.hear(request(3, 9, Indicator.Emergency))).toBe("Deny u3 #1");
    expect(radio.hear(request(2))).toBe("");
  });

  it("PTT down: says why it fails", () => {
    expect(granting(false).input(Input.PttDown)).toBe("denied: still releasing");
  });
});
