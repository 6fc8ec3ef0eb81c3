import { MonpCallType, MonpInput, MonpKind, MonpSetting, MonpType } from "../../../assembly/monp-abi";
import { Bench, Draft, says, times } from "./bench";

const JOINED = "in-call, call 7 of bob, use theirs, start floor";

const idle = (isStandard: bool = true): Bench => new Bench(MonpKind.Broadcast, isStandard);

function sending(isStandard: bool = true): Bench {
  const broadcast = idle(isStandard);
  broadcast.call();
  return broadcast;
}

function listening(isStandard: bool = true): Bench {
  const broadcast = idle(isStandard);
  broadcast.get(MonpType.Broadcast);
  return broadcast;
}

function ringing(): Bench {
  const broadcast = idle().set(MonpSetting.MustAnswer);
  broadcast.get(MonpType.Broadcast);
  return broadcast;
}

describe("broadcast: B1", () => {
  it("user calls", () => {
    const broadcast = idle();
    says(broadcast.input(MonpInput.PttDown), "");
    says(broadcast.call(), "BROADCAST, in-call, call 7 of me, use ours, take floor");
    expect<i64>(broadcast.sent.callType).toBe(MonpCallType.Broadcast);
  });

  it("BROADCAST", () => {
    const broadcast = idle();
    says(broadcast.get(MonpType.Broadcast), `incoming, ${JOINED}`);
    expect<i64>(broadcast.due).toBe(300000);
  });

  it("BROADCAST, user must answer", () => {
    const broadcast = idle().set(MonpSetting.MustAnswer);
    says(broadcast.get(MonpType.Broadcast), "ring, ringing");
  });

  it("BROADCAST in my own name gives no floor", () => {
    const broadcast = idle();
    says(
      broadcast.hear(new Draft(MonpType.Broadcast).from("me")),
      "incoming, in-call, call 7 of me, use theirs, start floor",
    );
    expect<i64>(broadcast.due).toBe(300000);
  });

  it("BROADCAST that the host refuses", () => {
    const broadcast = idle();
    says(broadcast.hear(new Draft(MonpType.Broadcast), 0), "refused");
  });
});

describe("broadcast: B2", () => {
  it("TFB2", () => {
    const broadcast = sending();
    says(broadcast.wait(6000), "BROADCAST, BROADCAST");
  });

  it("the originator ends it, and nobody else", () => {
    const broadcast = sending();
    says(broadcast.get(MonpType.BroadcastEnd), "");
    says(broadcast.leave(), "BROADCAST-END, stop floor, ended left, idle");
    expect<i64>(broadcast.due).toBe(-1);
  });

  it("a listener leaves", () => {
    const broadcast = listening();
    broadcast.wait(1000);
    says(broadcast.leave(), "stop floor, ended left, ignoring");
    expect<i64>(broadcast.due).toBe(299000);
  });

  it("BROADCAST END", () => {
    const broadcast = listening();
    says(broadcast.hear(new Draft(MonpType.BroadcastEnd, 8)), "");
    says(broadcast.get(MonpType.BroadcastEnd), "stop floor, ended released, idle");
  });

  it("TFB1", () => {
    const broadcast = listening();
    says(broadcast.wait(300000), "stop floor, ended expired, idle");
  });
});

describe("broadcast: B3", () => {
  it("user accepts", () => {
    const broadcast = ringing();
    says(broadcast.input(MonpInput.Accept), JOINED);
  });

  it("user rejects", () => {
    const broadcast = ringing();
    says(broadcast.leave(), "ended left, ignoring");
    expect<i64>(broadcast.due).toBe(300000);
  });

  it("TFB3", () => {
    const broadcast = ringing();
    says(broadcast.wait(30000), "ended no-answer, ignoring");
  });

  it("BROADCAST END", () => {
    const broadcast = ringing();
    says(broadcast.get(MonpType.BroadcastEnd), "ended released, idle");
  });
});

describe("broadcast: B4", () => {
  it("BROADCAST; TFB1", () => {
    const broadcast = listening();
    broadcast.leave();
    broadcast.wait(1000);
    says(broadcast.get(MonpType.Broadcast), "");
    says(broadcast.wait(299999), "");
    says(broadcast.wait(1), "idle");
  });

  it("BROADCAST END", () => {
    const broadcast = listening();
    broadcast.leave();
    says(broadcast.get(MonpType.BroadcastEnd), "idle");
  });
});

describe("broadcast: extensions", () => {
  it("the start and the end are repeated", () => {
    const broadcast = sending(false);
    says(broadcast.wait(1000), times(8, "BROADCAST"));
    broadcast.leave();
    says(broadcast.wait(9000), times(8, "BROADCAST-END"));
  });

  it("a probe is answered", () => {
    const broadcast = sending(false);
    broadcast.wait(1000);
    broadcast.get(MonpType.Probe);
    says(broadcast.wait(80), "BROADCAST");
  });

  it("a listener answers none", () => {
    const broadcast = listening(false);
    broadcast.get(MonpType.Probe);
    says(broadcast.wait(9000), "");
  });

  it("another broadcast is heard in B4", () => {
    const broadcast = listening(false);
    broadcast.leave();
    says(
      broadcast.hear(new Draft(MonpType.Broadcast, 8).from("eve")),
      "incoming, in-call, call 8 of eve, use theirs, start floor",
    );
  });

  it("the same user's next broadcast replaces the last", () => {
    const broadcast = listening(false);
    says(broadcast.hear(new Draft(MonpType.Broadcast, 8).from("eve")), "");
    says(
      broadcast.hear(new Draft(MonpType.Broadcast, 8)),
      "stop floor, ended displaced, idle, incoming, in-call, call 8 of bob, use theirs, start floor",
    );
  });

  it("one that is neither repeated nor spoken in lapses", () => {
    const broadcast = listening(false);
    says(broadcast.wait(11999), "");
    broadcast.input(MonpInput.Media);
    says(broadcast.wait(11999), "");
    says(broadcast.wait(1), "stop floor, ended expired, idle");
  });
});
