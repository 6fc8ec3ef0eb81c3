import { FieldId, MessageType } from "../../../assembly/abi";
import { ControlType, MachineInput, MachineKind, MachineSetting, SpeechFlag } from "../../../assembly/calls-abi";
import { Packet, deny, granted, userOf } from "../packet";
import { Bench, Draft, OUR_SSRC, aboutGroup, idle, map, takenBy } from "./bench";

const BEARER = SpeechFlag.OnBearer;
const HAS_FLOOR = 1;

function ready(isStandard: bool = true): Bench {
  const client = new Bench(MachineKind.BearerClient, isStandard).set(MachineSetting.AudioSsrc, OUR_SSRC);
  client.text(MachineInput.User, userOf(OUR_SSRC));
  client.text(MachineInput.Group, "g1");
  client.text(MachineInput.Open, "tmg");
  return client;
}

function joined(isStandard: bool = true): Bench {
  const client = ready(isStandard);
  client.input(MachineInput.CallStart);
  client.hear(map());
  client.input(MachineInput.Joined);
  return client;
}

function proven(): Bench {
  const client = joined(false);
  client.speech(BEARER, 1);
  return client;
}

function active(listeners: u32 = 2): Bench {
  const bearer = new Bench(MachineKind.BearerFunction, true).set(MachineSetting.Listeners, listeners);
  bearer.give(MachineInput.Open, map());
  return bearer;
}

/** T16 is out of the way. */
function quiet(): Bench {
  const bearer = new Bench(MachineKind.BearerFunction, true)
    .set(MachineSetting.Listeners, 2)
    .set(MachineSetting.T16, 99000);
  bearer.give(MachineInput.Open, map());
  return bearer;
}

