import { CallKind, CallType, FieldId, Indicator, Input, MessageType, Setting, Start } from "../../assembly/abi";
import { Bench, extended } from "./bench";
import {
  deny,
  fromServer,
  granted,
  idle,
  joined,
  position,
  queued,
  releasing,
  requesting,
  revoke,
  taken,
  talking,
} from "./on-network-states";
import { Packet } from "./packet";

const DUAL = Indicator.Normal | Indicator.DualFloor;
const RELEASES = "Release, stop transmitting, > pending release";

describe("6.2.4.2 start-stop", () => {
  it("call set up: has no permission", () => {
    expect(new Bench().input(Input.CallStart, Start.OnNetwork)).toBe("> has no permission");
  });

  it("implicit request: waits for the answer, and asks if none comes", () => {
    const radio = new Bench();
    expect(radio.input(Input.CallStart, Start.OnNetwork | Start.ImplicitRequest)).toBe("> pending request");
    expect(radio.wait(1000)).toBe("Request");
  });

  it("mc_granted: counts as Floor Granted", () => {
    expect(new Bench().input(Input.CallStart, Start.OnNetwork | Start.ImplicitRequest | Start.Granted)).toBe(
      "> has permission, go ahead",
    );
  });

  it("mc_granted: the Floor Granted that follows sets the limit and the SSRC, and its repeats do not", () => {
    const radio = extended();
    radio.input(Input.CallStart, Start.OnNetwork | Start.Granted);
    radio.wait(20);
    expect(radio.hear(granted().number(FieldId.Ssrc, 77).withAck())).toBe("Ack of Granted, audio SSRC 77, limit 10000");
    radio.wait(1000);
    expect(radio.hear(granted())).toBe("");
    expect(radio.timers).toBe("T206=6000 T207=9000");
  });

  it("mc_granted: a longer Duration than our own limit counts too, also once we talk", () => {
    const radio = new Bench();
    radio.input(Input.CallStart, Start.OnNetwork | Start.Granted);
    radio.input(Input.MediaSent);
    expect(radio.hear(fromServer(MessageType.Granted).number(FieldId.Duration, 60))).toBe("limit 60000");
    radio.input(Input.MediaSent);
    expect(radio.timers).toBe("T206=57000 T207=60000");
  });

  it("mc_granted: the Floor Granted tells of a dual floor", () => {
    const radio = new Bench();
    radio.input(Input.CallStart, Start.OnNetwork | Start.Granted);
    radio.hear(granted().indicator(DUAL));
    expect(radio.media(2)).toBe("talker 2, play 2");
  });
});

describe("6.2.4.3 has no permission", () => {
  it("PTT down: requests", () => {
    const radio = joined();
    expect(radio.input(Input.PttDown)).toBe("Request, > pending request");
    expect(radio.timers).toBe("T101=1000");
  });

  it("Floor Taken, media, Floor Idle: shows and plays the talker", () => {
    const radio = joined();
    expect(radio.hear(taken(1).withAck())).toBe("Ack of Taken, talker 1 u1");
    radio.wait(100);
    expect(radio.media(1)).toBe("play 1");
    expect(radio.timers).toBe("T103=4000");
    expect(radio.hear(idle().withAck())).toBe("Ack of Idle, stop playing, finished 1");
    expect(radio.timers).toBe("");
  });

  it("T103: reports the end of media", () => {
    const radio = joined();
    expect(radio.media(1)).toBe("talker 1, play 1");
    expect(radio.wait(4000)).toBe("stop playing, finished 1");
  });

  it("dual floor: plays both, and either may finish first", () => {
    for (let secondEnds = 0; secondEnds < 2; secondEnds++) {
      const radio = joined();
      radio.hear(taken(1));
      radio.media(1);
      expect(radio.hear(taken(2).indicator(DUAL))).toBe("talker 2 u2");
      expect(radio.media(2) + radio.media(1)).toBe("");
      expect(radio.hear(secondEnds ? idle().indicator(DUAL) : idle())).toBe(`finished ${1 + secondEnds}, stop playing`);
      expect(radio.hear(idle())).toBe(`finished ${2 - secondEnds}`);
    }
  });

  it("dual floor: a plain Floor Taken leaves one talker", () => {
    const radio = joined();
    radio.hear(taken(1));
    radio.hear(taken(2).indicator(DUAL));
    expect(radio.hear(taken(2))).toBe("finished 1");
    expect(radio.hear(idle())).toBe("finished 2");
  });

  it("Floor Granted or Floor Revoke: discarded", () => {
    const radio = joined();
    expect(radio.hear(granted().withAck()) + radio.hear(revoke(3))).toBe("");
  });
});

