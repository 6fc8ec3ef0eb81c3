import { describe, expect, it } from "vitest";
import { ssrcOf } from "../../src/import/identity.js";
import {
  COMMAND,
  ENGINE,
  FIRE,
  IN_CLEAR,
  LADDER,
  URGENT_GROUP,
  allowing,
  forRadio,
  forServer,
  group,
  listing,
  member,
  profile,
  service,
} from "./documents.js";

describe("a server's imported settings", () => {
  it("spell a user as the radio does, so that one CSK names it for both", async () => {
    const documents = [group(FIRE, member(ENGINE.replace("fire", "FIRE"))), profile(ENGINE)];
    const [server, radio] = [await forServer(documents), await forRadio(documents)];
    expect([server.settings.calls[0].members[0].userId, radio.settings.userId]).toEqual([ENGINE, ENGINE]);
    expect(radio.notes).toContain("import the server with the user profile too");
  });

  it("take the service configuration's side on the network", async () => {
    const on = {
      "transmit-time": { "time-limit": "PT45S", "time-warning": "PT6S" },
      "floor-control-queue": { depth: 1000, "max-user-request-time": "PT30S" },
      "fc-timers-counters": {
        ...{ "T1-end-of-rtp-media": "PT1S", "T3-stop-talking-grace": "PT0S", "T7-floor-idle": "PT7S" },
        ...{ "T8-floor-revoke": "PT8S", "T11-end-of-RTP-dual": "PT11S", "T12-stop-talking-dual": "P1D" },
        ...{ "T20-floor-granted": "PT1.5S", "C7-floor-idle": 4, "C20-floor-granted": 5, "T55-connect": "PT2S" },
      },
    };
    const off = { "transmit-time": { "time-limit": "PT7S" } };
    const { settings, notes } = await forServer([service({ "off-network": off, "on-network": on })]);
    expect(settings).toEqual({
      ...{ listen: "127.0.0.1:5004", queueCapacity: 253, timeWarning: 6000, counters: { C7: 4, C20: 5 }, calls: [] },
      timers: { T1: 1000, T2: 45_000, T3: 0, T7: 7000, T8: 8000, T11: 11_000, T12: 65_535_000, T20: 1500 },
    });
    expect(notes).toMatch(/max-user-request-time\n.*T55-connect\n[^]*depth: 1000 is too much, and becomes 253/);
  });

  it("have a call for a group, with its members and their profiles", async () => {
    const document = group(
      FIRE,
      member(ENGINE, { "user-priority": 9, "on-network-required": "" }),
      member(LADDER, { "participant-type": "crew", "on-network-recvonly": "" }),
      { "on-network-hang-timer": "PT20S", "on-network-group-priority": 3, "on-network-max-participant-count": 20 },
      { "on-network-invite-members": true, anyExt: { "mcptt-on-network-audio-cut-in": true }, "protect-media": false },
      { "preferred-voice-encodings": '<encoding name="opus"/>' },
      URGENT_GROUP,
    );
    const user = profile(ENGINE, { Common: { ParticipantType: "chief" } }, allowing("allow-revoke-transmit"));
    const limits = service({
      "on-network": { "num-levels-priority-hierarchy": 6, "floor-control-queue": { depth: 2 } },
    });
    const { settings, notes } = await forServer([document, user, limits], {
      members: [{ id: LADDER, address: "5012" }],
    });
    expect(settings.formats).toEqual([{ codec: "opus", payloadType: 111 }]);
    expect(settings.calls).toEqual([
      {
        ...{ call: FIRE, chat: false, groupPriority: 3, maxMembers: 20, audioCutIn: true, timers: { T4: 20_000 } },
        ...{ protectMedia: false, protectFloorControl: true, required: [ENGINE] },
        members: [
          {
            ...{ userId: ENGINE, ssrc: ssrcOf(FIRE, ENGINE), learnAddress: "always", userPriority: 9 },
            ...{ fmtp: "mc_queueing;mc_priority=6", participantType: "chief", maxCallType: "normal" },
            ...{ hears: "overriding", authorised: true },
          },
          {
            ...{ userId: LADDER, ssrc: ssrcOf(FIRE, LADDER), address: "5012", userPriority: 0, fmtp: "mc_queueing" },
            ...{ participantType: "crew", receiveOnly: true, maxCallType: "emergency" },
          },
        ],
      },
    ]);
    expect(notes).toMatch(new RegExp(`${ENGINE}: CANNOT RAISE AN EMERGENCY[^]*the server needs a key`));
  });

  it("agree with a radio's on an SSRC that never changes", async () => {
    // printf 'fireground@fire.example engine-1@fire.example' | sha256sum
    const ssrc = 0x82604e59;
    const radio = await forRadio([
      profile("SIP:engine-1@Fire.Example", listing("OnNetwork", "fireground@fire.example")),
    ]);
    const server = await forServer([group(FIRE, member(ENGINE))]);
    expect([radio.settings.ssrc, server.settings.calls[0].members[0].ssrc]).toEqual([ssrc, ssrc]);
  });

  it("give two members whose SSRCs collide one each", async () => {
    const twins = ["sip:21624@fire.example", "sip:202968@fire.example"];
    expect(ssrcOf(FIRE, twins[0])).toBe(ssrcOf(FIRE, twins[1]));
    const { settings, notes } = await forServer([group(FIRE, member(twins[0]), member(twins[1]))]);
    const [first, second] = settings.calls[0].members;
    expect([second.ssrc, notes]).toEqual([first.ssrc + 1, expect.stringContaining(`"ssrc": ${second.ssrc}`)]);
  });

  it("read a missing queue as none, a missing invitation as a chat, and a bare hang time as seconds", async () => {
    const { settings, notes } = await forServer([
      service(""),
      group(FIRE, member(ENGINE), { "on-network-hang-time": 3 }),
    ]);
    expect(settings.calls[0]).toMatchObject({ chat: true, timers: { T4: 3000 } });
    expect(settings.calls[0].members[0].fmtp).toBeUndefined();
    expect(notes).toMatch(/queues no request[^]*read as seconds/);
  });

  it("need no key for speech alone", async () => {
    expect((await forServer([group(FIRE, { ...IN_CLEAR, "protect-media": true })])).notes).not.toContain("needs a key");
  });

  it("leave out a disabled user and a disabled group, and make room for all members", async () => {
    const crowd = [member(ENGINE), member(LADDER), member("tel:+15550100"), { "on-network-max-participant-count": 1 }];
    const documents = [group(FIRE, crowd), group(COMMAND, "<on-network-disabled/>"), profile(LADDER, { Status: 0 })];
    const { settings, notes } = await forServer(documents);
    expect(settings.calls).toMatchObject([
      { maxMembers: 2, members: [{ userId: ENGINE }, { userId: "tel:+15550100" }] },
    ]);
    expect(notes).toMatch(/on-network-disabled[^]*profile is disabled[^]*all its 2 members are let in/);
  });

  it("make room for more calls and members than a server takes by default", async () => {
    const numbers = (count: number) => Array.from({ length: count }, (_, number) => number);
    const lists = numbers(10_000).map((number) => `<list-service uri="sip:${number}@x"/>`);
    const crowd = group(
      FIRE,
      numbers(1001).map((number) => member(`sip:${number}@x`)),
    );
    const { settings } = await forServer([`<group>${lists.join("")}</group>`, crowd]);
    expect([settings.maxCalls, settings.calls.at(-1).maxMembers]).toEqual([10_001, 1001]);
  });

  it("let several talk where the group names someone who may", async () => {
    const several = [member(ENGINE, "<multi-talker-allowed/>"), member(LADDER), { "multi-talker-control": true }];
    expect((await forServer([group(FIRE, several)])).settings.calls).toMatchObject([
      { maxTalkers: 2, members: [{ multiTalker: true }, { multiTalker: false }] },
    ]);
    expect((await forServer([group(FIRE, several.slice(1))])).notes).toContain("one talker at a time");
  });

  it("make calls of profiles alone, or one private call", async () => {
    const users = [ENGINE, LADDER].map((id) => profile(id, listing("OnNetwork", FIRE), allowing("allow-private-call")));
    const members = [{ userId: ENGINE }, { userId: LADDER }];
    expect((await forServer(users)).settings.calls).toMatchObject([{ call: FIRE, members }]);
    const hang = service({ "on-network": { "private-call": { "hang-time": "PT9S" } } });
    const [call] = (await forServer([...users, hang], { userId: LADDER, privateCall: ENGINE })).settings.calls;
    expect(call).toMatchObject({ callKind: "private", timers: { T4: 9000 }, members });
    expect((await forRadio([users[0]], { privateCall: LADDER })).settings.ssrc).toBe(call.members[0].ssrc);
  });

  it.each([
    [{ id: LADDER, address: "5010" }, "is in no group"],
    [{ id: ENGINE, address: "192.0.2.1:5010" }, "listen on 0.0.0.0:5004"],
  ])("refuse the address %j", async (located, message) => {
    await expect(forServer([group(FIRE, member(ENGINE))], { members: [located] })).rejects.toThrow(message);
  });
});
