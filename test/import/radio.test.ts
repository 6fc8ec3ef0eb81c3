import { describe, expect, it } from "vitest";
import {
  COMMAND,
  DIRECT,
  ENGINE,
  FIRE,
  IN_CLEAR,
  LADDER,
  URGENT_GROUP,
  allowing,
  entries,
  forRadio,
  group,
  listing,
  member,
  profile,
  rule,
  service,
  ue,
} from "./documents.js";

const engine = member(ENGINE, { "user-priority": 9 });
const server = "192.0.2.10:6000";

describe("a radio's imported timers", () => {
  it("come from the UE document, each in its unit", async () => {
    const { settings, notes } = await forRadio([
      ue({
        "on-network": { Timers: { T100: 1, T101: 2, T103: 3, T104: 4, T132: 5 } },
        "off-network": {
          Timers: { T201: 60, T203: 6, T204: 7, T205: 8, T230: 600, T233: 9, TFG1: 150 },
          Counters: { C201: 2, C204: 5, C205: 6, CFP1: 3 },
        },
      }),
    ]);
    expect(settings.timers).toEqual({
      ...{ T100: 1000, T101: 2000, T103: 3000, T104: 4000, T132: 5000 },
      ...{ T201: 60, T203: 6000, T204: 7000, T205: 8000, T230: 600_000, T233: 9000 },
    });
    expect(settings.counters).toEqual({ C201: 2, C204: 5, C205: 6 });
    expect(notes).toMatch(/not used: a.xml: off-network\/Timers: TFG1\n.*Counters: CFP1\n/);
    expect(notes).toContain("assumed: T201: no unit is written; read as milliseconds");
    expect(notes).not.toContain("warning");
  });

  it("keep their defaults at 0, and are doubted or refused in the wrong unit", async () => {
    const timers = (Timers) => forRadio([ue({ "off-network": { Timers, Counters: { C201: 0 } } })]);
    const { settings, notes } = await timers({ T203: 0, T204: 80, T201: 1 });
    expect([settings.timers, settings.counters]).toEqual([{ T204: 80_000, T201: 1 }, undefined]);
    expect(notes).toMatch(
      /T203, C201: 0 in a.xml is no real value[^]*warning: .*T204: 80 is read as seconds[^]*T201: 1 ms/,
    );
    await expect(timers({ T203: 4000 })).rejects.toThrow(
      'a.xml:1: T203 is "4000", but must be a whole number of seconds',
    );
  });

  it.each([
    ["PT1M", "PT5S", { T206: 55_000, T207: 5000 }],
    ["PT7S", undefined, { T206: 4000, T207: 3000 }],
    ["PT2S", "PT2S", { T206: 1000, T207: 1000 }],
    ["P0Y0M0DT1H0M0.25S", "PT0S", { T206: 3_597_250, T207: 3000 }],
    ["PT0S", undefined, undefined],
  ])("split a limit of %s with a warning of %s", async (limit, warning, timers) => {
    const off = { "transmit-time": { "time-limit": limit, "time-warning": warning } };
    const on = { "transmit-time": { "time-limit": "PT99S" } };
    expect((await forRadio([service({ "on-network": on, "off-network": off })])).settings.timers).toEqual(timers);
  });

  it.each(["30", "P1M", "-PT5S", "PT", "PT1,5S", "30 s"])("refuse the duration %s", async (limit) => {
    const document = service({ "off-network": { "transmit-time": { "time-limit": limit } } });
    await expect(forRadio([document])).rejects.toThrow(`time-limit is "${limit}", but must be a duration`);
  });

  it("take T230 from the group rather than the UE document", async () => {
    const own = group(FIRE, DIRECT, { "off-network-hang-timer": "PT20S" });
    expect((await forRadio([own, ue({ "off-network": { Timers: { T230: 5 } } })])).settings.timers.T230).toBe(20_000);
  });
});

