// Where simulated radios send, as a capture shows it and as their calls announce it.

export const GROUP_ADDRESS = "239.255.0.1";
export const SPEECH_PORT = 5004;
export const FLOOR_PORT = 5005;
export const PAYLOAD_TYPE = 97;

/** From 198.18.0.0/15, which is set aside for tests (RFC 2544). */
export const addressOf = (index: number): string => `198.18.${Math.floor(index / 250)}.${(index % 250) + 1}`;

export const sdpOf = (index: number): string =>
  [
    "v=0",
    `o=- 0 0 IN IP4 ${addressOf(index)}`,
    "s=-",
    `c=IN IP4 ${GROUP_ADDRESS}/255`,
    "t=0 0",
    `m=audio ${SPEECH_PORT} RTP/AVP ${PAYLOAD_TYPE}`,
    "i=speech",
    `a=rtpmap:${PAYLOAD_TYPE} AMR-WB/16000`,
    `m=application ${FLOOR_PORT} udp MCPTT`,
    "",
  ].join("\r\n");
