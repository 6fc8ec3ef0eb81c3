import { InputError } from "../../core/errors.js";
import type { RadioCore } from "../../core/radio-core.js";
import { type Endpoint, endpointName } from "../capture/datagram.js";
import { claimsFloor, readFloor } from "../capture/floor.js";
import type { RecordFormat } from "../capture/frame.js";
import { CaptureReader } from "../capture/reader.js";
import type { Source } from "../capture/source.js";
import { flatten } from "../trace/flat.js";
import { type Party, Recording, type Said, type Sent, checkCount, isFromServer } from "./recording.js";
import { RtpStreams } from "./rtp-streams.js";
import { append, indexAt } from "./spans.js";

/** How close the copies of a message are: those for several peers, and one that several interfaces saw. */
const COPY_MS = 10;
const SAME_PACKET_MS = 1;
const GROUP_ADDRESS = /^(22[4-9]|23\d)\.|^ff..:|\.255$/;

interface Captured extends Said {
  packet: number;
  from: Endpoint;
  to: Endpoint;
}

/** Joins things into sets. */
class Sets {
  private readonly parents = new Map<unknown, unknown>();

  rootOf(member: unknown): unknown {
    while (this.parents.has(member)) member = this.parents.get(member);
    return member;
  }

  join(one: unknown, other: unknown): void {
    if (this.rootOf(one) !== this.rootOf(other)) this.parents.set(this.rootOf(other), this.rootOf(one));
  }
}

/** Who sent each message. A server is known by its address, since it may use a port and an SSRC for each radio. */
function findSenders(recording: Recording, captured: Captured[]): Party[] {
  const unicast = captured.filter(({ to }) => !GROUP_ADDRESS.test(to.address));
  const serverEnds = new Set(unicast.filter(({ flat }) => isFromServer(flat)).map(({ from }) => endpointName(from)));
  const servers = new Map<string, Party>();
  return captured.map(({ from, flat }) => {
    if (!serverEnds.has(endpointName(from)))
      return Object.assign(recording.party(flat.ssrc), { address: endpointName(from) });
    const server = servers.get(from.address) ?? recording.add();
    servers.set(from.address, server);
    return Object.assign(server, { isServer: true, ssrc: server.ssrc ?? flat.ssrc, address: from.address });
  });
}

function route(recording: Recording, captured: Captured[]): void {
  const senders = findSenders(recording, captured);
  const listeners = new Map(captured.map(({ from }, index) => [endpointName(from), senders[index] as Party]));
  const groups = new Map<string, Set<Party>>();
  captured.forEach(({ to }, index) => {
    const name = endpointName(to);
    if (GROUP_ADDRESS.test(to.address)) groups.set(name, (groups.get(name) ?? new Set()).add(senders[index] as Party));
    else if (!listeners.has(name)) listeners.set(name, Object.assign(recording.add(), { address: name }));
  });

  const calls = new Sets();
  const latest = new Map<string, Sent>();
  captured.forEach(({ to, ...said }, index) => {
    const from = senders[index] as Party;
    const key = JSON.stringify(said.message);
    const receivers = [...(groups.get(endpointName(to)) ?? [listeners.get(endpointName(to)) as Party])];
    let sent = latest.get(key);
    const isForOthers = receivers.every((party) => !sent?.to.has(party));
    if (sent?.from !== from || said.time - sent.time > (isForOthers ? COPY_MS : SAME_PACKET_MS)) {
      sent = { ...said, from, to: new Map() };
      latest.set(key, sent);
      recording.sent.push(sent);
    }
    for (const party of receivers) {
      if (party !== from) sent.to.set(party, "unknown");
      // One server may carry many calls.
      if (from.isServer) calls.join(recording.bySsrc.get(said.flat.grantedSsrc ?? -1) ?? party, party);
      if (!party.isServer) calls.join(from.isServer ? said.flat.ssrc : from, party);
    }
  });
  for (const party of recording.parties) party.call = calls.rootOf(party);
}

/** A stream belongs to whom a server gave its SSRC, or who has that SSRC, or else to the only radio at its address. */
function assignSpeech(recording: Recording, streams: RtpStreams): void {
  const grants = new Map<number, Sent[]>();
  for (const sent of recording.sent) {
    const { type, grantedSsrc } = sent.flat;
    if (sent.from.isServer && type === "Floor Granted" && grantedSsrc !== undefined) append(grants, grantedSsrc, sent);
  }
  const hostOf = ({ address = "", isServer }: Party): string =>
    isServer ? address : address.replace(/^\[|\]?:\d+$/g, "");
  for (const [ssrc, { address, proven, speech }] of streams.bySsrc) {
    const neighbours = recording.parties.filter((party) => proven && hostOf(party) === address);
    const owner = recording.bySsrc.get(ssrc) ?? (neighbours.length === 1 ? neighbours[0] : undefined);
    const given = grants.get(ssrc) ?? [];
    for (const span of speech) {
      const [talker = owner] = given[indexAt(given, span[0] + COPY_MS) - 1]?.to.keys() ?? [];
      if (!talker?.isServer) talker?.speech.push(span);
    }
  }
}

/** Times count from the capture's first packet, as in Wireshark. A cut or damage becomes a note, and is `failure`. */
export async function recordCapture(
  core: RadioCore,
  { format, chunks, name }: Source & { format: RecordFormat },
): Promise<{ recording: Recording; start: number; failure?: InputError }> {
  const recording = new Recording();
  const reader = new CaptureReader(format, name);
  const streams = new RtpStreams();
  const captured: Captured[] = [];
  let failure: InputError | undefined;
  async function* batches(): ReturnType<CaptureReader["read"]> {
    try {
      yield* reader.read(chunks);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure = error;
    }
  }
  for await (const batch of batches()) {
    for (const datagram of batch) {
      const time = datagram.time - (reader.start ?? 0);
      if (!claimsFloor(datagram.payload)) {
        streams.take(datagram, time);
        continue;
      }
      const { packet, from, to } = datagram;
      const reading = readFloor(core, datagram);
      if ("error" in reading) {
        recording.malformed.push({ time, text: `Packet ${packet} from ${endpointName(from)}: ${reading.error}` });
      } else {
        for (const message of reading.messages)
          captured.push({ time, packet, from, to, message, flat: flatten(message) });
      }
      checkCount(captured.length + recording.malformed.length);
    }
  }
  if (captured.length === 0)
    throw failure ?? new InputError(`${name} has no sound floor messages, or they are encrypted`);
  captured.sort((a, b) => a.time - b.time);
  route(recording, captured);
  assignSpeech(recording, streams);
  recording.notes.push(...reader.omissions(), ...(failure ? [failure.message] : []));
  return { recording, start: reader.start ?? 0, failure };
}
