import { describe, expect, it } from "vitest";
import { formatDescription, parseDescription } from "../../src/sdp/description.js";
import { createSdpNegotiator, readSdp } from "../../src/sdp/index.js";

const announcement = `v=0
o=- 1 1 IN IP4 192.0.2.7
s=-
c=IN IP4 239.1.2.3/16
t=0 0
m=audio 20030 RTP/AVP 0 99 100
i=speech
a=rtpmap:99 AMR-WB/16000
a=fmtp:99 octet-align=1; mode-set=2,0,1; mode-change-capability=2; max-red=0
a=rtpmap:100 opus/48000/2
a=ptime:40
a=maxptime:120
m=application 20032 udp MCPTT
a=fmtp:MCPTT mc_queueing;mc_priority=5
`;
const edited = (from, to) => readSdp(announcement.replace(from, to));
const roundTrip = (text) => formatDescription({ id: 1, version: 1, address: "192.0.2.7" }, parseDescription(text));

describe("readSdp", () => {
  it("gives all that an off-network radio needs", () => {
    const group = { address: "239.1.2.3", ttl: 16 };
    expect(readSdp(announcement)).toStrictEqual({
      audio: {
        ...group,
        port: 20030,
        format: { codec: "amr-wb", payloadType: 99, octetAlign: true, modeSet: [0, 1, 2] },
        receivePayloadType: 99,
        ptime: 40,
        maxptime: 120,
        secure: false,
        send: true,
        receive: true,
      },
      floor: { ...group, port: 20032, queueing: true, priority: 5, implicitRequest: false, granted: false },
    });
  });

  it.each([
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["a byte-order mark", (text) => `\ufeff${text}`],
    ["indents, trailing spaces and blank lines", (text) => text.replaceAll("\n", " \n\n\t ")],
    ["doubled and non-breaking spaces", (text) => text.replaceAll(" ", " \u00a0")],
    ["a space after each colon", (text) => text.replaceAll(":", ": ")],
    ["upper case", (text) => text.toUpperCase()],
    ["lower case", (text) => text.toLowerCase()],
    ["a port count", (text) => text.replace("20030", "20030/2")],
  ])("reads a description with %s like a clean one", (_, change) => {
    expect(readSdp(change(announcement))).toEqual(readSdp(announcement));
  });

  it.each([
    ["octet-align=0", false],
    ["max-red=0", false],
    ["OCTET-ALIGN = 1", true],
  ])("field fault, AMR-WB arrives as noise: %s is not ignored", (parameter, octetAlign) => {
    expect(edited("octet-align=1", parameter).audio.format.octetAlign).toBe(octetAlign);
  });

  it.each(["crc=1", "robust-sorting=1", "interleaving=4"])("passes over AMR-WB with %s", (parameter) => {
    expect(edited("max-red=0", parameter).audio.format).toEqual({ codec: "opus", payloadType: 100 });
  });

  it("passes over stereo AMR-WB", () => expect(edited("16000", "16000/2").audio.format.codec).toBe("opus"));

  it.each([
    ["", 20, 240],
    ["a=ptime:30\na=maxptime:1000\n", 20, 240],
    ["a=ptime:100\na=maxptime:70\n", 60, 60],
    ["a=ptime:2.5\n", 20, 240],
  ])("sends whole frames within maxptime for %j", (lines, ptime, maxptime) => {
    expect(edited("a=ptime:40\na=maxptime:120\n", lines).audio).toMatchObject({ ptime, maxptime });
  });

  it("prefers a line's own address, and takes no TTL from an IPv6 one", () => {
    const { audio, floor } = edited("MCPTT\n", "MCPTT\nc=IN IP6 ff15::101/3\n");
    expect([audio.address, floor.address, floor.ttl]).toEqual(["239.1.2.3", "ff15::101", undefined]);
  });

  it("finds no floor control with mc_no_floor_ctrl or port 0", () => {
    expect(edited("mc_queueing", "mc_no_floor_ctrl")).not.toHaveProperty("floor");
    expect(edited("20032", "0")).not.toHaveProperty("floor");
  });

  it.each([
    ["20032", "70000", "m= line 2: the port is 70000"],
    ["20032", "x", 'line 13: the line is "m=application x udp MCPTT", but must be like'],
    ["c=IN IP4 239.1.2.3/16\n", "", "has no address; add a c= line"],
    ["IN IP4 239", "IN 239", "line 4:"],
    ["239.1.2.3", "\x1b[2J", 'the address is "\\u001b[2J"'],
    ["239.1.2.3", "239.1.2.3:5004", "must be an IP address or a host name"],
    ["2,0,1", "2,9", "a mode of mode-set is 9"],
    ["octet-align=1", "octet-align=yes", 'octet-align is "yes"'],
    ["ptime:40", "ptime:fast", "line 11:"],
    [" 99 100", "", "no speech format in common"],
    ["v=0", "INVITE sip:group SIP/2.0", "line 1:"],
    [/m=.*/s, "", "the number of m= lines is 0"],
    ["s=-", `s=${"x".repeat(8200)}`, "limit of 8192"],
    ["s=-", "\n".repeat(70_000), "limit of 65536"],
  ])("says what is wrong with bad description %#", (from, to, message) => {
    expect(() => edited(from, to)).toThrow(message);
  });

  it.each(["239.1.2.3", "ff15::101"])("reads our own announcement for %s", (address) => {
    const sdp = createSdpNegotiator({ role: "client", address, audioPort: 5004, floorPort: 5006 }).offer();
    expect(sdp).toContain(address.includes(":") ? "c=IN IP6 ff15::101\r\n" : "c=IN IP4 239.1.2.3/255\r\n");
    expect(sdp).toMatch(/^o=- \d+ 1 IN (IP4 0\.0\.0\.0|IP6 ::)\r$/m);
    expect(readSdp(sdp)).toMatchObject({ audio: { address, port: 5004 }, floor: { address, port: 5006 } });
  });
});

describe("field faults", () => {
  it("the udp MCPTT line does not vanish in a round trip", () => {
    expect(roundTrip(announcement)).toContain(
      "m=application 20032 udp MCPTT\r\na=fmtp:MCPTT mc_queueing;mc_priority=5\r\n",
    );
    expect(readSdp(roundTrip(announcement))).toEqual(readSdp(announcement));
  });

  it("a rejected line (port 0) still parses, and survives a round trip", () => {
    const rejected = "m=audio 0 RTP/AVP 96\r\nm=application 0 udp MCPTT\r\n";
    expect(roundTrip(roundTrip(rejected))).toBe(`v=0\r\no=- 1 1 IN IP4 192.0.2.7\r\ns=-\r\nt=0 0\r\n${rejected}`);
    expect(readSdp(rejected)).toEqual({});
  });
});

it.each(["0f1e2d3c".repeat(7), `key = ${"0F:1E:".repeat(8)}`])("does not quote a key, as in %s", (line) => {
  expect(() => parseDescription(line)).toThrow(/the line is "(key = )?…"/);
});
