import { CallKind, FieldId, Input, MessageType, Setting, Start } from "../../assembly/abi";
import { Bench, ME } from "./bench";
import { granting, inSilence, interrupting, listening, queued, talking } from "./off-network-states";
import { Packet, granted, release, request, taken } from "./packet";

function ofKind(kind: CallKind): Bench {
  return new Bench().set(Setting.CallKind, kind);
}

function afterT230(): Bench {
  const radio = inSilence();
  radio.wait(600000);
  return radio;
}

describe("start-stop", () => {
  it("call starts as originator: grants itself the floor", () => {
    const radio = new Bench();
    expect(radio.input(Input.CallStart, Start.Originator)).toBe("Granted u5, > has permission, go ahead");
    expect(radio.timers).toBe("");
  });

  it("group call starts: silence", () => {
    const radio = new Bench();
    expect(radio.input(Input.CallStart)).toBe("> silence");
    expect(radio.timers).toBe("T230=600000");
  });

  it("private or broadcast call starts: listens", () => {
    for (let kind = CallKind.Private; kind <= CallKind.Broadcast; kind++) {
      const radio = ofKind(kind);
      expect(radio.input(Input.CallStart)).toBe("> has no permission");
      expect(radio.timers).toBe("T203=4000");
    }
  });

  it("broadcast call starts as originator: says so in the indicator", () => {
    expect(ofKind(CallKind.Broadcast).input(Input.CallStart, Start.Originator)).toBe(
      "Granted u5 broadcast, > has permission, go ahead",
    );
  });

  it("before a call: hears nothing, and a press says why it fails", () => {
    const radio = new Bench();
    expect(radio.media(1)).toBe("muted");
    expect(radio.hear(taken(1))).toBe("");
    expect(radio.input(Input.PttDown)).toBe("denied: no call");
  });

  it("after T230: takes PTT down, media, Floor Taken and Floor Granted as in silence", () => {
    expect(afterT230().input(Input.PttDown)).toBe("Request u5, > pending request");
    expect(afterT230().media(1)).toBe("talker 1, play 1, > has no permission");
    expect(afterT230().hear(taken(1))).toBe("talker 1 u1, > has no permission");
    expect(afterT230().hear(granted(1, 2))).toBe("talker 2 u2, > has no permission");
    expect(afterT230().input(Input.CallStart)).toBe("> silence");
  });
});

describe("silence", () => {
  it("PTT down: requests", () => {
    const radio = inSilence();
    expect(radio.input(Input.PttDown)).toBe("Request u5, > pending request");
    expect(radio.timers).toBe("T201=40");
  });

  it("media: its sender is the arbitrator", () => {
    const radio = inSilence();
    expect(radio.media(1)).toBe("talker 1, play 1, > has no permission");
    expect(radio.timers).toBe("T203=4000");
    expect(radio.media(2)).toBe("muted");
  });

  it("Floor Taken: its sender is the arbitrator", () => {
    const radio = inSilence();
    expect(radio.hear(taken(1))).toBe("talker 1 u1, > has no permission");
    expect(radio.timers).toBe("T203=4000");
    expect(radio.media(2)).toBe("muted");
    expect(radio.media(1)).toBe("play 1");
  });

  it("Floor Granted to another: the grantee is the candidate, and there is no arbitrator", () => {
    const radio = inSilence();
    expect(radio.hear(granted(1, 2))).toBe("talker 2 u2, > has no permission");
    expect(radio.hear(release(1))).toBe("");
    expect(radio.hear(release(2))).toBe("finished 2, > silence");
  });

  it("Floor Granted without an SSRC field: the sender is the candidate", () => {
    const radio = inSilence();
    radio.hear(new Packet(MessageType.Granted, 1).user(1).number(FieldId.QueueSize, 1).queued(3, 1));
    expect(radio.hear(release(3))).toBe("");
    expect(radio.hear(release(1))).toBe("finished 1, > silence");
  });

  it("Floor Granted for me: ignored", () => {
    expect(inSilence().hear(granted(1, ME))).toBe("");
  });

  it("Floor Request: granted in a private call, ignored in a group call", () => {
    const radio = talking(ofKind(CallKind.Private));
    radio.input(Input.PttUp);
    expect(radio.hear(request(2))).toBe("Granted u2, > pending granted, talker 2 u2");
    expect(radio.timers).toBe("T205=80");
    expect(inSilence().hear(request(2))).toBe("");
  });

  it("T230: tells call control", () => {
    const radio = inSilence();
    expect(radio.wait(599999)).toBe("");
    expect(radio.wait(1)).toBe("inactive, > start-stop");
  });

  it("own packets, back from multicast: ignored", () => {
    const radio = inSilence();
    expect(radio.hear(taken(ME))).toBe("");
    expect(radio.media(ME)).toBe("muted");
  });
});

