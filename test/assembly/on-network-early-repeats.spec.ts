import { Input, Start } from "../../assembly/abi";
import { Bench, extended } from "./bench";
import { deny, granted, idle, joined, taken } from "./on-network-states";

const NO_EARLY_REPEAT = "T101=1000";

function press(radio: Bench): Bench {
  radio.input(Input.PttDown);
  return radio;
}

/** The server answers the press after `toGrant` ms and the release after `toIdle`. Then the floor rests. */
function takeTurn(radio: Bench, toGrant: i32, toIdle: i32 = 60): Bench {
  press(radio).wait(toGrant);
  radio.hear(granted());
  radio.input(Input.PttUp);
  radio.wait(toIdle);
  radio.hear(idle());
  radio.wait(3000);
  return radio;
}

/** Has measured a round trip of 60 ms. */
function measured(): Bench {
  return takeTurn(joined(extended()), 60);
}

function greetedAfter(milliseconds: i32, flags: u32 = 0): Bench {
  const radio = extended();
  radio.input(Input.CallStart, Start.OnNetwork | flags);
  radio.wait(milliseconds);
  radio.hear(idle());
  return radio;
}

function letGoAfterGrant(radio: Bench): Bench {
  press(radio).wait(60);
  radio.hear(granted());
  radio.input(Input.PttUp);
  return radio;
}

describe("early repeats", () => {
  it("a Floor Request: twice, 30 ms apart, after one and a half round trips and 100 ms", () => {
    const radio = press(measured());
    expect(radio.wait(189)).toBe("");
    expect(radio.wait(1)).toBe("Request");
    expect(radio.wait(29)).toBe("");
    expect(radio.wait(1)).toBe("Request");
    expect(radio.timers).toBe("T101=780");
  });

  it("a Floor Release likewise", () => {
    const radio = letGoAfterGrant(measured());
    expect(radio.wait(189)).toBe("");
    expect(radio.wait(31)).toBe("Release, Release");
    expect(radio.timers).toBe("T100=780");
  });

  it("use up none of the standard's repeats", () => {
    const radio = press(measured());
    radio.wait(220);
    expect(radio.wait(2779)).toBe("Request, Request");
    expect(radio.wait(1)).toBe("denied: no answer, > has no permission");
  });

  it("end with the answer", () => {
    const radio = press(measured());
    radio.wait(190);
    radio.hear(deny(1));
    expect(radio.timers).toBe("");
  });

  it("none on a taken floor, where the answer may have to wait for the talker", () => {
    const radio = measured();
    radio.hear(taken(1));
    expect(press(radio).wait(999)).toBe("");
  });

  it("none once the floor turns out to be taken", () => {
    const radio = press(measured());
    radio.media(1);
    expect(radio.wait(999)).toBe("");
  });

  it("none once T101 has repeated", () => {
    const radio = press(takeTurn(joined(extended()), 900));
    expect(radio.wait(1999)).toBe("Request");
  });

  it("none with only the standard's transitions", () => {
    expect(press(takeTurn(joined(), 60)).timers).toBe(NO_EARLY_REPEAT);
  });

  it("rest after two overdue answers in a row, until one can be timed", () => {
    expect(press(takeTurn(measured(), 400)).timers).toBe("T101=1000 early-repeat=190");
    expect(press(takeTurn(takeTurn(measured(), 400), 400)).timers).toBe(NO_EARLY_REPEAT);
    expect(press(takeTurn(takeTurn(takeTurn(measured(), 400), 400), 400)).timers).toBe("T101=1000 early-repeat=700");
  });

  it("a release is repeated even while another talks", () => {
    const radio = letGoAfterGrant(measured());
    radio.media(1);
    expect(radio.wait(220)).toBe("Release, Release");
  });
});

describe("the round trip", () => {
  it("a longer one counts at once, and a shorter one by a quarter", () => {
    expect(press(takeTurn(measured(), 140)).timers).toBe("T101=1000 early-repeat=310");
    expect(press(takeTurn(measured(), 20)).timers).toBe("T101=1000 early-repeat=175");
  });

  it("a slow Floor Idle delays only the repeats of a release", () => {
    expect(press(takeTurn(measured(), 60, 180)).timers).toBe("T101=1000 early-repeat=190");
    expect(letGoAfterGrant(takeTurn(measured(), 60, 180)).timers).toBe("T100=1000 early-repeat=370");
  });

  it("a quick Floor Idle does not hasten them", () => {
    expect(letGoAfterGrant(takeTurn(joined(extended()), 60, 1)).timers).toBe("T100=1000 early-repeat=190");
  });

  it("is not measured by a refusal", () => {
    const radio = press(joined(extended()));
    radio.wait(60);
    radio.hear(deny(1));
    radio.wait(3000);
    expect(press(radio).timers).toBe(NO_EARLY_REPEAT);
  });

  it("nor by a grant that may answer an earlier tap", () => {
    const radio = press(joined(extended()));
    radio.input(Input.PttUp);
    radio.wait(900);
    expect(press(takeTurn(radio, 10)).timers).toBe(NO_EARLY_REPEAT);
  });

  it("is forgotten with the call", () => {
    const radio = measured();
    radio.input(Input.CallRelease);
    expect(press(joined(radio)).timers).toBe(NO_EARLY_REPEAT);
  });
});

describe("the first press of a call", () => {
  it("takes the time to the server's greeting for half a round trip", () => {
    expect(press(greetedAfter(30)).timers).toBe("T101=1000 early-repeat=190");
    expect(press(greetedAfter(200)).timers).toBe("T101=1000 early-repeat=700");
  });

  it("has no repeat without a greeting, with one that came with the set-up, or at the originator", () => {
    expect(press(joined(extended())).timers).toBe(NO_EARLY_REPEAT);
    expect(press(greetedAfter(19)).timers).toBe(NO_EARLY_REPEAT);
    expect(press(greetedAfter(30, Start.Originator)).timers).toBe(NO_EARLY_REPEAT);
  });

  it("the greeting gets one chance", () => {
    expect(press(takeTurn(greetedAfter(30), 400)).timers).toBe(NO_EARLY_REPEAT);
  });

  it("a repeated Floor Idle is no greeting", () => {
    const radio = greetedAfter(30);
    radio.wait(1000);
    radio.hear(idle());
    expect(press(radio).timers).toBe("T101=1000 early-repeat=190");
  });

  it("its release is repeated too, on a clock that starts at 0", () => {
    const radio = extended();
    radio.now = 0;
    expect(letGoAfterGrant(joined(radio)).timers).toBe("T100=1000 early-repeat=190");
  });
});
