import { describe, expect, it, vi } from "vitest";
import { createSdpNegotiator } from "../../src/sdp/index.js";

const client = (settings = {}) =>
  createSdpNegotiator({ role: "client", address: "192.0.2.1", audioPort: 4000, floorPort: 4002, ...settings });
const controlling = (settings = {}) =>
  createSdpNegotiator({ role: "controlling", address: "192.0.2.9", audioPort: 5000, floorPort: 5002, ...settings });
const nonControlling = (settings = {}) => controlling({ role: "non-controlling", ...settings });

const AUDIO = "m=audio 6000 RTP/AVP 96\r\na=rtpmap:96 AMR-WB/16000\r\n";
const peer = (fmtp, audio = AUDIO) =>
  `v=0\r\nc=IN IP4 192.0.2.5\r\n${audio}m=application 6002 udp MCPTT\r\na=fmtp:MCPTT ${fmtp}\r\n`;
const fmtpOf = (sdp) => /^a=fmtp:MCPTT (.*)\r$/m.exec(sdp)?.[1] ?? "";
const mediaLines = (sdp) => sdp.match(/^m=.*/gm);
const answered = (end, fmtp, options?) => fmtpOf(end.answer(peer(fmtp), options).sdp);
const upstream = (fmtp) => nonControlling().answer(peer(fmtp)).negotiated;
const IMPLICIT = "mc_granted;mc_implicit_request";
const grant = () => true;

function inCall(end) {
  end.answer(peer("mc_queueing"));
  return end;
}

describe("14.2 the offer", () => {
  it("of a client is a whole session description", () => {
    const sdp = client({ priority: 5 }).offer({ implicitRequest: true });
    expect(sdp.replace(/o=- \d+/, "o=- 7").split("\r\n")).toEqual([
      "v=0",
      "o=- 7 1 IN IP4 192.0.2.1",
      "s=-",
      "c=IN IP4 192.0.2.1",
      "t=0 0",
      "m=audio 4000 RTP/AVP 97 98",
      "i=speech",
      "b=AS:41",
      "a=rtpmap:97 AMR-WB/16000/1",
      "a=rtpmap:98 AMR-WB/16000/1",
      "a=fmtp:97 mode-change-capability=2;max-red=0",
      "a=fmtp:98 octet-align=1;mode-change-capability=2;max-red=0",
      "a=ptime:20",
      "a=maxptime:240",
      "m=application 4002 udp MCPTT",
      "a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request",
      "",
    ]);
  });

  it.each([
    ["IPv6", { address: "2001:db8::1" }, 49],
    ["12.65 kbit/s at most", { formats: [{ codec: "amr-wb", payloadType: 97, modeSet: [0, 1, 2] }] }, 30],
    ["SRTP", { secure: true }, 52],
    ["two frames a packet", { ptime: 40 }, 33],
  ])("asks for the bandwidth that it needs with %s", (_, settings, kilobits) => {
    expect(client(settings).offer()).toContain(`\r\nb=AS:${kilobits}\r\n`);
  });

  it.each(["m=application 0 * ", "m=video 0 RTP/AVP", "m=video 0", "m=text 0 * *"])(
    'is answered although it has the rejected line "%s"',
    (line) => {
      const { sdp, negotiated } = client().answer(`${client().offer()}${line}\r\n`);
      expect(negotiated.audio && negotiated.floor).toBeDefined();
      expect(sdp.match(/^m=.*/gm)![2]).toMatch(new RegExp(`^${line.split(" ")[0]} 0 [\\w/]+ \\S+$`));
    },
  );

  it.each([
    ["a client without queueing, at the default priority", client({ queueing: false, priority: 0 }), {}, ""],
    [
      "a client that wants a Floor Granted",
      client(),
      { implicitRequest: true, acceptGrant: false },
      "mc_queueing;mc_implicit_request",
    ],
    ["a client that multiplexes", client({ queueing: false, floorSsrc: 7 }), {}, "mc_floor_ssrc=7"],
    ["a call without floor control", client({ queueing: false, noFloorControl: true }), {}, "mc_no_floor_ctrl"],
    ["a controlling function", controlling({ priority: 3 }), { implicitRequest: true }, "mc_queueing;mc_priority=3"],
    [
      "a non-controlling function that was offered queueing",
      nonControlling({ priority: 2, upstream: upstream("mc_queueing") }),
      {},
      "mc_queueing;mc_priority=2",
    ],
    ["a non-controlling function that was not", nonControlling({ upstream: upstream("") }), {}, ""],
  ])("of %s", (_, end, options, fmtp) => expect(fmtpOf(end.offer(options))).toBe(fmtp));

  it.each([
    [{ address: "192.0.2.1\r\na=x" }, "address is"],
    [{ priorty: 1 }, 'did you mean "priority"'],
    [{ formats: [] }, "formats is"],
    [{ formats: [{ codec: "g711" }] }, 'one of "amr-wb", "opus"'],
    [{ upstream: {} }, '"non-controlling" when'],
  ])("is refused for the settings %j", (settings, message) => expect(() => client(settings)).toThrow(message));
});

