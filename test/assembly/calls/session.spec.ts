import { Status } from "../../../assembly/abi";
import { ControlType, MachineInput, MachineKind, MachineSetting } from "../../../assembly/calls-abi";
import { request } from "../packet";
import { Bench, Draft, OUR_SSRC, acknowledgement, connect, disconnect, idle } from "./bench";

function opened(kind: MachineKind, isStandard: bool): Bench {
  const session = new Bench(kind, isStandard);
  session.input(MachineInput.Open);
  return session;
}

function client(isStandard: bool = true): Bench {
  return opened(MachineKind.SessionClient, isStandard);
}

function clientInUse(isStandard: bool = true): Bench {
  const session = client(isStandard);
  session.hear(connect());
  return session;
}

function server(isStandard: bool = true): Bench {
  return opened(MachineKind.SessionFunction, isStandard);
}

function inviting(isStandard: bool = true): Bench {
  const session = server(isStandard);
  session.give(MachineInput.Invite, connect());
  return session;
}

function releasing(isStandard: bool = true): Bench {
  const session = inviting(isStandard);
  session.input(MachineInput.Release, 7);
  return session;
}

describe("9.2.2 session client", () => {
  it("start-stop: hears nothing until the session is set up", () => {
    const session = new Bench(MachineKind.SessionClient);
    expect(session.hear(connect().withAck())).toBe("");
    expect(session.input(MachineInput.Open)).toBe("> not in use");
  });

  it("not in use, Connect: answered with or without the ack bit", () => {
    const session = client();
    expect(session.hear(connect())).toBe("Acknowledgement #0, > in use, connected");
    expect(session.sentSsrc).toBe(OUR_SSRC);
    expect(client().hear(connect().withAck())).toBe("Acknowledgement #0, > in use, connected");
  });

  it("not in use, Connect that is refused", () => {
    expect(client().set(MachineSetting.Answer, 1).hear(connect())).toBe("Acknowledgement #1");
  });

  it("not in use, Connect without its Session Identity: ignored", () => {
    expect(client().hear(new Draft(ControlType.Connect).field(3, "g1").withAck())).toBe("");
  });

  it("not in use, Disconnect: acknowledged if asked", () => {
    expect(client().hear(disconnect().withAck())).toBe("Acknowledgement #0");
    expect(client().hear(disconnect())).toBe("");
  });

  it("not in use, floor message or RTP: discarded", () => {
    expect(client().floor(idle(1))).toBe("");
    expect(client().speech()).toBe("");
  });

  it("not in use, our own call; its Connect tells more", () => {
    const session = client();
    expect(session.input(MachineInput.CallStart)).toBe("> in use, connected");
    expect(session.hear(connect().withAck())).toBe("Acknowledgement #0, connected");
  });

  it("in use, Connect again: acknowledged if asked", () => {
    const session = client();
    session.hear(connect().withAck());
    expect(session.hear(connect().withAck())).toBe("Acknowledgement #0");
    expect(clientInUse().hear(connect())).toBe("");
  });

  it("in use, floor message or RTP: passed on", () => {
    expect(clientInUse().floor(idle(1))).toBe("passes");
    expect(clientInUse().speech()).toBe("passes");
  });

  it("in use, Disconnect", () => {
    expect(clientInUse().hear(disconnect().field(7, "", 4).withAck())).toBe(
      "Acknowledgement #0, > not in use, disconnected #4",
    );
    expect(clientInUse().hear(disconnect("c2"))).toBe("> not in use, disconnected");
  });

  it("in use, we leave the call", () => {
    expect(clientInUse().input(MachineInput.CallEnd)).toBe("> not in use, disconnected");
  });

  it("any state, the session is released", () => {
    expect(client().input(MachineInput.Close)).toBe("> start-stop");
    expect(clientInUse().input(MachineInput.Close)).toBe("> start-stop, disconnected");
  });
});

