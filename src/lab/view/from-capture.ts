import { InputError } from "../../core/errors.js";
import { type Endpoint, endpointName } from "../capture/datagram.js";
import { MessageFinder, type Search } from "../capture/finder.js";
import type { Decoders } from "../capture/floor.js";
import type { RecordFormat } from "../capture/frame.js";
import { CaptureReader } from "../capture/reader.js";
import type { Source } from "../capture/source.js";
import { flatten } from "../trace/flat.js";
import { hostOf, isGroup } from "./addresses.js";
import { type CapturedSignal, addCapturedSignals } from "./capture-signals.js";
import { nameListeners } from "./listeners.js";
import { type Party, Recording, type Sent, checkCount } from "./recording.js";
import { type RtpStream, RtpStreams } from "./rtp-streams.js";
import { type Captured, findSenders, speakerAt } from "./senders.js";
import { Talkers } from "./talkers.js";

/** How close the copies of a message are: those for several peers, and one that several interfaces saw. */
const COPY_MS = 10;
const SAME_PACKET_MS = 1;

export interface CaptureOptions extends Search {
  /** False if the speech will not be played. */
  speech?: boolean;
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

function route(recording: Recording, captured: Captured[]): void {
  const senders = findSenders(recording, captured);
  const listeners = new Map(captured.map(({ from }, index) => [endpointName(from), senders[index] as Party]));
  const groups = new Map<string, Set<Party>>();
  captured.forEach(({ to }, index) => {
    const name = endpointName(to);
    if (isGroup(to)) groups.set(name, (groups.get(name) ?? new Set()).add(senders[index] as Party));
    else if (!listeners.has(name)) listeners.set(name, Object.assign(recording.add(), { address: name }));
  });

  const latest = new Map<string, Sent>();
  captured.forEach(({ to, ...said }, index) => {
    const from = senders[index] as Party;
    const key = JSON.stringify(said.message);
    const receivers = [...(groups.get(endpointName(to)) ?? [listeners.get(endpointName(to)) as Party])];
    let sent = latest.get(key);
    // A server's answers to two radios may read the same, and are two messages.
    const isForAll = !from.isServer || ["Floor Idle", "Floor Taken"].includes(said.flat.type);
    const isForOthers = receivers.every((party) => !sent?.to.has(party));
    if (
      sent?.from !== from ||
      (isForOthers && !isForAll) ||
      said.time - sent.time > (isForOthers ? COPY_MS : SAME_PACKET_MS)
    ) {
      sent = { ...said, from, to: new Map() };
      latest.set(key, sent);
      recording.sent.push(sent);
    }
    for (const party of receivers) if (party !== from) sent.to.set(party, "unknown");
  });
}

/** One server may carry many calls under one SSRC, so only a Floor Taken shows who shares a call on the network. */
function findCalls(recording: Recording, calls: Sets): void {
  for (const { from, to, talker } of recording.sent) {
    const member = from.isServer ? talker : from;
    for (const party of to.keys()) if (member && !party.isServer) calls.join(member, party);
  }
  const roots = recording.parties.map((party) => calls.rootOf(party));
  recording.parties.forEach((party, index) => (party.call = roots.indexOf(roots[index])));
}

/** The radio that sends from there, or the only party on that host. */
function partyAt({ parties }: Recording, endpoint: Endpoint): Party | undefined {
  const neighbours = parties.filter((party) => hostOf(party) === endpoint.address);
  const exact = neighbours.find(({ address }) => address === endpointName(endpoint));
  return exact ?? (neighbours.length === 1 ? neighbours[0] : undefined);
}

/**
 * A stream belongs to whom a server gave its SSRC, or who has that SSRC, or else to the radio at its address. One that
 * a server passes on, or that goes to a call's group, is a talker whose messages were all missed.
 */
function assignSpeech(
  recording: Recording,
  talkers: Talkers,
  streams: RtpStreams,
  groups: Map<string, Party>,
  calls: Sets,
): void {
  function unclaimed(ssrc: number, { from, to, proven, speech }: RtpStream): Party | undefined {
    if (!proven) return undefined;
    const sender = partyAt(recording, from);
    if (sender && !sender.isServer) return sender;
    const isRelayed = recording.parties.some((party) => party.isServer && party.address === from.address);
    const listener = isRelayed ? partyAt(recording, to) : groups.get(to.address);
    if (!listener || listener.isServer) return undefined;
    const talker = (isRelayed && talkers.unlabelledAt(speech[0]?.[0] ?? 0)) || recording.party(ssrc);
    calls.join(listener, talker);
    return talker;
  }
  /** Where several radios have the SSRC, only the address tells whose speech it is. */
  function shareOut(ssrc: number, { sources }: RtpStream): boolean {
    const radios = recording.parties.filter((party) => party.ssrc === ssrc && party.address && !party.isServer);
    if (radios.length < 2) return false;
    let isShared = false;
    for (const { from, speech, packets } of sources.values()) {
      const radio = speakerAt(recording, radios, from);
      if (!radio) continue;
      Object.assign(radio, { speech: radio.speech.concat(speech), packets: radio.packets.concat(packets) });
      isShared = true;
    }
    return isShared;
  }
  for (const [ssrc, stream] of streams.bySsrc) {
    if (shareOut(ssrc, stream)) continue;
    const owner = talkers.ownerAt(ssrc, 0) ?? unclaimed(ssrc, stream);
    if (!owner || owner.isServer) continue;
    const at = (time: number): Party => talkers.ownerAt(ssrc, time) ?? owner;
    for (const span of stream.speech.flatMap((whole) => talkers.split(ssrc, whole))) at(span[0]).speech.push(span);
    for (const packet of stream.packets) at(packet.time).packets.push(packet);
  }
}

/** Times count from the capture's first packet, as in Wireshark. A cut or damage becomes a note, and is `failure`. */
export async function recordCapture(
  cores: Decoders,
  { format, chunks, name }: Source & { format: RecordFormat },
  { speech = true, ...search }: CaptureOptions = {},
): Promise<{ recording: Recording; start: number; failure?: InputError }> {
  const recording = new Recording();
  const reader = new CaptureReader(format, name);
  const streams = new RtpStreams(speech, search.keys);
  const finder = new MessageFinder(cores, search);
  const captured: Captured[] = [];
  const signals: CapturedSignal[] = [];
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
      const reading = finder.readDatagram(datagram);
      if (!reading) {
        streams.take(datagram, time);
        continue;
      }
      const { packet, from, to } = datagram;
      if ("error" in reading) {
        recording.malformed.push({ time, text: `Packet ${packet} from ${endpointName(from)}: ${reading.error}` });
      }
      for (const message of "messages" in reading ? reading.messages : []) {
        if (!("fields" in message)) signals.push({ time, packet, from, to, call: message });
        else if (!("app" in message)) captured.push({ time, packet, from, to, message, flat: flatten(message) });
      }
      checkCount(captured.length + signals.length + recording.malformed.length);
    }
  }
  const omissions = [...reader.omissions(), ...finder.omissions(name)];
  if (captured.length + signals.length === 0)
    throw failure ?? new InputError([`${name} has no readable floor messages`, ...omissions].join("; "));
  captured.sort((a, b) => a.time - b.time);
  route(recording, captured);
  const toGroups = captured.filter(({ to }) => isGroup(to));
  const groups = new Map(
    toGroups.flatMap(({ to, flat }) =>
      recording.bySsrc.has(flat.ssrc) ? [[to.address, recording.party(flat.ssrc)]] : [],
    ),
  );
  const calls = new Sets();
  assignSpeech(recording, new Talkers(recording), streams, groups, calls);
  recording.learnNames();
  addCapturedSignals(
    recording,
    signals.sort((a, b) => a.time - b.time),
  );
  if (signals.length > 0) nameListeners(recording, captured, signals);
  findCalls(recording, calls);
  if (streams.fullAt !== undefined)
    recording.notes.push(
      `There is too much RTP to keep, so speech after ${Math.floor(streams.fullAt / 1000)} s cannot be played.`,
    );
  recording.notes.push(...omissions, ...(failure ? [failure.message] : []));
  return { recording, start: reader.start ?? 0, failure };
}