describe("6.2.4.4 pending request", () => {
  it("Floor Granted: adopts the audio SSRC, and has permission", () => {
    const radio = requesting();
    radio.media(1);
    expect(radio.hear(granted().number(FieldId.Ssrc, 77).withAck())).toBe(
      "Ack of Granted, audio SSRC 77, stop playing, finished 1, > has permission, go ahead",
    );
    expect(radio.timers).toBe("");
  });

  it("Floor Deny: says why", () => {
    const radio = requesting();
    expect(radio.hear(deny(3).withAck())).toBe("Ack of Deny, denied #3, > has no permission");
    expect(radio.timers).toBe("");
  });

  it("Queue Position Info: queued", () => {
    const radio = requesting();
    expect(radio.hear(position(2).withAck())).toBe("> queued, Ack of PositionInfo, position 2");
    expect(radio.timers).toBe("");
  });

  it("Floor Taken: ends an ordinary request", () => {
    const radio = requesting();
    expect(radio.hear(taken(1))).toBe("talker 1 u1, denied #1, > has no permission");
    expect(radio.timers).toBe("T103=4000");
  });

  it("Floor Taken: does not end a pre-emptive request", () => {
    expect(requesting(new Bench().set(Setting.PreemptivePriority, 1)).hear(taken(1))).toBe("talker 1 u1");
    const radio = joined();
    radio.input(Input.CallType, CallType.Emergency);
    expect(radio.input(Input.PttDown)).toBe("Request emergency, > pending request");
    expect(radio.hear(taken(1))).toBe("talker 1 u1");
  });

  it("T101: repeats, and gives up at C101", () => {
    const radio = requesting();
    expect(radio.wait(2999)).toBe("Request, Request");
    expect(radio.wait(1)).toBe("denied: no answer, > has no permission");
  });

  it("PTT up: releases", () => {
    const radio = requesting();
    expect(radio.input(Input.PttUp)).toBe("Release, > pending release");
    expect(radio.timers).toBe("T100=1000");
  });
});

describe("6.2.4.5 has permission", () => {
  it("PTT up: releases", () => {
    const radio = talking();
    expect(radio.input(Input.MediaSent)).toBe("");
    expect(radio.input(Input.PttUp)).toBe(RELEASES);
    expect(radio.timers).toBe("T100=1000");
    expect(radio.input(Input.MediaSent)).toBe("muted");
  });

  it("Floor Revoke: says why, and releases with the same dual-floor bit", () => {
    expect(talking().hear(revoke(2))).toBe(`time over, ${RELEASES}`);
    expect(talking().hear(revoke(4))).toBe(`overridden, ${RELEASES}`);
    expect(talking().hear(revoke(6).indicator(DUAL))).toBe(
      "revoked #6, Release dual, stop transmitting, > pending release",
    );
  });

  it("Duration: warns once, and leaves the limit to the server", () => {
    const radio = talking();
    radio.input(Input.MediaSent);
    expect(radio.wait(6999)).toBe("");
    expect(radio.wait(1)).toBe("3000 left");
    radio.wait(4000);
    radio.input(Input.MediaSent);
    expect(radio.wait(60000)).toBe("");
  });

  it("Floor Granted again: only acknowledged", () => {
    expect(talking().hear(granted().withAck())).toBe("Ack of Granted");
  });

  it("plain Floor Taken, Floor Idle or media: discarded", () => {
    const radio = talking();
    expect(radio.hear(taken(1)) + radio.hear(idle())).toBe("");
    expect(radio.media(1)).toBe("muted");
  });

  it("overridden on a dual floor: goes on, and hears the other until its Floor Idle", () => {
    const radio = talking();
    expect(radio.hear(taken(2).indicator(DUAL))).toBe("overridden, go on, talker 2 u2");
    expect(radio.media(2)).toBe("play 2");
    expect(radio.input(Input.MediaSent) + radio.hear(idle())).toBe("");
    expect(radio.hear(idle().indicator(DUAL).withAck())).toBe("Ack of Idle, stop playing, finished 2");
    expect(radio.media(2)).toBe("muted");
  });

  it("overriding on a dual floor: hears the first talker until Floor Idle", () => {
    const radio = requesting();
    radio.media(1);
    expect(radio.hear(granted().indicator(DUAL))).toBe("> has permission, go ahead");
    expect(radio.media(1)).toBe("");
    expect(radio.hear(idle())).toBe("stop playing, finished 1");
    expect(radio.input(Input.PttUp)).toBe(RELEASES);
  });

  it("PTT up while overriding: releases with the dual-floor bit", () => {
    const radio = requesting();
    radio.hear(granted().indicator(DUAL));
    expect(radio.input(Input.PttUp)).toBe("Release dual, stop transmitting, > pending release");
    expect(radio.wait(1000)).toBe("Release dual");
  });
});

