import fc from "fast-check";
import { expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { printable } from "../../src/core/printable.js";
import { formatDescription, parseDescription } from "../../src/sdp/description.js";
import { createSdpNegotiator, formatFmtp, parseFmtp, readSdp } from "../../src/sdp/index.js";
import { fuzzRuns } from "../support/seed.js";

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const ssrc = fc.integer({ min: 0, max: 0xffffffff });
const flags = { queueing: fc.boolean(), noFloorControl: fc.boolean() };
const numbers = { priority: maybe(fc.nat(255)), floorSsrc: maybe(ssrc) };

const SAMPLE = `v=0\no=- 1 1 IN IP4 192.0.2.7\ns=-\nc=IN IP4 239.1.2.3/16\nt=0 0\nm=video 9 RTP/AVP 31
m=audio 20030 RTP/AVP 99 100\na=rtpmap:99 AMR-WB/16000/1\na=fmtp:99 octet-align=1;mode-set=0,2\na=rtpmap:100 opus/48000/2
a=ptime:40\na=maxptime:120\na=sendonly\nm=application 20032 udp MCPTT\nc=IN IP6 ::1
a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request;mc_ssrc=1;mc_floor_ssrc=2;mc_no_floor_ctrl\n`;
const pieces = SAMPLE.split(/\b/);
const junk = fc.oneof(
  fc.constantFrom(...pieces, ...SAMPLE.split(/^/m)),
  fc.constantFrom("", "0", "007", "65536", "1e3", "-1", "9".repeat(400), "%s", "__proto__", "\0", "\x1b", "\r"),
  fc.string({ unit: "binary", maxLength: 3 }),
);
const damaged = fc
  .array(fc.tuple(fc.nat(pieces.length - 1), junk), { maxLength: 4 })
  .map((edits) => edits.reduce((all, [index, piece]) => all.with(index, piece), pieces).join(""));

/** The result, or nothing if the input was refused in words that are safe to print. */
function unlessRefused(action) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(printable(error.message)).toBe(error.message);
  }
}

it("fmtp parameters survive a round trip", () => {
  const requests = { granted: fc.boolean(), implicitRequest: fc.boolean(), ssrc: maybe(ssrc) };
  const property = fc.property(fc.record({ ...flags, ...numbers, ...requests }), (parameters) => {
    expect(parseFmtp(formatFmtp(parameters))).toEqual({ ...parameters });
  });
  fc.assert(property, fuzzRuns(300));
});

it("any fmtp text is refused, or read as something that can be written", () => {
  const piece = fc.oneof(fc.constantFrom(...pieces.slice(-26), ":", " "), junk);
  const property = fc.property(fc.array(piece), (parts) => {
    const read = unlessRefused(() => parseFmtp(parts.join("")));
    if (read) expect(parseFmtp(formatFmtp(read))).toEqual(read);
  });
  fc.assert(property, fuzzRuns(1000));
});

it("a damaged description is refused, or survives a round trip and gets a well-formed answer", () => {
  let answered = 0;
  const property = fc.property(damaged, (text) => {
    unlessRefused(() => readSdp(text));
    const lines = unlessRefused(() => parseDescription(text));
    if (!lines) return;
    expect(parseDescription(formatDescription({ id: 1, version: 1, address: "::1" }, lines))).toEqual(lines);
    const server = createSdpNegotiator({ role: "controlling", address: "::1", audioPort: 2, floorPort: 4 });
    const answer = unlessRefused(() => server.answer(text));
    if (!answer) return;
    answered++;
    expect(answer.sdp).toMatch(/^([a-z]=[ -~]+\r\n)+$/);
    expect(parseDescription(answer.sdp)).toHaveLength(lines.length);
  });
  fc.assert(property, fuzzRuns(1500));
  expect(answered).toBeGreaterThan(0);
});

it("both ends agree after every exchange, whoever offers", () => {
  const end = fc.record({ role: fc.constantFrom("client", "controlling", "non-controlling"), ...flags, ...numbers });
  const options = { implicitRequest: fc.boolean(), emergencyUpgrade: fc.boolean(), joining: fc.boolean() };
  const exchange = fc.record({ reversed: fc.boolean(), audioSsrc: maybe(ssrc), ...options });
  const property = fc.property(fc.tuple(end, end), fc.array(exchange, { maxLength: 4 }), (settings, exchanges) => {
    const ends = settings.map((own) => createSdpNegotiator({ ...own, address: "::1", audioPort: 2, floorPort: 4 }));
    for (const [index, options] of exchanges.entries()) {
      const [offerer, answerer] = options.reversed ? ends.toReversed() : ends;
      const { sdp, negotiated } = answerer.answer(offerer.offer(options), { ...options, grant: () => true });
      const { audio, floor } = offerer.takeAnswer(sdp);
      expect(audio).toEqual(negotiated.audio);
      expect(floor && { ...floor, sendSsrc: floor.receiveSsrc, receiveSsrc: floor.sendSsrc }).toEqual(negotiated.floor);
      if (floor?.granted) expect([index, options.joining]).toEqual([0, false]);
    }
  });
  fc.assert(property, fuzzRuns(300));
});
