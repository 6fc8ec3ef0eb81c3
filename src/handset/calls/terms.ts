// Writes the SDP of a call, and judges one that anyone could have sent. No SDP chooses a host or a key.

import { isIP } from "node:net";
import { MonpLimit } from "../../../assembly/monp-abi.js";
import { InputError } from "../../core/errors.js";
import type { Codec } from "../../media/codec.js";
import { canonicalHost, formatAddress, sameAddress, withoutZone } from "../../net/address.js";
import type { Route } from "../../net/link.js";
import { type MediaLine, formatDescription, parseDescription } from "../../sdp/description.js";
import { isLiveAudio, isLiveFloor, isSecure } from "../../sdp/negotiated.js";
import type { SpeechFormat } from "../../sdp/speech.js";
import type { Channel } from "../channels/channel.js";
import type { Repertoire } from "./repertoire.js";

/** How to take part in a call. Without `route`, the channel's addresses stay as they are. */
export interface Terms {
  format: SpeechFormat;
  codec: Codec;
  route?: Route;
  isSecure: boolean;
}

export interface Objection {
  verdict: "unusable" | "insecure";
  reason: string;
}

export interface Bounds {
  repertoire: Repertoire;
  /** The one host that speech may go to. Without it, the SDP's addresses are not used. */
  host?: string;
  /** Ports that serve something else. */
  reserved: Route[];
  /** Ports that are in order in any case. */
  home?: Route;
  isProtected: boolean;
}

/** Lower ports belong to a host's own services. */
const LOWEST_PORT = 1024;

const unusable = (reason: string): Objection => ({ verdict: "unusable", reason });

export function describeCall({ parts }: Channel, { speech, floor }: Route, formats: SpeechFormat[]): string {
  const address = withoutZone(speech.host);
  const protocol = parts.keys.protectsDirectSpeech ? "RTP/SAVP" : "RTP/AVP";
  const parameters = { queueing: parts.setup.radio.queueCapacity > 0, implicitRequest: false, granted: false };
  return formatDescription({ id: parts.setup.radio.ssrc, version: 1, address }, [
    { kind: "audio", address, port: speech.port, protocol, formats, direction: "sendrecv" },
    { kind: "floor", address, port: floor.port, parameters },
  ] as MediaLine[]);
}

function routeWithin(host: string, { reserved, home }: Bounds, lines: [MediaLine, MediaLine]): Route | Objection {
  for (const { address = "", port } of lines) {
    const place = { host: canonicalHost(address), port };
    // What a name stands for is not known here. Speech goes to that name in any case.
    if (isIP(withoutZone(host)) && place.host !== withoutZone(host))
      return unusable(`it is at ${formatAddress(place)}, and this radio sends only to ${host}`);
    if (port === home?.speech.port || port === home?.floor.port) continue;
    const isTaken = reserved.some((route) => Object.values(route).some((other) => sameAddress(other, { host, port })));
    if (isTaken || port < LOWEST_PORT) return unusable(`its port ${port} serves something else`);
  }
  return { speech: { host, port: lines[0].port }, floor: { host, port: lines[1].port } };
}

export function readTerms(sdp: string, bounds: Bounds): Terms | Objection {
  const { repertoire, host, isProtected } = bounds;
  if (Buffer.byteLength(sdp) > MonpLimit.Sdp) return unusable("its description is too long");
  let lines: MediaLine[];
  try {
    lines = parseDescription(sdp);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return unusable(`its description is malformed (${error.message})`);
  }
  const [audio, floor] = [lines.find(isLiveAudio), lines.find(isLiveFloor)];
  // With the marker bit, these payload types would pass for RTCP (RFC 5761 clause 4).
  const format = audio?.formats.find((each) => each.payloadType >= 96 && repertoire.codecFor(each));
  const codec = format && repertoire.codecFor(format);
  if (!audio || !format || !codec) return unusable("it uses a codec that this radio lacks");
  if (!floor || floor.parameters.noFloorControl) return unusable("it has no floor control");
  if (isSecure(audio) && !isProtected)
    return { verdict: "insecure", reason: "it is protected, and this radio has no key" };
  const route = host === undefined ? undefined : routeWithin(host, bounds, [audio, floor]);
  return route && "verdict" in route ? route : { format, codec, route, isSecure: isSecure(audio) };
}

export const verdictOn = (terms: Terms | Objection): "usable" | Objection["verdict"] =>
  "verdict" in terms ? terms.verdict : "usable";

/** What to tell the user of a call that the core has refused. */
export const reasonAgainst = (terms: Terms | Objection): string =>
  "reason" in terms ? terms.reason : "it has a name that is too long";