describe("6.2.4.6 pending release", () => {
  it("T100: repeats, and gives up at C100", () => {
    expect(releasing().wait(3000)).toBe("Release, Release, > has no permission");
  });

  it("Floor Idle: has no permission; a broadcast call is over", () => {
    const radio = releasing();
    expect(radio.hear(idle().withAck())).toBe("Ack of Idle, > has no permission");
    expect(radio.timers).toBe("");
    expect(releasing(new Bench().set(Setting.CallKind, CallKind.Broadcast)).hear(idle())).toBe("inactive, > releasing");
  });

  it("Floor Taken: has no permission", () => {
    const radio = releasing();
    expect(radio.hear(taken(1))).toBe("talker 1 u1, > has no permission");
    expect(radio.timers).toBe("T103=4000");
  });

  it("media, Floor Granted, Floor Revoke, PTT down: the state stays", () => {
    const radio = releasing();
    expect(radio.media(1)).toBe("talker 1, play 1");
    expect(radio.hear(granted().withAck()) + radio.hear(revoke(2))).toBe("Ack of Granted");
    expect(radio.input(Input.PttDown)).toBe("denied: still releasing");
  });
});

describe("6.2.4.9 queued", () => {
  it("Floor Taken and media: shows and plays the talker", () => {
    const radio = queued();
    expect(radio.hear(taken(1).withAck())).toBe("Ack of Taken, talker 1 u1");
    expect(radio.media(1)).toBe("play 1");
  });

  it("user asks for the position: the answer stops T104", () => {
    const radio = queued();
    expect(radio.input(Input.AskQueuePosition)).toBe("PositionRequest");
    expect(radio.hear(position(3))).toBe("position 3");
    expect(radio.timers).toBe("");
  });

  it("T104: repeats, and withdraws at C104", () => {
    const radio = queued();
    radio.input(Input.AskQueuePosition);
    expect(radio.wait(3000)).toBe("PositionRequest, PositionRequest, denied: no answer, Release, > pending release");
  });

  it("Floor Granted, then the user accepts", () => {
    const radio = queued();
    radio.hear(taken(1));
    expect(radio.input(Input.AcceptGrant)).toBe("");
    expect(radio.hear(granted().withAck())).toBe("Ack of Granted, offered for 2000");
    expect(radio.input(Input.AskQueuePosition)).toBe("");
    expect(radio.timers).toBe("T132=2000");
    expect(radio.input(Input.AcceptGrant)).toBe("finished 1, > has permission, go ahead");
  });

  it("T132: releases once", () => {
    const radio = queued();
    radio.hear(granted());
    expect(radio.wait(9000)).toBe("Release, denied: grant expired, > has no permission");
  });

  it("Floor Deny, Floor Idle or a cancel notification: ends the request", () => {
    const cancel = (purpose: u32): Packet =>
      fromServer(MessageType.QueuedRequests).number(FieldId.QueuedRequestsPurpose, purpose);
    expect(queued().hear(deny(7))).toBe("denied #7, > has no permission");
    expect(queued().hear(idle())).toBe("denied: cancelled, > has no permission");
    expect(queued().hear(cancel(2))).toBe("denied: cancelled, > has no permission");
    expect(queued().hear(cancel(1))).toBe("");
  });

  it("user withdraws: releases", () => {
    const radio = queued();
    radio.hear(granted());
    expect(radio.input(Input.CancelRequest)).toBe("Release, > pending release");
    expect(radio.timers).toBe("T100=1000");
  });
});