describe("10.3 bearer client", () => {
  it("the bearer is announced: a report", () => {
    const client = new Bench(MachineKind.BearerClient);
    client.text(MachineInput.Group, "g1");
    expect(client.hear(map())).toBe("");
    expect(client.text(MachineInput.Open, "tmg")).toBe("> ready, report general");
  });

  it("Map outside the call: stored until the call starts", () => {
    const client = ready();
    expect(client.hear(map())).toBe("> mapped");
    expect(client.input(MachineInput.CallStart)).toBe("> joining, join Map g1 :7000");
  });

  it("Map in the call: join, and then report", () => {
    const client = ready();
    client.input(MachineInput.CallStart);
    expect(client.hear(map("g2"))).toBe("");
    expect(client.hear(aboutGroup(ControlType.Map))).toBe("");
    expect(client.hear(map())).toBe("> joining, join Map g1 :7000");
    expect(client.input(MachineInput.Joined)).toBe("> listening, report call");
    expect(client.due).toBe(-1);
  });

  it("Map again changes nothing, and a changed one is joined afresh", () => {
    expect(joined().hear(map())).toBe("");
    expect(joined().hear(map("g1", 7002))).toBe("> joining, report general, join Map g1 :7002");
  });

  it("Map that gives our subchannel to another group: leave at once", () => {
    expect(joined().hear(map("g2", 7002))).toBe("");
    expect(joined().hear(map("g2"))).toBe("> ready, report general, leave");
  });

  it("Unmap: report, and leave once unicast has had time", () => {
    const client = joined();
    expect(client.hear(aboutGroup(ControlType.Unmap, "g2"))).toBe("");
    expect(client.hear(aboutGroup(ControlType.Unmap))).toBe("> ready, report general");
    expect(client.wait(999)).toBe("");
    expect(client.speech(BEARER, 1)).toBe("passes");
    expect(client.wait(1)).toBe("leave");
    expect(client.speech(BEARER, 2)).toBe("");
  });

  it("Map soon after Unmap: the old leaving is called off", () => {
    const client = joined();
    client.hear(aboutGroup(ControlType.Unmap));
    client.hear(map());
    expect(client.wait(5000)).toBe("");
  });

  it("Application Paging", () => {
    expect(ready().hear(aboutGroup(ControlType.Paging))).toBe("page");
    expect(ready().hear(aboutGroup(ControlType.Paging, "g2"))).toBe("");
  });

  it("Bearer Announcement: a report, if it names our bearer", () => {
    expect(joined().hear(new Draft(ControlType.Announcement).field(1, "xyz").field(1, "tmg"))).toBe("report call");
    expect(joined().hear(new Draft(ControlType.Announcement).field(1, "xyz"))).toBe("");
  });

  it("reception is lost", () => {
    const client = joined();
    expect(client.input(MachineInput.Close)).toBe("> start-stop, report none");
    expect(client.wait(1000)).toBe("leave");
  });

  it("the call ends, or is another group's: leave at once", () => {
    expect(joined().input(MachineInput.CallEnd)).toBe("leave, > mapped, report general");
    expect(joined().text(MachineInput.Group, "g2")).toBe("leave, > ready, report general");
    expect(joined().text(MachineInput.Group, "g1")).toBe("");
  });

  it("only Floor Taken, Floor Idle and Floor Release Multi Talker pass", () => {
    const client = joined();
    expect(client.floor(takenBy(2, 1))).toBe("passes");
    expect(client.floor(idle(2))).toBe("passes");
    expect(client.floor(new Packet(MessageType.ReleaseMultiTalker, 9))).toBe("passes");
    expect(client.floor(granted(9, OUR_SSRC))).toBe("");
    expect(client.floor(deny(9, OUR_SSRC))).toBe("");
    expect(ready().floor(idle(2))).toBe("");
  });

  it("a Floor Release Multi Talker that names us is dropped", () => {
    expect(joined().floor(new Packet(MessageType.ReleaseMultiTalker, 9).number(FieldId.Ssrc, OUR_SSRC))).toBe("");
  });

  it("a Floor Taken that names us is dropped", () => {
    expect(joined().floor(takenBy(OUR_SSRC, 1))).toBe("");
    expect(joined().floor(new Packet(MessageType.Taken, 9).number(FieldId.Ssrc, OUR_SSRC))).toBe("");
  });

  it("a Floor Idle never ends our permission", () => {
    expect(joined().floor(idle(1), HAS_FLOOR)).toBe("");
  });

  it("an old Sequence Number is dropped, until the SSRC of the Map changes", () => {
    const client = joined();
    client.floor(idle(2));
    expect(client.floor(idle(2))).toBe("");
    expect(client.floor(takenBy(2, 0xffff))).toBe("");
    client.hear(map("g1", 7000, 10));
    expect(client.floor(idle(2))).toBe("passes");
    expect(client.floor(idle(60000))).toBe("passes");
  });

  it("our own RTP is dropped, and a second copy of another's", () => {
    const client = joined();
    expect(client.speech(BEARER, 1, OUR_SSRC)).toBe("");
    expect(client.speech(0, 0xffff)).toBe("passes");
    expect(client.speech(BEARER, 0)).toBe("passes");
    expect(client.speech(BEARER, 0xffff)).toBe("");
    expect(client.speech(0, 0)).toBe("");
    expect(client.speech(0, 0, 3)).toBe("passes");
    expect(client.speech(0, 256)).toBe("passes");
  });
});

describe("bearers: our extensions", () => {
  it("the call is reported only once speech has come by the subchannel", () => {
    const client = joined(false);
    expect(client.floor(takenBy(2, 1))).toBe("passes");
    expect(client.speech(0, 1)).toBe("passes");
    expect(client.speech(BEARER, 1)).toBe("> listening, report call");
  });

  it("speech that breaks off brings unicast back, and the bearer is distrusted for a while", () => {
    const client = proven();
    expect(client.wait(299)).toBe("");
    expect(client.wait(1)).toBe("> silent, report general");
    client.wait(1999);
    expect(client.speech(BEARER, 2)).toBe("passes");
    client.wait(1);
    expect(client.speech(BEARER, 3)).toBe("> listening, report call, passes");
  });

  it("a pause may be longer", () => {
    const client = proven();
    client.speech(BEARER | SpeechFlag.Pause, 2);
    expect(client.due).toBe(1200);
  });

  it("between talkers, reports must come by the subchannel; a Map will not do", () => {
    const client = proven();
    client.floor(idle(1));
    expect(client.wait(1000)).toBe("");
    expect(client.emptyReport()).toBe("");
    expect(client.wait(1199)).toBe("");
    client.hear(map());
    expect(client.wait(1)).toBe("> silent, report general");
    expect(client.speech(BEARER, 2)).toBe("> listening, report call, passes");
  });

  it("the function sends those reports with each Map", () => {
    const bearer = active().set(MachineSetting.Standard, 0);
    expect(bearer.wait(500)).toBe("general: Map g1 :7000, subchannel: report");
  });

  it("after a Floor Taken, speech must come, however well reports do", () => {
    const client = proven();
    client.floor(takenBy(2, 1));
    client.wait(1000);
    client.emptyReport();
    expect(client.wait(200)).toBe("> silent, report general");
  });
});

