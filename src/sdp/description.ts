import { type MediaDescription, type SessionDescription, parse, write } from "sdp-transform";
import { InputError, within } from "../core/errors.js";
import { type Check, decimal, refuse, uint16, uint8 } from "../core/schema.js";
import { kilobitsFor } from "./bandwidth.js";
import { type FloorParameters, asNumber, formatFmtp, parseFmtp } from "./fmtp.js";
import { type SpeechFormat, readFormats, writeFormats } from "./speech.js";

export type Direction = "sendrecv" | "sendonly" | "recvonly" | "inactive";

export interface Place {
  address?: string;
  /** The hop limit of an IPv4 multicast address. */
  ttl?: number;
  /** 0 for a line that is rejected or removed. */
  port: number;
}

export interface AudioLine extends Place {
  kind: "audio";
  protocol: string;
  formats: SpeechFormat[];
  direction: Direction;
  ptime?: number;
  maxptime?: number;
}

export interface FloorLine extends Place {
  kind: "floor";
  parameters: FloorParameters;
}

/** A line that we cannot use. An answer still has to reject it in its place (RFC 3264 section 6). */
export interface OtherLine extends Place {
  kind: "other";
  type: string;
  protocol: string;
  payloads: string;
}

export type MediaLine = AudioLine | FloorLine | OtherLine;

export interface Origin {
  id: number;
  version: number;
  address: string;
}

const LONGEST_DESCRIPTION = 65_536;
const LONGEST_LINE = 8192;
const MOST_MEDIA_LINES = 32;

/** The lines that sdp-transform would pass over in silence if they were malformed, and their shapes. */
const SHAPES: [start: RegExp, whole: RegExp, example: string][] = [
  [/^m=/, /^m=\w+ \d+ [\w/]+ [ -~]+$/, "m=application 20032 udp MCPTT"],
  [/^c=/, /^c=IN IP[46] \S+$/, "c=IN IP4 192.0.2.1"],
  [/^a=(max)?ptime:/, /^a=\w+:\d+(\.\d+)?$/, "a=ptime:20"],
  [/^/, /^[a-z]=/, "a=name:value"],
];

export const host: Check<string> = (value, key) =>
  typeof value === "string" && /^([a-z\d][a-z\d.-]{0,252}|([\da-f]{0,4}:){2,8}[\da-f.]{0,15})$/i.test(value)
    ? value
    : refuse(key, value, "an IP address or a host name");

const ipVersion = (address: string): number => (address.includes(":") ? 6 : 4);

/** One line as the library expects it, from a line as people type and paste it. */
function tidy(line: string): string {
  if (line.length > LONGEST_LINE) throw new InputError(`it is longer than the limit of ${LONGEST_LINE} characters`);
  const tidied = line
    .replace(/\s+/g, " ")
    .trim()
    .replace(/^([a-z]) ?= ?/i, (_, type: string) => `${type.toLowerCase()}=`)
    .replace(/^a=([\w-]+)(?: ?(:) ?)?/, (_, name: string, colon = "") => `a=${name.toLowerCase()}${colon}`)
    .replace(/^c=in ip/i, "c=IN IP")
    .replace(/^(m=\w+ \d+)\/\d+/, "$1")
    // Some peers reject a line without the protocol or the format that the grammar asks for.
    .replace(/^(m=\w+ 0)(?: \*|$)/, "$1 udp")
    .replace(/^m=\w+ 0 \S+$/, "$& 0");
  const [, whole, example] = SHAPES.find(([start]) => start.test(tidied)) ?? [];
  if (tidied === "" || whole?.test(tidied)) return tidied;
  // A key file may have been given by mistake.
  return refuse("the line", tidied.replace(/(?:[\da-f]{2}[ :]?){12,}/gi, "…"), `like "${example}"`);
}

function readPlace(media: MediaDescription, session: SessionDescription): Place {
  const port = uint16(asNumber(media.port), "the port");
  const connection = media.connection ?? session.connection;
  if (!connection) return { port };
  const [address, ttl] = String(connection.ip).split("/");
  const place = { address: host(address, "the address"), port };
  // After an IPv6 address, the number is a count of addresses (RFC 8866 section 5.7).
  return ttl !== undefined && ipVersion(place.address) === 4
    ? { ...place, ttl: uint8(asNumber(ttl), "the TTL") }
    : place;
}

