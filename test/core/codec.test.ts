import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fromHex, toHex } from "../../src/core/hex.js";
import { WireError, loadRadioCore, loadServerCore } from "../../src/index.js";

const [core, serverCore] = await Promise.all([loadRadioCore(), loadServerCore()]);

const bytes = (spaced) => fromHex(spaced.replaceAll(" ", ""));

/** A message from SSRC 1 around these fields, in hex. */
function framed(fields, firstOctet = "80") {
  const words = 2 + bytes(fields).length / 4;
  return `${firstOctet} cc ${words.toString(16).padStart(4, "0")} 00000001 4d435054 ${fields}`;
}

const fieldsOf = (hex) => core.decode(bytes(hex)).flatMap((message) => message.fields);
const encoded = (...fields) => core.encode({ type: "Floor Request", ssrc: 1, fields });
const PRIORITY = "00 02 0500";
const RECEIVER_REPORT = "80 c9 0001 00000001";

describe("each field, read and written", () => {
  it.each([
    [PRIORITY, { id: 0, priority: 5 }],
    ["01 02 012c", { id: 1, duration: 300 }],
    ["02 05 0007 6e6f21 00", { id: 2, rejectCause: 7, rejectPhrase: "no!" }],
    ["03 02 fe 09", { id: 3, queuePosition: 254, queuePriority: 9 }],
    ["04 02 c3a9", { id: 4, grantedPartyId: "é" }],
    ["05 02 0000", { id: 5, permissionToRequest: false }],
    ["06 00 0000", { id: 6, userId: "" }],
    ["06 04 efbbbf61 0000", { id: 6, userId: "\ufeffa" }],
    ["06 02 fffe", { id: 6, raw: "fffe" }],
    ["07 02 0003", { id: 7, queueSize: 3 }],
    ["08 02 ffff", { id: 8, sequenceNumber: 65535 }],
    ["09 01 61 00", { id: 9, queuedUserId: "a" }],
    ["0a 02 0003", { id: 10, source: 3 }],
    ["0b 0a 01 01 61000000 fffffffe", { id: 11, queueing: true, participantType: "a", references: [0xfffffffe] }],
    [
      "0b 09 01 01 61000000 00000007 00000008",
      { id: 11, queueing: true, participantType: "a", references: [7, 8], shortLength: true },
    ],
    ["0b 05 00 00 00000007", { id: 11, queueing: false, participantType: "", references: [7], shortLength: true }],
    ["0c 02 1400", { id: 12, messageType: 20 }],
    ["0d 02 8400", { id: 13, floorIndicator: 0x8400 }],
    ["0e 06 80000001 0000", { id: 14, ssrc: 0x80000001 }],
    ["0f 06 02 0161 026263", { id: 15, grantedUsers: ["a", "bc"] }],
    ["10 0a 02 00 00000001 ffffffff", { id: 16, ssrcs: [1, 0xffffffff] }],
    ["11 01 61 00", { id: 17, functionalAlias: "a" }],
    ["12 01 00 00", { id: 18, functionalAliases: [] }],
    ["13 01 00 00", { id: 19, locationType: 0, location: "" }],
    ["13 07 06 010203040506 000000", { id: 19, locationType: 6, location: "010203040506" }],
    [
      "14 0b 02 0501 0101020304050607 000000",
      {
        id: 20,
        locations: [
          { locationType: 5, location: "01" },
          { locationType: 1, location: "01020304050607" },
        ],
      },
    ],
    ["14 03 01 09aa 000000", { id: 20, raw: "0109aa" }],
    ["15 02 0002", { id: 21, purpose: 2 }],
    ["16 03 01 0161 000000", { id: 22, queuedUsers: ["a"] }],
    ["17 02 0001", { id: 23, responseState: 1 }],
    ["18 02 8000", { id: 24, mediaFlow: true }],
    ["19 01 61 00", { id: 25, revokeUserId: "a" }],
    ["66 02 0500", { id: 102, priority: 5 }],
    ["6b 02 0500", { id: 107, raw: "0500" }],
    ["6c 02 0001", { id: 108, permissionToRequest: true }],
    ["72 05 01 00 00000007", { id: 114, queueing: true, participantType: "", references: [7], shortLength: true }],
    ["74 02 1000", { id: 116, floorIndicator: 0x1000 }],
    ["bf 03 010203 000000", { id: 191, raw: "010203" }],
    [`c0 0101 ${"ab".repeat(257)}`, { id: 192, raw: "ab".repeat(257) }],
  ])("%s", (hex, field) => {
    // The field after it shows that the reader advanced by the right length.
    const message = framed(`${hex} ${PRIORITY}`);
    expect(fieldsOf(message)).toEqual([field, { id: 0, priority: 5 }]);
    expect(toHex(encoded(field, { id: 0, priority: 5 }))).toBe(toHex(bytes(message)));
  });

  it.each(["10 05 01 00000009 00", "10 07 01 0000 00000009 000000", "10 08 01 000000 00000009 0000"])(
    "a List of SSRCs with other spare octets: %s",
    (hex) => expect(fieldsOf(framed(hex))).toEqual([{ id: 16, ssrcs: [9] }]),
  );
});

