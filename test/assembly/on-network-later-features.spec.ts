import { FieldId, Indicator, Input, MessageType, Start } from "../../assembly/abi";
import { Bench, ME, extended } from "./bench";
import { fromServer, granted, idle, joined, queued, requesting, revoke, taken, talking } from "./on-network-states";
import { Packet } from "./packet";

const MULTI = Indicator.Normal | Indicator.MultiTalker;
const AMBIENT = Start.OnNetwork | Start.Ambient;

const several = (newest: u32): Packet => taken(newest).indicator(MULTI);
const finished = (): Packet => fromServer(MessageType.ReleaseMultiTalker).indicator(MULTI);

/** Talks with the audio SSRC 77, beside radio 2. */
function sharing(radio: Bench = new Bench()): Bench {
  requesting(radio).hear(several(2));
  radio.media(2);
  radio.hear(granted().number(FieldId.Ssrc, 77).indicator(MULTI));
  return radio;
}

describe("participant: multi-talker", () => {
  it("no permission, Taken: the list goes to the host, and all who talk are played", () => {
    const radio = joined();
    expect(radio.hear(several(2).withAck())).toBe("Ack of Taken, list: Taken");
    expect(radio.media(2)).toBe("play 2");
    expect(radio.hear(several(3))).toBe("list: Taken");
    expect(radio.media(3) + radio.media(2) + radio.media(4)).toBe("");
  });

  it("speech that came before the first Taken gives way to the list", () => {
    const radio = joined();
    radio.media(2);
    expect(radio.hear(several(2))).toBe("stop playing, finished 2, list: Taken");
  });

  it("pending request, Taken: T101 runs on, since our grant may follow", () => {
    const radio = requesting();
    expect(radio.hear(several(2))).toBe("list: Taken");
    expect(radio.timers).toBe("T101=1000 T103=4000");
  });

  it("pending request, Granted: the others are still played", () => {
    const radio = requesting();
    radio.hear(several(2));
    radio.media(2);
    expect(radio.hear(granted().indicator(MULTI))).toBe("> has permission, go ahead");
    expect(radio.media(2)).toBe("");
  });

  it("has permission, Taken and RTP: shown and played, and we talk on", () => {
    const radio = sharing();
    expect(radio.hear(several(3))).toBe("list: Taken");
    expect(radio.media(3) + radio.input(Input.MediaSent)).toBe("");
  });

  it("has permission, Taken: also after a Granted without the bit", () => {
    const radio = talking();
    expect(radio.hear(several(3))).toBe("list: Taken");
    expect(radio.media(3)).toBe("play 3");
  });

  it("queued, Taken: keeps its place", () => {
    expect(queued().hear(several(3))).toBe("list: Taken");
  });

  it("any state, Release Multi Talker: the host is told", () => {
    expect(joined().hear(finished().user(2))).toBe("list: Finished u2");
    expect(queued().hear(finished().user(2))).toBe("list: Finished u2");
    expect(sharing().hear(finished().user(2))).toBe("list: Finished u2");
  });

  it("pending release, Release Multi Talker: ends it if it names us, by User ID or by SSRC", () => {
    const named = sharing();
    named.input(Input.PttUp);
    expect<u32>(named.lastSent.indicator & Indicator.MultiTalker).toBe(Indicator.MultiTalker);
    expect(named.hear(finished().user(2).number(FieldId.Ssrc, 2))).toBe("list: Finished u2");
    expect(named.hear(finished().user(ME))).toBe("list: Finished u5, > has no permission");
    expect(named.timers).toBe("T103=4000");
    const anonymous = sharing(extended());
    anonymous.input(Input.PttUp);
    expect(anonymous.hear(finished().number(FieldId.Ssrc, 77))).toBe("list: Finished, > has no permission");
  });

  it("Idle, or T103: nobody talks", () => {
    const radio = joined();
    radio.hear(several(2));
    radio.media(2);
    expect(radio.hear(idle())).toBe("stop playing, list: nobody");
    expect(sharing().wait(4000)).toBe("stop playing, list: nobody");
  });

  it("a Taken without the bit: one talker again", () => {
    const radio = joined();
    radio.hear(several(2));
    expect(radio.hear(taken(3))).toBe("list: nobody, talker 3 u3");
  });
});

describe("participant: location", () => {
  it("every Floor Request has the field, with type 0", () => {
    const request = requesting().lastSent;
    expect<u32>(load<u32>(request.field(FieldId.Location))).toBe(bswap<u32>(0x13010000));
  });
});

describe("participant: ambient listening", () => {
  it("starts in pending request, without T101", () => {
    const radio = new Bench();
    expect(radio.input(Input.CallStart, AMBIENT)).toBe("> pending request");
    expect(radio.timers).toBe("");
    expect(extended().input(Input.CallStart, AMBIENT)).toBe("> pending request, Request");
  });

  it("has no time limit, and obeys a Revoke", () => {
    const radio = extended();
    radio.input(Input.CallStart, AMBIENT);
    expect(radio.hear(granted())).toBe("> has permission, go ahead");
    expect(radio.input(Input.MediaSent) + radio.wait(3600000) + radio.input(Input.MediaSent)).toBe("");
    expect(radio.hear(revoke(7))).toBe("revoked #7, Release, stop transmitting, > pending release");
  });

  it("the user's own next turn has a limit again", () => {
    const radio = extended();
    radio.input(Input.CallStart, AMBIENT);
    radio.hear(granted());
    radio.input(Input.PttUp);
    radio.input(Input.PttDown);
    radio.hear(granted());
    expect(radio.timers).toBe("T206=7000 T207=10000");
  });

  it("a radio that was not told of it gives the floor back", () => {
    expect(joined(extended()).hear(granted())).toBe("Release, > pending release");
  });
});
