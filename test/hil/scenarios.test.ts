import { describe, expect, it } from "vitest";
import { createTracePlayer } from "../../src/index.js";
import { builtInScenarios } from "../../src/lab/hil/built-in.js";
import { loadScenario } from "../../src/lab/hil/load.js";
import { slowed } from "../../src/lab/hil/scenario.js";
import { describeWith, referenceData, referencePath } from "../support/needs.js";
import { parseJsonLines } from "../support/reference.js";
import { type Quirks, core, model, runAtOnce } from "./model.js";

const names = [...builtInScenarios.keys()];
const verdict = ({ failure, error, table }) => (failure ?? error) && [failure ?? error, ...table].join("\n");

describe.each(names)("%s", (name) => {
  it.each([true, false])("is a trace that replays to its own outputs, with standard: %s", async (standard) => {
    const [{ config }, ...lines] = parseJsonLines(builtInScenarios.get(name)!.text.replace(/^#.*/, ""));
    const player = await createTracePlayer({ ...config, standard });
    const outputs = lines.flatMap((line) => (line.in ? player.step(line) : [])).filter(({ out }) => out !== "play");
    const expected = lines
      .filter((line) => line.out)
      .map(({ t, out, state, message }) => ({ t, out, ...(state ? { state } : { message }) }));
    // The talk time runs from the first packet of speech, of which a scenario has none.
    const standing = name === "talk-time" && standard ? -2 : undefined;
    expect(outputs.slice(0, standing && expected.length + standing)).toMatchObject(expected.slice(0, standing));
  });

  it.each<[string, Quirks]>([
    ["a sound device", {}],
    ["one without our extensions", { settings: { standard: true } }],
    ["one without a transmit line", { hasTransmitLine: false }],
    ["one that is slow, within the tolerance", { delay: 20 }],
    ["one with an SSRC of its own", { settings: { ssrc: 0xc0ffee } }],
  ])("passes %s", async (_, quirks) => {
    expect(verdict(await runAtOnce(name, model(quirks)))).toBeUndefined();
  });

  it("passes a device with a user ID of its own", async () => {
    expect(verdict(await runAtOnce(name, model(), { userId: "sip:ladder-2@example.org" }))).toBeUndefined();
  });

  it.each([4, 8])("passes %d times as slowly", async (factor) => {
    const scenario = slowed(await loadScenario(core, name), factor);
    expect(verdict(await runAtOnce(scenario, model(), { tolerance: 25 * factor }))).toBeUndefined();
  });
});

const typeOf = (datagram) => core.decode(datagram)[0].type;
const deafTo = (type: string): Quirks => ({
  input: (input) => (input.in === "datagram" && typeOf(input.datagram) === type ? undefined : input),
});
const garbling = (change): Quirks => ({
  event: (event) => (event.event === "send" ? { ...event, datagram: change(event.datagram) } : event),
});
const stuckLine: Quirks = { event: (event) => (event.event === "stop-transmitting" ? undefined : event) };
const noLine = { hasTransmitLine: false };

// prettier-ignore
const FAULTY: [scenario: string, fault: string, Quirks, verdict: string][] = [
  ["idle", "takes the floor after one request", { settings: { counters: { C201: 1 } } }, "Floor Taken came, in place of Floor Request"],
  ["idle", "repeats too soon", { settings: { timers: { T201: 10 } } }, "Floor Request came 30 ms early"],
  ["idle", "repeats too late", { settings: { timers: { T201: 70 } } }, "Floor Request came 30 ms late"],
  ["idle", "claims another priority", { settings: { priority: 9 } }, "Floor Request with priority 9 came, in place of Floor Request with priority 5"],
  ["idle", "cuts its datagrams short", garbling((datagram) => datagram.subarray(0, 20)), "a malformed datagram (truncated) came, in place of Floor Request"],
  ["idle", "leaves the transmit line on", stuckLine, "transmit line off never came"],
  ["idle", "sends no speech", { speaks: () => false }, "no RTP for 381 ms, though it had the floor"],
  ["idle", "sends speech all the time", { ...noLine, speaks: () => true }, "RTP came while the device did not have the floor"],
  ["denied", "ignores the denial", deafTo("Floor Deny"), "Floor Request came, where nothing was expected"],
  ["denied", "talks over the talker", { speaks: () => true }, "RTP came while the device did not have the floor"],
  ["denying", "does not answer", deafTo("Floor Request"), "Floor Deny never came"],
  ["queued", "ignores the grant", deafTo("Floor Granted"), "transmit line on never came"],
  ["queued", "ignores the grant, and has no line", { ...noLine, ...deafTo("Floor Granted") }, "Floor Queue Position Request came, where nothing was expected"],
  ["queueing", "has no queue", { settings: { queueCapacity: 0 } }, "Floor Deny came, in place of Floor Queue Position Info"],
  ["queueing", "repeats its grant after the hand-over", { input: (input) => (input.in === "media" ? undefined : input) }, "Floor Granted came, where nothing was expected"],
  ["preempting", "ignores the grant", deafTo("Floor Granted"), "transmit line on came 115 ms late"],
  ["preempted", "keeps the floor", deafTo("Floor Request"), "Floor Granted never came"],
  ["preempted", "stays keyed", stuckLine, "transmit line off never came"],
  ["talk-time", "has no limit to speak of", { settings: { timers: { T206: 60_000 } } }, "Floor Release never came"],
  ["talk-time", "stops at the warning", { settings: { timers: { T206: 1500, T207: 1 } } }, "Floor Release came 499 ms early"],
  ["bounce", "does not debounce", { debounce: 0 }, "Floor Release came, in place of Floor Request"],
];

describe("a faulty device", () => {
  it("is tried on every scenario", () => {
    expect(new Set(FAULTY.map(([name]) => name))).toEqual(new Set(names));
  });

  it.each(FAULTY)("fails %s if it %s", async (name, _, quirks, failure) => {
    expect((await runAtOnce(name, model(quirks))).failure).toBe(failure);
  });

  it("is shown beside the scenario", async () => {
    expect((await runAtOnce("denied", model(deafTo("Floor Deny")))).table).toEqual([
      "      ms  expected                       ms  happened",
      "      50  rig sends Floor Taken          50",
      "      50  rig talks as SSRC 2            50",
      "     200  rig presses                   200",
      "     200  Floor Request                 201  Floor Request",
      "     205  rig sends Floor Deny          206",
      ">         nothing                       241  Floor Request",
    ]);
  });
});

describeWith([referenceData], "a trace of another implementation", () => {
  it.each(["001-r1", "009-r1", "037-r2"])("%s is a scenario as it stands", async (name) => {
    const path = referencePath(`traces/${name}.jsonl`);
    expect(verdict(await runAtOnce(path, model({ debounce: 0, delay: 0 })))).toBeUndefined();
    expect((await runAtOnce(path, model({ input: () => undefined }))).failure).toMatch(/never came/);
  });
});