describe("faults seen in the field", () => {
  it.each([
    ["with the padding bit", framed(`${PRIORITY} ffffffff 00000008`, "a0")],
    ["without the padding bit", framed(`${PRIORITY} 00000000 00000000`)],
    ["counted, without the padding bit", framed(`${PRIORITY} 00000004`)],
    ["after the packet", `${framed(PRIORITY)} 0000`],
  ])("trailing padding is not read as another field: %s", (_, hex) => {
    expect(fieldsOf(hex)).toEqual([{ id: 0, priority: 5 }]);
  });

  it("unknown subtypes and other RTCP packets are skipped by their length", () => {
    const otherApplication = "80 cc 0003 00000001 4d435043 ffffffff";
    const datagram = [RECEIVER_REPORT, framed("ffffffff", "8c"), framed("", "95"), otherApplication, framed(PRIORITY)];
    expect(core.decode(bytes(datagram.join("")))).toEqual([
      { type: "Floor Idle", ackRequired: true, ssrc: 1, fields: [] },
      { type: "Floor Request", ackRequired: false, ssrc: 1, fields: [{ id: 0, priority: 5 }] },
    ]);
  });

  it("a radio takes fields in any order, among unexpected ones, under either ID", () => {
    const fields = [
      [
        { id: 0, priority: 9 },
        { id: 102, priority: 9 },
      ],
      [
        { id: 6, userId: "b" },
        { id: 109, userId: "b" },
      ],
      [
        { id: 8, sequenceNumber: 1 },
        { id: 200, raw: "0602" },
      ],
      [
        { id: 19, locationType: 0 },
        { id: 20, raw: "0109" },
      ],
    ];
    const shuffled = fc
      .tuple(...fields.map((either) => fc.constantFrom(...either)))
      .chain((chosen) => fc.shuffledSubarray(chosen, { minLength: chosen.length }));
    fc.assert(
      fc.property(shuffled, (order) => {
        const radio = core.createRadio({ userId: "a", ssrc: 2, priority: 8 });
        radio.handle(0, { in: "call-start", originator: true });
        const { events } = radio.handle(1, { in: "datagram", datagram: encoded(...order) });
        expect(events).toContainEqual({ event: "talker", ssrc: 1, userId: "b" });
        radio.close();
      }),
    );
  });
});

describe("a malformed field (8.1.4)", () => {
  const FIELDS = [
    ["00 01 05 00", "05"],
    ["01 04 0000001e 0000", "0000001e"],
    ["02 01 05 00", "05"],
    ["03 00 0000", ""],
    ["0d 01 80 00", "80"],
    ["0e 02 0001", "0001"],
    ["0e 04 00000005 0000", "00000005"],
    ["0b 06 01 05 61616161", "010561616161"],
    ["0b 04 01 00 0000 0000", "01000000"],
    ["0b 03 01 09 00 000000", "010900"],
    ["13 02 01 00", "0100"],
    ["0f 00 0000", ""],
    ["0f 02 02 00", "0200"],
    ["0f 02 01 01", "0101"],
    ["10 06 02 00 00000001", "020000000001"],
    ["14 02 01 06", "0106"],
  ];

  it.each(FIELDS)("%s is shown raw, and written back as it was", (hex, raw) => {
    const fields = [
      { id: bytes(hex)[0], raw },
      { id: 6, userId: "b" },
    ];
    expect(fieldsOf(framed(`${hex} 06 01 62 00`))).toEqual(fields);
    expect(toHex(encoded(...fields))).toBe(toHex(bytes(framed(`${hex} 06 01 62 00`))));
  });

  it.each(FIELDS)("%s does not cost a radio its grant", (hex) => {
    const radio = core.createRadio({ userId: "a" });
    radio.handle(0, { in: "call-start", onNetwork: true });
    radio.handle(1, { in: "ptt-down" });
    expect(radio.handle(2, { in: "datagram", datagram: bytes(framed(`${hex} 05 02 0001`, "81")) }).events).toEqual([
      { event: "state", state: "has-permission" },
      { event: "go-ahead", timeLeft: 30_000 },
    ]);
  });

  function serve(hex: string, nonControlling: boolean) {
    const server = serverCore.createServer();
    server.handle(0, { in: "call-start", call: "a" });
    for (const ssrc of [1, 2]) server.handle(0, { in: "join", call: "a", ssrc, userId: `u${ssrc}`, nonControlling });
    server.handle(1, { in: "datagram", call: "a", from: 1, datagram: bytes(framed(`${hex} 05 02 0001`)) });
    return server.status("a").state;
  }

  it.each(FIELDS)("%s does not cost a client its request", (hex) => expect(serve(hex, false)).toBe("taken"));

  it("but a function's message counts for nobody if its Track Info is malformed", () => {
    expect([serve("0b 04 01 00 0000 0000", true), serve("0e 02 0001", true)]).toEqual(["idle", "taken"]);
  });

  it("is left out of a queue that is handed over", () => {
    const radio = core.createRadio({ userId: "a", ssrc: 2, standard: true });
    radio.handle(0, { in: "call-start" });
    radio.handle(1, { in: "ptt-down" });
    const queue = "07 02 0001 0e 02 0001 09 01 62 00 03 02 0100";
    radio.handle(2, { in: "datagram", datagram: bytes(framed(`06 01 61 00 ${queue}`, "81")) });
    const sent = radio.handle(3, { in: "ptt-up" }).events.filter((event) => event.event === "send");
    expect(core.decode(sent[0].datagram)[0].fields).toEqual(
      expect.arrayContaining([
        { id: 6, userId: "b" },
        { id: 14, ssrc: 0 },
      ]),
    );
  });
});