describe("10.2 bearer function", () => {
  it("start-stop, with listeners: Map, T15 and T16", () => {
    const bearer = new Bench(MachineKind.BearerFunction, true);
    expect(bearer.give(MachineInput.Open, map())).toBe("");
    expect(bearer.floor(idle(1))).toBe("passes");
    expect(bearer.speech()).toBe("");
    expect(bearer.set(MachineSetting.Listeners, 1).give(MachineInput.Open, map())).toBe(
      "> active, general: Map g1 :7000",
    );
    expect(bearer.sentSsrc).toBe(OUR_SSRC);
  });

  it("active, Floor Taken or Floor Idle: once, with the SSRC of the Map; restarts T15", () => {
    const bearer = quiet();
    bearer.wait(10000);
    expect(bearer.floor(takenBy(2, 1), 3)).toBe("subchannel: Taken");
    expect(bearer.sentSsrc).toBe(OUR_SSRC);
    expect(bearer.due).toBe(30000);
    expect(bearer.floor(takenBy(2, 1), 4)).toBe("");
    expect(bearer.floor(idle(2), 3)).toBe("subchannel: Idle");
  });

  it("active, with the ack bit: cleared, and answered upstream for each listener", () => {
    const bearer = active();
    expect(bearer.floor(idle(1).withAck(), 3)).toBe("subchannel: Idle, upstream: Ack of Idle");
    expect(bearer.floor(idle(1).withAck(), 4)).toBe("upstream: Ack of Idle");
    expect(bearer.sentSsrc).toBe(4);
  });

  it("active, any other floor message, or one without a number: unicast", () => {
    expect(active().floor(granted(9, 2).number(FieldId.SequenceNumber, 1))).toBe("passes");
    expect(active().floor(new Packet(MessageType.Idle, 9))).toBe("passes");
  });

  it("active, RTP: on the subchannel; restarts T15", () => {
    const bearer = quiet();
    bearer.wait(10000);
    expect(bearer.speech()).toBe("passes");
    expect(bearer.due).toBe(30000);
  });

  it("active, T16: Map again, without end", () => {
    const bearer = active();
    expect(bearer.due).toBe(500);
    for (let round = 0; round < 20; round++) expect(bearer.wait(500)).toBe("general: Map g1 :7000");
  });

  it("active, T15: Unmap C17 times, and no more Map", () => {
    const bearer = active().set(MachineSetting.T15, 400);
    bearer.speech();
    expect(bearer.wait(400)).toBe("subchannel: Unmap g1, > unmapping");
    expect(bearer.floor(idle(1))).toBe("passes");
    expect(bearer.speech()).toBe("passes");
    expect(bearer.wait(200)).toBe("subchannel: Unmap g1");
    expect(bearer.wait(200)).toBe("subchannel: Unmap g1");
    expect(bearer.wait(200)).toBe("> start-stop");
    expect(bearer.due).toBe(-1);
  });

  it("active, T15 without listeners: the subchannel is free at once", () => {
    expect(quiet().set(MachineSetting.Listeners, 0).wait(30000)).toBe("> start-stop");
  });

  it("active, moving to unicast: Application Paging and Unmap", () => {
    expect(active().input(MachineInput.Suspend)).toBe("general: Paging g1, subchannel: Unmap g1, > unmapping");
  });

  it("the call is released: one Unmap", () => {
    const bearers = [active(), active()];
    bearers[1].input(MachineInput.Suspend);
    for (let index = 0; index < bearers.length; index++) {
      expect(bearers[index].input(MachineInput.Close)).toBe("subchannel: Unmap g1, > start-stop");
      expect(bearers[index].due).toBe(-1);
    }
  });
});