/** sdp-transform knows only numeric formats, so it files `a=fmtp:MCPTT` with the attributes that it cannot read. */
function floorParameters({ invalid = [] }: MediaDescription): FloorParameters {
  const values = invalid.map(({ value }) => String(value));
  return parseFmtp(values.filter((value) => /^fmtp:mcptt\b/i.test(value)).join(";"));
}

function readLine(media: MediaDescription, session: SessionDescription): MediaLine {
  const place = readPlace(media, session);
  const [type, protocol, payloads] = [String(media.type), String(media.protocol), String(media.payloads)];
  if (`${type} ${protocol} ${payloads}`.toLowerCase() === "application udp mcptt") {
    return { kind: "floor", ...place, parameters: floorParameters(media) };
  }
  const formats = /^audio RTP\/S?AVPF?$/i.test(`${type} ${protocol}`) ? readFormats(media) : [];
  if (formats.length === 0) return { kind: "other", ...place, type, protocol, payloads };
  const direction = media.direction ?? session.direction ?? "sendrecv";
  const line: AudioLine = { kind: "audio", ...place, protocol: protocol.toUpperCase(), formats, direction };
  for (const name of ["ptime", "maxptime"] as const) {
    if (media[name] !== undefined) line[name] = decimal(1, 10_000)(Number(media[name]), name);
  }
  return line;
}

/** The media lines of a session description, in order. The session's own lines may be missing. */
export function parseDescription(text: string): MediaLine[] {
  if (text.length > LONGEST_DESCRIPTION) {
    throw new InputError(`the session description is longer than the limit of ${LONGEST_DESCRIPTION} characters`);
  }
  const lines = text.split(/\r\n|\r|\n/).map((line, index) => within(`line ${index + 1}`, () => tidy(line)));
  const session = parse(lines.join("\n"));
  if (session.media.length === 0 || session.media.length > MOST_MEDIA_LINES) {
    refuse("the number of m= lines", session.media.length, `from 1 to ${MOST_MEDIA_LINES}`);
  }
  return session.media.map((media, index) => within(`m= line ${index + 1}`, () => readLine(media, session)));
}

function writeLine(line: MediaLine): MediaDescription {
  const { address, ttl, port } = line;
  const ip = ttl === undefined ? address : `${address}/${ttl}`;
  const common = { port, rtp: [], fmtp: [], connection: ip ? { version: ipVersion(ip), ip } : undefined };
  if (line.kind === "other") return { ...common, type: line.type, protocol: line.protocol, payloads: line.payloads };
  if (line.kind === "floor") {
    const fmtp = formatFmtp(line.parameters);
    const invalid = fmtp ? [{ value: `fmtp:MCPTT ${fmtp}` }] : [];
    return { ...common, type: "application", protocol: "udp", payloads: "MCPTT", invalid };
  }
  const { protocol, ptime, maxptime } = line;
  const direction = line.direction === "sendrecv" ? undefined : line.direction;
  // MCPTT call control labels the stream "speech".
  const audio = { type: "audio", description: "speech", protocol, ptime, maxptime, direction };
  const path = { isIpv6: ipVersion(address ?? "") === 6, isSecure: protocol.includes("SAVP"), ptime };
  const bandwidth = port === 0 ? [] : [{ type: "AS" as const, limit: kilobitsFor(line.formats, path) }];
  return { ...common, ...audio, bandwidth, ...writeFormats(line.formats) };
}

export function formatDescription({ id, version, address }: Origin, lines: MediaLine[]): string {
  const media = lines.map(writeLine);
  const [{ connection } = {}] = media;
  const shared = media.every((line) => line.connection?.ip === connection?.ip);
  return write({
    version: 0,
    origin: {
      username: "-",
      sessionId: id,
      sessionVersion: version,
      netType: "IN",
      ipVer: ipVersion(address),
      address,
    },
    name: "-",
    connection: shared ? connection : undefined,
    timing: { start: 0, stop: 0 },
    media: shared ? media.map((line) => ({ ...line, connection: undefined })) : media,
  });
}