describe("a malformed datagram", () => {
  const MALFORMED = [
    ["", "truncated"],
    ["80 cc 00", "truncated"],
    ["80 cc 0001 00000001", "truncated"],
    ["80 cc 0003 00000001 4d435054", "truncated"],
    [`${framed(PRIORITY)} 80`, "truncated"],
    [framed(PRIORITY, "40"), "bad-version"],
    ["80 60 0000", "not-rtcp"],
    [framed(PRIORITY, "a0"), "bad-padding"],
    [framed("00000005", "a0"), "bad-padding"],
    [framed("06 03 6162"), "field-overrun"],
    [framed("c0 0100 00"), "field-overrun"],
    [framed("0b 05 01 04 61616161"), "field-overrun"],
    [framed("06 06 61616161 6104", "a0"), "field-overrun"],
    [framed("06 01 62 00 000003e9"), "bad-field-length"],
    [framed("05 00 0000 00000000"), "bad-field-length"],
  ];

  it.each(MALFORMED)("%s is %s", (hex, fault) => {
    expect(() => core.decode(bytes(hex))).toThrow(expect.objectContaining({ fault }));
  });

  it("is dropped whole and counted by cause, even if it starts with a good message", () => {
    const radio = core.createRadio({ userId: "a", ssrc: 2 });
    radio.handle(0, { in: "call-start", originator: true });
    const preemption = framed(`${PRIORITY} 06 01 62 00`);
    const oversize = preemption + RECEIVER_REPORT.repeat(186);
    const expected = {};
    for (const [hex, fault] of [
      ...MALFORMED.slice(1).map(([bad, why]) => [preemption + bad, why]),
      [oversize, "too-long"],
    ]) {
      expect(radio.handle(1, { in: "datagram", datagram: bytes(hex) }).events).toEqual([{ event: "dropped", fault }]);
      expected[fault] = (expected[fault] ?? 0) + 1;
    }
    expect(radio).toMatchObject({ state: "has-permission", dropped: expected });
    radio.handle(1, { in: "datagram", datagram: bytes(preemption + RECEIVER_REPORT.repeat(185)) });
    expect(radio.state).toBe("pending-granted");
  });

  it("never traps, and whatever decodes reads the same when written again", () => {
    const small = fc.nat(27);
    const word = fc.tuple(fc.oneof(small, fc.nat(255)), fc.nat(10), fc.nat(3), fc.nat(3));
    let decoded = 0;
    fc.assert(
      fc.property(fc.array(word, { maxLength: 4 }), (words) => {
        let messages;
        try {
          messages = core.decode(bytes(framed(toHex(Uint8Array.from(words.flat())))));
        } catch (error) {
          return void expect(error).toBeInstanceOf(WireError);
        }
        decoded += messages[0].fields.length;
        expect(core.decode(core.encode(messages[0]))).toEqual(messages);
      }),
      { numRuns: 5000 },
    );
    expect(decoded).toBeGreaterThan(500);
  });
});

describe("encode refuses", () => {
  const long = { id: 6, userId: "a".repeat(255) };

  it.each([
    [[{ id: 0, priority: 256 }], "fields[0].priority is 256, but must be a whole number from 0 to 255"],
    [[{ id: 6, userID: "a" }], 'did you mean "fields[0].userId"'],
    [[{ id: 6, userId: "é".repeat(128) }], "text of 0 to 255 bytes"],
    [[{ id: 99, raw: "00".repeat(256) }], "fields[0]: too-long"],
    [[{ id: 11, queueing: true, references: Array(64).fill(1) }], "fields[0]: too-long"],
    [[{ id: 15, grantedUsers: ["a".repeat(200), "b".repeat(54)] }], "fields[0]: too-long"],
    [[{ id: 20, locations: [{ locationType: 1, location: "00" }] }], "fields[0]: bad-field-length"],
    [Array(6).fill(long), "longer than the 1500 bytes"],
  ])("case %#", (fields, message) => expect(() => encoded(...fields)).toThrow(message));
});