describe("a radio's imported groups", () => {
  it("stand at the top level if there is one", async () => {
    const encodings = { "preferred-voice-encodings": '<encoding name="EVS"/><encoding name="AMR-WB"/>' };
    const document = group(FIRE, member(LADDER), engine, DIRECT, IN_CLEAR, URGENT_GROUP, encodings);
    const { settings, notes } = await forRadio([document], { userId: ENGINE });
    expect(settings).toEqual({
      ...{ userId: ENGINE, groupId: FIRE, group: "239.1.2.3:5004", priority: 9, queueCapacity: 0, codec: "amr-wb" },
      ...{ protectMedia: false, protectFloorControl: false, maxCallType: "emergency" },
    });
    expect(notes).toMatch(/port 5004[^]*prefers evs/);
  });

  it("become channels, as the profile picks and selects them", async () => {
    const named = { "display-name": ` #1 ${"화재".repeat(20)}` };
    const user = profile(ENGINE, listing("OnNetwork", FIRE, COMMAND, "sip:lost@fire.example"), {
      OnNetwork: { ImplicitAffiliations: entries("fireground@FIRE.example") },
    });
    const documents = [user, group(FIRE, engine, named), group(COMMAND, engine, named), group("sip:other@x", engine)];
    const { settings, notes } = await forRadio(documents, { server });
    const name = `1 ${"화재".repeat(9)}`;
    expect(settings.channels).toMatchObject([
      { name, groupId: COMMAND, server, priority: 9 },
      { name: `${name} 2`, groupId: FIRE, server },
    ]);
    expect(settings.channel).toBe(`${name} 2`);
    expect(notes).toMatch(/sip:other@x: left out, since the user profile.*\n.*sip:lost@fire.example: left out/);
  });

  it("come from the profile when there is no group document", async () => {
    const { settings } = await forRadio([profile(ENGINE, listing("OnNetwork", FIRE, COMMAND))]);
    expect(settings.channels.map(({ name }) => name)).toEqual(["command", "fireground"]);
  });

  it("cap the priority by the levels of the mode in use, which are 4 if absent", async () => {
    const levels = service({ "on-network": { "num-levels-priority-hierarchy": 7 } });
    expect((await forRadio([levels, group(FIRE, engine)])).settings.priority).toBe(7);
    const { settings, notes } = await forRadio([levels, group(FIRE, engine, DIRECT)]);
    expect([settings.priority, notes]).toEqual([4, expect.stringContaining("user-priority is cut to 4")]);
  });

  it("are protected unless they say otherwise, and then ask for a key", async () => {
    const document = group(FIRE, { "protect-floor-control-signalling": " 0 " });
    const { settings, notes } = await forRadio([document]);
    expect(settings).toMatchObject({ protectMedia: true, protectFloorControl: false });
    expect(notes).toContain("needs a key");
    expect((await forRadio([group(FIRE, IN_CLEAR)])).notes).not.toContain("needs a key");
  });

  it("take an IPv6 address, a port and a queue, and refuse an address that is not theirs alone", async () => {
    const at = (address: string) => ({ "off-network-IP-multicast-address": address, "off-network-PDN-type": "IPv4" });
    const document = group(FIRE, at("FF15:0::1"), { "off-network-queue-usage": 1 });
    const { settings, notes } = await forRadio([document], { groupPort: 6000 });
    expect([settings.group, settings.queueCapacity]).toEqual(["[ff15::1]:6000", undefined]);
    expect(notes).toContain("off-network-PDN-type: it does not fit");
    await expect(forRadio([group(FIRE, at("10.0.0.1"))])).rejects.toThrow("must be a multicast address");
    const twins = [group(FIRE, DIRECT), group(COMMAND, DIRECT)];
    await expect(forRadio(twins)).rejects.toThrow("share the group 239.1.2.3:5004");
    const moved = await forRadio(twins, { groups: [{ id: FIRE, address: "239.1.2.3:5006" }] });
    expect(moved.settings.channels.map((channel) => channel.group)).toEqual(["239.1.2.3:5004", "239.1.2.3:5006"]);
  });
});

describe("a radio's imported user", () => {
  it("is the profile's, the flag's, or an assumed one", async () => {
    const both = group(FIRE, member(LADDER), engine);
    const userOf = async (...args: Parameters<typeof forRadio>) => (await forRadio(...args)).settings.userId;
    expect(await userOf([both, `<mcptt-user-profile XUI-URI="${ENGINE}"/>`])).toBe(ENGINE);
    expect(await userOf([profile(ENGINE), profile(LADDER)], { userId: LADDER })).toBe(LADDER);
    expect((await forRadio([both])).notes).toContain(`assumed: the user: ${LADDER}, the first member`);
    expect((await forRadio([ue("")])).notes).toContain("a placeholder; give --user-id");
  });

  it("has the profile that is enabled and pre-selected", async () => {
    const selected = { "Pre-selected-indication": "" };
    const profiles = [
      profile(ENGINE, listing("OnNetwork", COMMAND)),
      profile(ENGINE, selected, listing("OnNetwork", FIRE)),
      profile(ENGINE, selected, { Status: false }),
    ];
    expect((await forRadio(profiles)).settings.groupId).toBe(FIRE);
  });

  it.each([
    [[profile(ENGINE), profile(LADDER)], undefined, "choose one with --user-id"],
    [[profile(ENGINE)], LADDER, `none of the user profiles is that of ${LADDER}`],
    [[profile(ENGINE, { Status: false })], undefined, "is disabled"],
    [[group(FIRE, engine)], LADDER, `${LADDER} is no member of ${FIRE}`],
    [[profile(ENGINE, listing("OffNetwork", FIRE)), group(FIRE, DIRECT, "<on-network-disabled/>")], ENGINE, "only for"],
    [["<mcptt-user-profile/>"], undefined, "names no user"],
  ])("is refused if in doubt (%#)", async (documents, userId, message) => {
    await expect(forRadio(documents, { userId })).rejects.toThrow(message);
  });
});