describe("14.3 the answer", () => {
  it("has no parameter that was not offered", () => {
    const end = controlling({ priority: 9, floorSsrc: 1, noFloorControl: true });
    expect(answered(end, "mc_ssrc=4", { grant, audioSsrc: 2 })).toBe("");
  });

  it("has mc_queueing if it is supported; a non-controlling function follows the controlling one", () => {
    expect(answered(client(), "mc_queuing")).toBe("mc_queueing");
    expect(answered(client({ queueing: false }), "mc_queueing")).toBe("");
    expect(answered(controlling({ queueing: false }), "mc_queueing")).toBe("");
    expect(answered(nonControlling({ queueing: false }), "mc_queueing")).toBe("mc_queueing");
    expect(answered(nonControlling({ upstream: upstream("") }), "mc_queueing")).toBe("");
  });

  it("of a server lowers mc_priority to the member's, which is 0 unless configured", () => {
    expect(answered(controlling({ priority: 4 }), "mc_priority=200")).toBe("mc_priority=4");
    expect(answered(controlling({ priority: 4 }), "mc_priority=3")).toBe("mc_priority=3");
    expect(answered(controlling(), "mc_priority=3")).toBe("mc_priority=0");
    expect(answered(nonControlling({ priority: 4, upstream: upstream("") }), "mc_priority=9")).toBe("mc_priority=4");
  });

  it("of an invited client or non-controlling function returns mc_priority, and takes no request", () => {
    for (const end of [client({ priority: 1 }), nonControlling({ priority: 1 })]) {
      expect(answered(end, `mc_priority=9;${IMPLICIT}`, { grant })).toBe("mc_priority=9");
    }
  });

  it("accepts an implicit request, and grants it if the server does", () => {
    const asked = vi.fn(grant);
    const options = { grant: asked, audioSsrc: 77 };
    const { sdp, negotiated } = controlling({ priority: 4 }).answer(peer(`mc_priority=9;${IMPLICIT}`), options);
    expect(fmtpOf(sdp)).toBe(`mc_priority=4;${IMPLICIT};mc_ssrc=77`);
    expect(asked).toHaveBeenCalledExactlyOnceWith({ ...negotiated.floor, granted: false });
    expect(negotiated.floor).toMatchObject({ granted: true, implicitRequest: true, priority: 4, audioSsrc: 77 });
    expect(answered(controlling(), IMPLICIT, { grant: () => false })).toBe("mc_implicit_request");
  });

  it("grants only an implicit request that allows it, and only as the controlling function", () => {
    expect(answered(controlling(), "mc_implicit_request", { grant })).toBe("mc_implicit_request");
    expect(answered(controlling(), "mc_granted", { grant })).toBe("");
    expect(answered(nonControlling({ upstream: upstream("") }), IMPLICIT, { grant })).toBe("mc_implicit_request");
  });

  it("does not honour an implicit request on joining a chat or ongoing call", () => {
    expect(answered(controlling(), IMPLICIT, { joining: true, grant, audioSsrc: 1 })).toBe("");
  });

  it("gives up floor control only when configured to", () => {
    expect(controlling().answer(peer("mc_no_floor_ctrl")).negotiated.floor).toBeDefined();
    const { sdp, negotiated } = controlling({ noFloorControl: true }).answer(peer(`mc_no_floor_ctrl;${IMPLICIT}`));
    expect([fmtpOf(sdp), negotiated.floor]).toEqual(["mc_no_floor_ctrl", undefined]);
  });

  it("rejects the lines that it cannot use, each in its place", () => {
    const offer = peer("", `m=video 7000 RTP/AVP 31\r\nm=audio 7002 RTP/AVP 0\r\n${AUDIO}`);
    expect(mediaLines(controlling({ floorPort: 0 }).answer(offer).sdp)).toEqual([
      "m=video 0 RTP/AVP 31",
      "m=audio 0 RTP/AVP 0",
      "m=audio 5000 RTP/AVP 96",
      "m=application 0 udp MCPTT",
    ]);
  });

  it("takes the offerer's first usable format, with its number, framing and mode-set", () => {
    const audio = "m=audio 6000 RTP/AVP 111 104\r\na=rtpmap:111 opus/48000/2\r\na=rtpmap:104 AMR-WB/16000\r\n";
    const offer = peer("", `${audio}a=fmtp:104 mode-set=0,2;octet-align=1\r\n`);
    expect(client().answer(offer).sdp).toContain(
      "a=rtpmap:104 AMR-WB/16000/1\r\na=fmtp:104 octet-align=1;mode-set=0,2",
    );
    const narrow = { codec: "amr-wb", payloadType: 96, octetAlign: true, modeSet: [0, 1] };
    expect(() => client({ formats: [narrow] }).answer(offer)).toThrow("no speech format in common");
    const { sdp } = client({ formats: [narrow, { codec: "opus", payloadType: 97 }] }).answer(offer);
    expect(sdp).toContain("RTP/AVP 111\r\ni=speech\r\nb=AS:48\r\na=rtpmap:111 opus/48000/2\r\n");
  });

  it.each([
    ["sendonly", "recvonly", false, true],
    ["recvonly", "sendonly", true, false],
    ["inactive", "inactive", false, false],
  ])("to %s is %s", (offered, direction, send, receive) => {
    const { sdp, negotiated } = client().answer(peer("", `${AUDIO}a=${offered}\r\n`));
    expect(sdp).toContain(`a=${direction}\r\n`);
    expect(negotiated.audio).toMatchObject({ send, receive });
  });

  it("never mixes RTP and SRTP", () => {
    expect(() => controlling({ secure: true }).answer(client().offer())).toThrow("RTP profile");
    const secure = client({ secure: true });
    const { sdp } = controlling({ secure: true }).answer(secure.offer());
    expect(() => secure.takeAnswer(sdp.replace("SAVP", "AVP"))).toThrow('the RTP profile is "RTP/AVP"');
    expect(secure.takeAnswer(sdp).audio.secure).toBe(true);
  });

  it("does not ask for a grant when the offer is refused", () => {
    const asked = vi.fn(grant);
    expect(() => controlling().answer(peer(IMPLICIT, "m=audio 1 RTP/AVP 0\r\n"), { grant: asked })).toThrow();
    expect(asked).not.toHaveBeenCalled();
  });
});