describe("6.2.4.7 call release", () => {
  it("step 1 stops everything; step 2 ends the call", () => {
    const radio = talking();
    radio.input(Input.MediaSent);
    expect(radio.input(Input.CallReleasing)).toBe("stop transmitting, > releasing");
    expect(radio.timers + radio.hear(taken(1).withAck())).toBe("");
    expect(radio.input(Input.CallRelease)).toBe("> start-stop");
  });
});

describe("on-network extensions", () => {
  it("the time limit holds when the server is gone, even without media", () => {
    expect(talking(extended()).wait(10000)).toBe(`3000 left, time over, ${RELEASES}`);
  });

  it("Floor Revoke without the floor: releases, so that the server stops", () => {
    expect(joined(extended()).hear(revoke(3))).toBe("Release, > pending release");
    expect(queued(extended()).hear(revoke(3))).toBe("denied: cancelled, Release, > pending release");
  });

  it("Floor Revoke for media that our release overtook: releases again", () => {
    expect(releasing(extended()).hear(revoke(3))).toBe("Release");
    expect(releasing(extended()).hear(revoke(4))).toBe("");
    expect(releasing().hear(revoke(3))).toBe("");
  });

  it("a late Floor Granted: taken if PTT is still held, and else given back", () => {
    const radio = requesting(extended());
    radio.hear(taken(1));
    expect(radio.hear(granted())).toBe("finished 1, > has permission, go ahead");
    expect(joined(extended()).hear(granted())).toBe("Release, > pending release");
  });

  it("a late Floor Granted after the time limit: does not key a stuck button again", () => {
    const radio = talking(extended());
    radio.wait(20000);
    expect(radio.hear(granted())).toBe("Release, > pending release");
  });

  it("a late Queue Position Info: the request is queued after all", () => {
    const radio = requesting(extended());
    radio.hear(taken(1));
    expect(radio.hear(position(1))).toBe("> queued, position 1");
  });

  it("PTT held while queued: accepts the grant", () => {
    expect(queued(extended()).hear(granted())).toBe("> has permission, go ahead");
    const radio = queued(extended());
    radio.input(Input.PttUp);
    expect(radio.hear(granted())).toBe("offered for 2000");
  });

  it("a quick second press: requests at once", () => {
    expect(releasing(extended()).input(Input.PttDown)).toBe("Request, > pending request");
  });

  it("an emergency while queued: requests again", () => {
    expect(queued(extended()).input(Input.CallType, CallType.Emergency)).toBe("Request emergency, > pending request");
  });
});

describe("a change of mode", () => {
  it("coverage is lost while talking: asks the group for the floor", () => {
    expect(talking().input(Input.CallStart)).toBe(
      "stop transmitting, > start-stop, > silence, Request u5, > pending request",
    );
  });

  it("coverage returns while listening: stops playing", () => {
    const radio = new Bench();
    radio.input(Input.CallStart);
    radio.media(1);
    expect(radio.input(Input.CallStart, Start.OnNetwork)).toBe(
      "stop playing, finished 1, > start-stop, > has no permission",
    );
    expect(radio.timers).toBe("");
  });

  it("a request queued with PTT up: ends, and the user is told", () => {
    const radio = queued();
    radio.input(Input.PttUp);
    expect(radio.input(Input.CallStart)).toBe("> start-stop, > silence, denied: cancelled");
  });
});