describe("a radio's imported permissions", () => {
  const [EMERGENCY, PERIL] = ["allow-emergency-group-call", "allow-imminent-peril-call"];

  it.each([
    [[EMERGENCY, PERIL], URGENT_GROUP, "emergency", undefined],
    [[PERIL], URGENT_GROUP, "imminent-peril", `a.xml does not give ${EMERGENCY}`],
    [[EMERGENCY, PERIL], allowing(PERIL), "imminent-peril", "b.xml does not give allow-MCPTT-emergency-call"],
    [[], URGENT_GROUP, "normal", `a.xml does not give ${EMERGENCY}`],
  ])("need both the profile's %j and the group's", async (actions, ofGroup, maxCallType, cause) => {
    const { settings, notes } = await forRadio([profile(ENGINE, allowing(...actions)), group(FIRE, engine, ofGroup)]);
    expect(settings.maxCallType).toBe(maxCallType);
    expect(/CANNOT RAISE AN EMERGENCY in \S+: (.*)/.exec(notes)?.[1]).toBe(cause);
  });

  it("say that imminent peril cannot be forbidden alone", async () => {
    expect((await forRadio([profile(ENGINE, allowing(EMERGENCY))])).notes).toContain(
      "imminent peril is forbidden, but",
    );
  });

  it.each([
    ["<is-list-member/>", "emergency"],
    [{ identity: `<one id="${ENGINE}"/>` }, "emergency"],
    [{ identity: `<one id="${LADDER}"/>` }, "normal"],
    [{ identity: '<many domain="fire.example"/>' }, "emergency"],
    [{ identity: '<many domain="police.example"/>' }, "normal"],
    [{ identity: { many: `<except id="${ENGINE}"/>` } }, "normal"],
    [{ identity: { many: '<except domain="police.example"/>' } }, "emergency"],
    ["<validity/>", "normal"],
  ])("follow a rule's condition %j", async (condition, maxCallType) => {
    const forbidding = { ruleset: { rule: { actions: { "allow-MCPTT-emergency-call": false } } } };
    const document = group(FIRE, engine, forbidding, rule(["allow-MCPTT-emergency-call"], condition));
    expect((await forRadio([document])).settings.maxCallType).toBe(maxCallType);
  });

  it("limit what is done off the network", async () => {
    const document = group(FIRE, engine, DIRECT, URGENT_GROUP);
    const given = (...actions: string[]) => forRadio([profile(ENGINE, allowing(...actions)), document], { server });
    expect((await given(EMERGENCY)).settings).not.toHaveProperty("group");
    const { settings, notes } = await given(EMERGENCY, "allow-offnetwork");
    expect(settings).toMatchObject({ mode: "auto", allowManualSwitch: false });
    expect([settings.maxCallType, settings.maxDirectCallType]).toEqual(["emergency", "normal"]);
    expect(notes).toContain(`CANNOT RAISE AN EMERGENCY in ${FIRE} off the network`);
    const more = ["allow-manual-off-network-switch", "allow-off-network-group-call-change-to-emergency"];
    const free = (await given(EMERGENCY, "allow-offnetwork", ...more)).settings;
    expect([free.allowManualSwitch, free.maxDirectCallType]).toEqual([true, undefined]);
  });

  it("use a group only in the modes that list it", async () => {
    const lists = [listing("OnNetwork", COMMAND), listing("OffNetwork", FIRE), allowing("allow-offnetwork")];
    const documents = [profile(ENGINE, lists), group(FIRE, DIRECT), group(COMMAND, DIRECT)];
    const { channels } = (await forRadio(documents, { server })).settings;
    expect(channels.map((channel) => [channel.server, channel.group])).toEqual([
      [server, undefined],
      [undefined, "239.1.2.3:5004"],
    ]);
  });

  it("decide on a private call", async () => {
    const hang = service({ "off-network": { "private-call": { "hang-time": "PT12S" } } });
    const options = { privateCall: LADDER, peer: "5006" };
    const user = profile(ENGINE, allowing("allow-private-call", "allow-offnetwork", "allow-emergency-private-call"));
    expect((await forRadio([user, hang], options)).settings).toEqual({
      ...{ userId: ENGINE, callKind: "private", peers: ["5006"], maxCallType: "emergency", timers: { T230: 12_000 } },
    });
    await expect(forRadio([profile(ENGINE)], options)).rejects.toThrow("a.xml lacks allow-private-call");
  });
});