describe("14.4 processing the answer", () => {
  const processed = (end, answer, options?) => (end.offer(options), end.takeAnswer(answer));
  const place = { address: "192.0.2.5", port: 6002 };

  it("discards what was not offered", () => {
    const all = `mc_queueing;mc_priority=9;${IMPLICIT};mc_ssrc=1;mc_floor_ssrc=2;mc_no_floor_ctrl`;
    const { floor } = processed(client({ queueing: false }), peer(all));
    expect(floor).toStrictEqual({ ...place, queueing: false, implicitRequest: false, granted: false });
  });

  it("keeps the grant, both floor SSRCs and the audio SSRC, and never more priority than was offered", () => {
    const answer = peer("mc_queueing;mc_priority=9;mc_granted;mc_ssrc=1;mc_floor_ssrc=2");
    expect(processed(client({ priority: 5, floorSsrc: 3 }), answer, { implicitRequest: true }).floor).toStrictEqual({
      ...{ ...place, queueing: true, priority: 5, implicitRequest: true, granted: true },
      ...{ audioSsrc: 1, sendSsrc: 2, receiveSsrc: 3 },
    });
  });

  it("learns that an implicit request was not honoured", () => {
    const { floor } = processed(client(), peer("mc_ssrc=1"), { implicitRequest: true });
    expect(floor).toStrictEqual({ ...place, queueing: false, implicitRequest: false, granted: false });
  });

  it("finds no floor control in a rejected line", () => {
    expect(processed(client(), peer("").replace("6002", "0"))).not.toHaveProperty("floor");
  });

  it("sends under the answer's payload type and receives under its own", () => {
    const { audio } = processed(client(), peer("", AUDIO.replaceAll("96", "104")));
    expect([audio.format.payloadType, audio.receivePayloadType]).toEqual([104, 97]);
  });

  it("still waits for an answer after a bad one, and takes only one", () => {
    const end = client();
    expect(() => processed(end, peer("mc_priority=999"))).toThrow("the answer: m= line 2: mc_priority is 999");
    expect(end.takeAnswer(peer("")).floor).toMatchObject(place);
    expect(() => end.takeAnswer(peer(""))).toThrow("there is no offer");
  });
});

