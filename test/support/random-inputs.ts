import fc from "fast-check";

// Few radios, so that they often meet again. The radio under test is number 1.
const ssrc = fc.constantFrom(2, 2, 2, 3, 3, 1);
const idOf = (number: number) => `sip:engine-${number}@example.org`;
const userId = fc.constantFrom(1, 1, 2, 3, 4).map(idOf);
const TYPES = [
  "Request",
  "Granted",
  "Granted",
  "Taken",
  "Deny",
  "Release",
  "Idle",
  "Revoke",
  "Queue Position Request",
  "Queue Position Info",
  "Release Multi Talker",
];
const PLAIN = [
  "ptt-down",
  "ptt-down",
  "ptt-down",
  "ptt-up",
  "media-sent",
  "media-sent",
  "accept-grant",
  "cancel-request",
  "ask-queue-position",
  "tick",
];
const callType = fc.constantFrom("normal", "normal", "emergency");

const message = fc.record(
  {
    type: fc.constantFrom(...TYPES.map((type) => `Floor ${type}`)),
    ssrc,
    userId,
    priority: fc.nat(3),
    ackRequired: fc.boolean(),
    floorIndicator: fc.constantFrom(0x8400, 0x8400, 0x8600, 0x1400, 0x8480),
    grantedSsrc: ssrc,
    rejectCause: fc.oneof(fc.constant(1), fc.nat(7)),
    // With these, a message is a witness's answer, a challenge or an enquiry.
    rejectPhrase: fc.constant("out of range"),
    queuePosition: fc.constantFrom(1, 2, 254, 255),
    sequenceNumber: fc.constantFrom(undefined, undefined, 0, 100, 0xffff),
    duration: fc.nat(3),
    queue: fc.array(fc.record({ ssrc, userId, priority: fc.nat(3) }), { maxLength: 3 }),
  },
  { requiredKeys: ["type", "ssrc", "userId"] },
);

const callStart = fc.record({
  in: fc.constant("call-start"),
  onNetwork: fc.boolean(),
  originator: fc.constantFrom(false, false, true),
});

const input = fc.oneof(
  { weight: 30, arbitrary: fc.record({ in: fc.constant("media"), ssrc }) },
  { weight: 30, arbitrary: fc.record({ in: fc.constant("message"), message }) },
  { weight: 20, arbitrary: fc.record({ in: fc.constantFrom(...PLAIN) }) },
  { weight: 2, arbitrary: callStart },
  { weight: 2, arbitrary: fc.record({ in: fc.constant("call-type"), callType }) },
  { weight: 1, arbitrary: fc.record({ in: fc.constant("ssrc"), ssrc: fc.constantFrom(1, 1, 2) }) },
  {
    weight: 1,
    arbitrary: fc.record({ in: fc.constant("datagram"), hex: fc.constantFrom("80", "80cc0009", "80c9000080c90000") }),
  },
);

const pause = fc.constantFrom(0, 1, 5, 20, 20, 20, 20, 20, 20, 20, 60, 150, 400, 4500);

/** A trace for one radio, on and off the network, which may run across the wrap of a 32-bit clock. */
export const randomTrace = (length: number) =>
  fc
    .record({
      config: fc.record({
        userId: fc.constant(idOf(1)),
        ssrc: fc.constant(1),
        priority: fc.nat(3),
        callType,
        queueCapacity: fc.constantFrom(0, 2, 8),
        standard: fc.constantFrom(false, false, true),
        timers: fc.constant({ T206: 1500, T207: 500 }),
      }),
      start: fc.constantFrom(0, 0.5, 2 ** 32 - 3000),
      first: callStart,
      rest: fc.array(fc.tuple(pause, input), { minLength: length, maxLength: length }),
    })
    .map(({ config, start, first, rest }) => {
      let t = start;
      return { config, inputs: [{ t, ...first }, ...rest.map(([pause, input]) => ({ t: (t += pause), ...input }))] };
    });