describe("has no permission", () => {
  it("PTT down: requests, and T203 runs on", () => {
    const radio = listening();
    radio.wait(10);
    expect(radio.input(Input.PttDown)).toBe("Request u5, > pending request");
    expect(radio.timers).toBe("T201=40 T203=3990");
  });

  it("PTT down in a broadcast call: refused locally, also once the talker has finished", () => {
    const radio = listening(ofKind(CallKind.Broadcast));
    expect(radio.input(Input.PttDown)).toBe("denied #5");
    radio.hear(release(1));
    expect(radio.input(Input.PttDown)).toBe("denied #5");
  });

  it("trusted media: plays, and restarts T203", () => {
    const radio = listening();
    radio.wait(1000);
    expect(radio.media(1)).toBe("");
    expect(radio.timers).toBe("T203=4000");
  });

  it("media from a stranger: neither played nor counted", () => {
    const radio = listening();
    radio.wait(1000);
    expect(radio.media(2)).toBe("muted");
    expect(radio.timers).toBe("T203=3000");
  });

  it("trusted Floor Granted to another: stops playing, and believes the grantee", () => {
    const radio = listening();
    radio.wait(1000);
    expect(radio.hear(granted(1, 2))).toBe("stop playing, finished 1, talker 2 u2");
    expect(radio.timers).toBe("T203=4000");
    expect(radio.media(2)).toBe("play 2");
    expect(radio.media(1)).toBe("muted");
  });

  it("a grant to the next in line: still believed while the first grantee is unheard", () => {
    const radio = listening();
    radio.hear(granted(1, 2));
    expect(radio.hear(granted(1, 3))).toBe("finished 2, talker 3 u3");
    expect(radio.media(2)).toBe("muted");
  });

  it("Floor Granted from a stranger: ignored", () => {
    expect(listening().hear(granted(3, 2))).toBe("");
  });

  it("Floor Release: silence if from the arbitrator or the candidate", () => {
    const radio = listening();
    expect(radio.hear(release(2))).toBe("");
    expect(radio.hear(release(1))).toBe("stop playing, finished 1, > silence");
    expect(radio.timers).toBe("T230=600000");
    radio.media(1);
    radio.hear(granted(1, 2));
    expect(radio.hear(release(2))).toBe("finished 2, > silence");
  });

  it("T203: silence, with no arbitrator", () => {
    const radio = listening();
    expect(radio.wait(4000)).toBe("stop playing, finished 1, > silence");
    expect(radio.media(2)).toBe("talker 2, play 2, > has no permission");
  });

  it("own media: must not be sent", () => {
    expect(listening().input(Input.MediaSent)).toBe("muted");
  });
});

describe("call release", () => {
  it("stops everything from any state, until a new call starts", () => {
    const radios = [inSilence(), listening(), interrupting(), talking(), granting(true), queued()];
    const hushed = "stop playing, finished 1, ";
    const stopped = ["", hushed, hushed, "stop transmitting, ", "finished 2, ", hushed];
    for (let index = 0; index < radios.length; index++) {
      const radio = radios[index];
      expect(radio.input(Input.CallRelease)).toBe(`${stopped[index]}> start-stop`);
      expect(radio.timers).toBe("");
      expect(radio.media(1)).toBe("muted");
      expect(radio.hear(taken(1))).toBe("");
      expect(radio.input(Input.PttDown)).toBe("denied: no call");
      expect(radio.input(Input.CallStart, Start.Originator)).toBe("Granted u5, > has permission, go ahead");
    }
  });

  it("a second call start changes nothing", () => {
    expect(talking().input(Input.CallStart)).toBe("");
  });
});