describe("14.5 a later offer", () => {
  it("never has mc_granted, and has an implicit request only for an emergency upgrade", () => {
    const end = inCall(client({ queueing: false }));
    expect(fmtpOf(end.offer({ implicitRequest: true, acceptGrant: true }))).toBe("");
    expect(fmtpOf(end.offer({ implicitRequest: true, emergencyUpgrade: true }))).toBe("mc_implicit_request");
  });

  it("is never granted, and is a request only for an emergency upgrade", () => {
    const end = inCall(controlling());
    expect(answered(end, IMPLICIT, { grant })).toBe("");
    expect(answered(end, IMPLICIT, { grant, emergencyUpgrade: true, joining: true })).toBe("mc_implicit_request");
  });

  it("is not what follows an offer that got no answer", () => {
    const end = client({ queueing: false });
    end.offer();
    expect(fmtpOf(end.offer({ implicitRequest: true }))).toBe(IMPLICIT);
  });

  it("of a non-controlling function has mc_queueing only if the controlling function's had", () => {
    const end = nonControlling();
    end.answer(peer(""));
    expect(fmtpOf(end.offer())).toBe("");
    expect(fmtpOf(inCall(end).offer())).toBe("mc_queueing");
  });

  it("keeps the origin, the order of lines and the payload type, and can move or remove the floor line", () => {
    const end = client();
    const first = end.answer(
      `c=IN IP4 192.0.2.5\nm=application 1 udp MCPTT\nm=video 2 RTP/AVP 31\n${AUDIO.replaceAll("96", "104")}`,
    );
    end.change({ address: "192.0.2.2", floorPort: 0 });
    const second = end.offer();
    expect(mediaLines(second)).toEqual([
      "m=application 0 udp MCPTT",
      "m=video 0 RTP/AVP 31",
      "m=audio 4000 RTP/AVP 104",
    ]);
    expect(second).toContain(`${/^o=- \d+/m.exec(first.sdp)[0]} 2 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.2\r\n`);
  });
});
