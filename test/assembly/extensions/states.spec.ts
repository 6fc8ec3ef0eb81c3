import { CallType, Input, MessageType } from "../../../assembly/abi";
import { ME, extended } from "../bench";
import { granting, inSilence, interrupting, talking } from "../off-network-states";
import { Packet, deny, granted, positionInfo, positionRequest, release, request } from "../packet";
import { challenging, inEmergency, queuedAndReleased } from "./scenes";

describe("talking", () => {
  it("a change of call type: tells the listeners", () => {
    expect(talking(extended()).input(Input.CallType, CallType.Emergency)).toBe("Taken u5 emergency");
  });
});

describe("handingOver", () => {
  it("Queue Position Request: answered", () => {
    expect(granting(true, extended()).hear(positionRequest(3))).toBe("PositionInfo u3 @1");
  });
});

describe("waiting", () => {
  it("an emergency with a grant on offer: does not give that up to ask", () => {
    const radio = queuedAndReleased();
    radio.hear(granted(1, ME));
    expect(radio.input(Input.CallType, CallType.Emergency)).toBe("");
    expect(radio.input(Input.PttDown).endsWith("go ahead")).toBe(true);
  });
});

describe("hearOwnSsrc", () => {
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

  it("and a message with its SSRC by the name in it", () => {
    const radio = inSilence(extended());
    expect(radio.hear(request(ME))).toBe("");
    expect(radio.hear(new Packet(MessageType.Request, ME).user(2))).toBe("SSRC collision");
  });
});

describe("settle", () => {
  it("a radio that yielded does not ask again once the user has let go", () => {
    const radio = challenging(2);
    radio.hear(deny(2, ME));
    radio.input(Input.PttUp);
    expect(radio.wait(5000)).toBe("> silence");
  });

  it("an emergency outlasts a Floor Deny, and asks again when the floor is free", () => {
    const radio = interrupting(inEmergency());
    radio.hear(deny(1, ME));
    expect(radio.hear(release(1))).toBe("stop playing, finished 1, Request u5 emergency, > pending request");
  });

  it("so does one that was raised while asking, until the user withdraws it", () => {
    const radio = interrupting(extended());
    radio.input(Input.CallType, CallType.Emergency);
    radio.wait(100);
    radio.hear(deny(1, ME));
    expect(radio.hear(release(1)).endsWith("> pending request")).toBe(true);
    radio.hear(positionInfo(2, ME, 1));
    radio.input(Input.CancelRequest);
    expect(radio.hear(release(2))).toBe("> silence");
  });
});
