import { CallKind, FieldId, Input, Setting } from "../../../assembly/abi";
import { ME, extended } from "../bench";
import { inSilence, interrupting, listening, queued, requesting } from "../off-network-states";
import { Packet, deny, granted, positionInfo, taken } from "../packet";
import { takenAgain } from "./packets";
import { ASKS, challenging, inEmergency, queuedAndReleased } from "./scenes";

/** A hand-over to radio 2 that has us first in its queue. */
function grantListingUs(): Packet {
  return granted(1, 2).number(FieldId.QueueSize, 1).queued(ME, 1);
}

describe("hearSpeech", () => {
  it("in silence: plays, until T203", () => {
    const radio = inSilence(extended());
    expect(radio.media(1)).toBe("talker 1, play 1, > has no permission");
    expect(radio.timers).toBe("T203=4000");
  });

  it("queued: asks a talker that was not granted the floor", () => {
    const radio = queued(extended());
    radio.wait(100);
    expect(radio.media(2).includes(ASKS)).toBe(true);
  });

  it("queued: leaves alone the talker, and a grantee that has our place", () => {
    const radio = queued(extended());
    expect(radio.media(1)).toBe("");
    radio.hear(grantListingUs());
    expect(radio.media(2)).toBe("play 2");
  });

  it("a denied emergency asks the next talker", () => {
    const radio = interrupting(inEmergency());
    radio.hear(deny(1, ME));
    radio.wait(100);
    expect(radio.media(2).includes("Request u5 emergency")).toBe(true);
  });

  it("after T230: plays again", () => {
    const radio = inSilence(extended());
    radio.wait(600000);
    expect(radio.media(1)).toBe("talker 1, play 1, > has no permission");
  });

  it("a new talker restarts T203", () => {
    const radio = listening(extended());
    radio.wait(3000);
    radio.media(2);
    expect(radio.timers).toBe("T203=4000");
  });
});

describe("hearFloorTaken", () => {
  it("is believed once our talker is unheard for T901", () => {
    const radio = listening(extended());
    expect(radio.hear(taken(2))).toBe("");
    radio.wait(100);
    expect(radio.hear(taken(2))).toBe("stop playing, finished 1, talker 2 u2");
    expect(radio.media(1)).toBe("muted");
  });

  it("learns the name from a Floor Taken that media overtook", () => {
    expect(listening(extended()).hear(taken(1))).toBe("talker 1 u1");
  });

  it("asking: waits T201 anew", () => {
    const radio = requesting(extended());
    radio.wait(30);
    radio.hear(taken(2));
    expect(radio.wait(39)).toBe("");
    expect(radio.wait(1)).toBe("Request u5");
  });

  it("queued: a talker that takes the floor anew has lost our place, and one that repeats itself has not", () => {
    expect(queued(extended()).hear(taken(1))).toBe(`talker 1 u1, ${ASKS}`);
    expect(queued(extended()).hear(takenAgain(1))).toBe("talker 1 u1");
  });

  it("queued: a new talker has no place for us, even if it repeats itself", () => {
    const radio = queued(extended());
    radio.wait(100);
    expect(radio.hear(takenAgain(2))).toBe(`stop playing, finished 1, talker 2 u2, ${ASKS}`);
  });
});

describe("hearGrantToOther", () => {
  it("ignores a repeated grant to the talker", () => {
    const radio = listening(extended());
    radio.wait(200);
    expect(radio.hear(granted(2, 1))).toBe("");
  });

  it("ignores a stranger's while our talker talks", () => {
    expect(listening(extended()).hear(granted(2, 3))).toBe("");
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

  it("follows a stranger's once our talker is unheard for T901", () => {
    const radio = listening(extended());
    radio.wait(100);
    expect(radio.hear(granted(2, 3))).toBe("stop playing, finished 1, talker 3 u3");
  });
});

describe("hearGrantForMe", () => {
  it("declines a grant that it no longer wants", () => {
    expect(listening(extended()).hear(granted(1, ME))).toBe("Release u5");
  });

  it("in a broadcast call never accepts a grant", () => {
    const radio = listening(extended().set(Setting.CallKind, CallKind.Broadcast));
    radio.input(Input.PttDown);
    expect(radio.hear(granted(1, ME))).toBe("Release u5 broadcast");
  });

  it("queued with the button down: talks", () => {
    expect(queued(extended()).hear(granted(1, ME))).toBe("stop playing, finished 1, > has permission, go ahead");
  });

  it("queued with the button up: offers, and sends nothing meanwhile", () => {
    const radio = queuedAndReleased();
    expect(radio.hear(granted(1, ME))).toBe("offered for 3000");
    expect(radio.wait(2999)).toBe("");
  });

  it("takes over the queue", () => {
    const radio = queued(extended());
    radio.hear(granted(1, ME).number(FieldId.QueueSize, 1).queued(3, 1));
    expect(radio.input(Input.PttUp)).toBe("Granted u3, stop transmitting, > pending granted, talker 3 u3");
  });

  it("queued: does not talk over a talker that the granter cannot hear", () => {
    const radio = queued(extended());
    expect(radio.hear(granted(2, ME))).toBe("");
    radio.wait(300);
    expect(radio.hear(granted(2, ME))).toBe("stop playing, finished 1, > has permission, go ahead");
  });

  it("accepts the grant of a rival that yielded too", () => {
    const radio = challenging(2);
    radio.hear(deny(2, ME));
    expect(radio.hear(granted(2, ME))).toBe("> has permission, go ahead");
  });

  it("queued with the button up: is offered the grant of a talker that it has not heard", () => {
    const radio = queuedAndReleased();
    radio.wait(300);
    expect(radio.hear(granted(2, ME))).toBe("stop playing, finished 1, offered for 3000");
  });
});
