import fc from "fast-check";
import { expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { setUpChannels } from "../../src/handset/settings/channel-list.js";
import { checkHandsetConfig } from "../../src/handset/settings/schema.js";
import { importDocuments } from "../../src/import/import.js";
import { loadRadioCore } from "../../src/modules.js";
import { startServer } from "../../src/server/server.js";
import { fuzzRuns } from "../support/seed.js";
import {
  type Content,
  COMMAND,
  ENGINE,
  FIRE,
  LADDER,
  allowing,
  filesOf,
  group,
  listing,
  member,
  profile,
  service,
  ue,
} from "./documents.js";

const core = await loadRadioCore();

const some = (shape: Record<string, fc.Arbitrary<Content>>) => fc.record(shape, { requiredKeys: [] });
const each = (names: string, value: fc.Arbitrary<Content>) =>
  Object.fromEntries(names.split(" ").map((name) => [name, value]));
const byte = fc.nat(255);
const flag = fc.constantFrom("true", "false", "1", " 0 ", "");
const empty = fc.constant("");
const duration = fc.oneof(
  fc.constantFrom("PT0S", "PT0.0001S", "P400D"),
  fc.nat(99_999).map((ms) => `PT${ms / 1000}S`),
);
const words = fc
  .string({ unit: fc.constantFrom(...'aA1 #\n\t"<&é팀🚒\u202e\u0301'), maxLength: 60, size: "max" })
  .map((text) => `<![CDATA[${text}]]>`);
const actions = fc
  .subarray([
    ...["allow-MCPTT-emergency-call", "allow-emergency-group-call", "allow-imminent-peril-call", "allow-offnetwork"],
    ...["allow-manual-off-network-switch", "allow-off-network-group-call-change-to-emergency", "allow-revoke-transmit"],
  ])
  .map((names) => allowing(...names));

const ues = some({
  "on-network": some({ Timers: some(each("T100 T101 T103 T104 T132", byte)) }),
  "off-network": some({
    Timers: some({ ...each("T203 T204 T205 T230 T233", byte), T201: fc.nat(0xffff) }),
    Counters: some(each("C201 C204 C205", byte)),
  }),
}).map(ue);

const side = some({
  "transmit-time": some(each("time-limit time-warning", duration)),
  "num-levels-priority-hierarchy": fc.nat(256),
  "floor-control-queue": some({ depth: fc.nat(0xffff) }),
  "fc-timers-counters": some({
    ...each("T1-end-of-rtp-media T3-stop-talking-grace T7-floor-idle T8-floor-revoke", duration),
    ...each("T11-end-of-RTP-dual T12-stop-talking-dual T20-floor-granted", duration),
    ...each("C7-floor-idle C20-floor-granted", fc.nat(0xffff)),
  }),
});
const services = some(each("on-network off-network", side)).map(service);

const entry = some({
  "user-priority": byte,
  "participant-type": words,
  ...each("on-network-recvonly on-network-required multi-talker-allowed", empty),
});
const groups = (id: string, address: string) =>
  fc
    .tuple(
      entry.map((content) => member(ENGINE, content)),
      entry.map((content) => member(LADDER, content)),
      actions,
      some({
        "display-name": words,
        "off-network-IP-multicast-address": fc.constant(address),
        "preferred-voice-encodings": fc
          .constantFrom("opus", "AMR-WB", "EVS")
          .map((name) => `<encoding name="${name}"/>`),
        ...each("on-network-hang-timer off-network-hang-timer", duration),
        ...each("on-network-group-priority on-network-max-participant-count max-number-simultaneous-talkers", byte),
        ...each("off-network-queue-usage on-network-invite-members mcptt-on-network-audio-cut-in", flag),
        ...each("multi-talker-control protect-media protect-floor-control-signalling", flag),
      }),
    )
    .map((content) => group(id, content));

const profiles = fc
  .tuple(fc.subarray([FIRE, COMMAND]), actions)
  .map(([ids, allowed]) => profile(ENGINE, listing("OnNetwork", ...ids), allowed));

const sets = fc
  .tuple(ues, services, profiles, groups(FIRE, "239.1.2.3"), groups(COMMAND, "ff15::1"))
  .chain((documents) => fc.shuffledSubarray(documents, { minLength: 1 }));

it("any sound documents, in any order, give one set of settings that a radio and a server start from", async () => {
  let matched = 0;
  const starts = fc.asyncProperty(sets, fc.constantFrom(undefined, "5004"), async (documents, server) => {
    const [radio, served] = await Promise.all(
      (["radio", "server"] as const).map(async (target) => {
        const { settings } = await importDocuments(filesOf(documents), { for: target, server });
        expect((await importDocuments(filesOf(documents.toReversed()), { for: target, server })).settings).toBe(
          settings,
        );
        return JSON.parse(settings);
      }),
    );
    // Keys are not the import's to give.
    const inClear = { protectMedia: false, protectFloorControl: false };
    const channels = radio.channels?.map((channel) => ({ ...channel, ...inClear }));
    const setups = await setUpChannels(checkHandsetConfig({ ...radio, ...inClear, channels }, ""));
    for (const setup of setups) core.createRadio(setup.radio).close();
    const calls = served.calls.map((call) => ({ ...call, ...inClear }));
    (await startServer({ ...served, calls, listen: "0" })).close();
    for (const { groupId, links, radio: own } of setups) {
      const { members } = calls.find(({ call }) => call === groupId) ?? {};
      // A server that has group documents leaves out, with a warning, a group that only a profile names.
      if (!members || !links["on-network"]) continue;
      matched++;
      expect(members).toContainEqual(expect.objectContaining({ userId: own.userId, ssrc: own.ssrc }));
    }
  });
  await fc.assert(starts, fuzzRuns(30));
  expect(matched).toBeGreaterThan(10);
});

it("a damaged document imports, or is refused with a cause", async () => {
  const junk = fc.oneof(
    fc.string({ maxLength: 3 }),
    fc.constantFrom("<", "</", "<!--", "<![CDATA[", "&#0;", "<x:y/>", "\xff"),
  );
  const target = fc.constantFrom("radio", "server");
  const survives = fc.asyncProperty(sets, fc.nat(), fc.nat(9), junk, target, async ([first], at, cut, text, name) => {
    const place = at % first.length;
    const files = filesOf([first.slice(0, place) + text + first.slice(place + cut)]);
    const outcome = await importDocuments(files, { for: name }).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
    else expect(JSON.parse(outcome.settings)).toHaveProperty(name === "radio" ? "userId" : "calls");
  });
  await fc.assert(survives, fuzzRuns(100));
});