describe("9.3.2 session function", () => {
  it("start-stop: takes no call until the session is set up", () => {
    const session = new Bench(MachineKind.SessionFunction);
    expect(session.give(MachineInput.Invite, connect())).toBe("");
    expect(session.input(MachineInput.Open)).toBe("> not in use");
  });

  it("not in use, the client's REFER; then the 200 from upstream", () => {
    const session = server();
    expect(session.give(MachineInput.CallStart, connect())).toBe("> in use");
    expect(session.due).toBe(-1);
    expect(session.give(MachineInput.Answered, connect())).toBe("Connect c1 (ack)");
    expect(session.due).toBe(2000);
    expect(session.hear(acknowledgement())).toBe("");
  });

  it("not in use, INVITE: Connect and T55", () => {
    const session = server();
    expect(session.give(MachineInput.Invite, connect())).toBe("Connect c1 (ack), > in use");
    expect(session.sentSsrc).toBe(OUR_SSRC);
    expect(session.due).toBe(2000);
  });

  it("not in use, INVITE with anything but a Connect: a fault", () => {
    expect(server().give(MachineInput.Invite, disconnect())).toBe(`fault ${Status.OutOfRange}`);
  });

  it("in use, Acknowledgement 0: stops T55, and answers upstream once", () => {
    const session = inviting();
    expect(session.hear(acknowledgement())).toBe("accepted");
    expect(session.due).toBe(-1);
    expect(session.hear(acknowledgement())).toBe("");
  });

  it("in use, a refusal: Disconnect with the matching cause", () => {
    const causes = ["", " #0", "", " #1", " #2", " #3", ""];
    for (let code = 1; code < causes.length; code++) {
      const expected = `refused #${code}, Disconnect c1${causes[code]} (ack), > call releasing`;
      expect(inviting().hear(acknowledgement(code))).toBe(expected);
    }
  });

  it("in use, T55: C55 times in all", () => {
    const session = inviting();
    expect(session.wait(1999)).toBe("");
    expect(session.wait(1)).toBe("Connect c1 (ack)");
    expect(session.wait(2000)).toBe("Connect c1 (ack)");
    expect(session.wait(2000)).toBe("refused, > not in use");
  });

  it("in use, floor message or RTP: relayed", () => {
    expect(inviting().floor(request(2))).toBe("passes");
    expect(inviting().speech()).toBe("passes");
    expect(releasing().speech()).toBe("");
    expect(server().floor(request(2))).toBe("");
  });

  it("in use, the client leaves: stops T55", () => {
    const session = inviting();
    expect(session.input(MachineInput.CallEnd)).toBe("> not in use");
    expect(session.due).toBe(-1);
  });

  it("in use, released upstream: Disconnect and T56", () => {
    const session = inviting().set(MachineSetting.T56, 3000);
    expect(session.input(MachineInput.Release, -1)).toBe("Disconnect c1 (ack), > call releasing");
    expect(session.due).toBe(3000);
  });

  it("call releasing, Acknowledgement", () => {
    const session = releasing();
    expect(session.hear(acknowledgement())).toBe("> not in use");
    expect(session.due).toBe(-1);
  });

  it("call releasing, T56: C56 times in all", () => {
    const session = releasing();
    expect(session.wait(2000)).toBe("Disconnect c1 #7 (ack)");
    expect(session.wait(2000)).toBe("Disconnect c1 #7 (ack)");
    expect(session.wait(2000)).toBe("> not in use");
    expect(session.floor(request(2))).toBe("");
  });

  it("any state, the session is released: timers stop", () => {
    const sessions = [server(), inviting(), releasing()];
    for (let index = 0; index < sessions.length; index++) {
      expect(sessions[index].input(MachineInput.Close)).toBe("> start-stop");
      expect(sessions[index].due).toBe(-1);
    }
  });
});

describe("sessions: our extensions", () => {
  it("a Connect of another call ends this one, and may be refused", () => {
    const ended = "> not in use, disconnected, Acknowledgement";
    expect(clientInUse(false).hear(connect("c2"))).toBe(`${ended} #0, > in use, connected`);
    expect(clientInUse(false).set(MachineSetting.Answer, 3).hear(connect("c2"))).toBe(`${ended} #3`);
  });

  it("a Disconnect of another call is taken for a late copy, until none can be on its way", () => {
    const session = clientInUse(false);
    session.wait(5999);
    expect(session.hear(disconnect("c0"))).toBe("");
    session.wait(1);
    expect(session.hear(disconnect("c0"))).toBe("> not in use, disconnected");
    expect(clientInUse(false).hear(disconnect("c1"))).toBe("> not in use, disconnected");
  });

  it("a Connect that is never answered is followed by a Disconnect", () => {
    const session = inviting(false).set(MachineSetting.C55, 1);
    expect(session.wait(2000)).toBe("refused, Disconnect c1 (ack), > call releasing");
  });

  it("a floor message after the call brings the Disconnect again", () => {
    const session = releasing(false);
    session.hear(acknowledgement());
    expect(session.floor(request(2))).toBe("Disconnect c1 #7 (ack)");
    expect(session.hear(acknowledgement())).toBe("");
    expect(server(false).floor(request(2))).toBe("");
  });
});
