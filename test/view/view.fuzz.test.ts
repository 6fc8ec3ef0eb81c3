import fc from "fast-check";
import { expect, it } from "vitest";
import { TYPE_NAMES } from "../../src/core/codec.js";
import { fuzzRuns } from "../support/seed.js";
import { captureOf, viewCapture, viewTraces } from "./support/calls.js";

const ssrc = fc.integer({ min: 1, max: 4 });
const time = fc.nat(10_000);
const userId = ssrc.map((number) => `sip:r${number}@x`);
const message = fc.record(
  { type: fc.constantFrom(...Object.values(TYPE_NAMES)), ssrc, userId, grantedSsrc: ssrc, sequenceNumber: ssrc },
  { requiredKeys: ["type", "ssrc"] },
);

/** What the page's binary searches and lookups rely on. */
function expectDrawable({ lanes, messages, findings, contents, routes }) {
  const ascends = (times: number[]) => expect(times).toEqual(times.filter(Number.isFinite).toSorted((a, b) => a - b));
  for (const { states, speech, presses, marks } of lanes) {
    for (const spans of [states, speech, presses]) ascends(spans.flatMap(([from, to]) => [from, to]));
    ascends(marks.map(([at]) => at));
  }
  ascends(messages.map(([at]) => at));
  ascends(findings.map(({ span }) => span[0]));
  for (const [, from, content, route] of messages) {
    expect([contents[content], lanes[from], ...routes[route].map(([lane]) => lanes[lane])]).not.toContain(undefined);
  }
}

it("any traffic, in any order, can be drawn", async () => {
  const host = fc.constantFrom("10.0.0.1", "10.0.0.2", "10.0.0.3", "239.1.1.1", "::1");
  const packet = (payload) => fc.tuple(time, host, host, payload);
  const packets = fc.array(packet(fc.oneof(message, ssrc)), { maxLength: 40, size: "max" });
  await fc.assert(
    fc.asyncProperty(packet(message), packets, async (first, others) => {
      expectDrawable(await viewCapture(captureOf([first, ...others])));
    }),
    fuzzRuns(200),
  );
});

it("any traces can be drawn, or are refused for a time that goes back", async () => {
  const is = fc.constantFrom;
  const line = fc.oneof(
    fc.record({ in: is("ptt-down", "ptt-up", "media-sent", "call-start", "call-release"), onNetwork: fc.boolean() }),
    fc.record({ in: is("media", "join"), ssrc }),
    fc.record({ in: is("message"), message }),
    fc.record({ out: is("message"), message, to: ssrc }, { requiredKeys: ["out", "message"] }),
    fc.record({ out: is("state"), state: is("has-permission", "pending-request", "silence", "constructor") }),
  );
  const trace = fc
    .tuple(
      fc.record({ ssrc, role: is("radio", "server") }),
      fc.array(fc.tuple(fc.nat(500), line), { maxLength: 30, size: "max" }),
    )
    .map(([config, steps]) => {
      let t = 100;
      return [
        { config },
        { t, out: "play", ssrc: null },
        ...steps.map(([wait, rest]) => ({ t: (t += wait), ...rest })),
      ];
    });
  await fc.assert(
    fc.asyncProperty(fc.array(trace, { minLength: 1, maxLength: 3 }), async (traces) => {
      expectDrawable(await viewTraces(...traces));
      await expect(viewTraces([...traces[0], { t: 0, in: "tick" }])).rejects.toThrow(/t is 0, but must be/);
    }),
    fuzzRuns(150),
  );
});
