// Finds the messages of a capture or of hex text, and keeps count of those that it could not read.

import { MonpType } from "../../../assembly/monp-abi.js";
import { type CallMessage, MONP_PORT } from "../../core/calls/monp/codec.js";
import { isRtcp, rtpHeaderLength } from "../../media/rtp.js";
import { type Decipherer, looksProtected } from "./decipher.js";
import {
  type Decoders,
  type Payload,
  type Reading,
  type RtcpMessage,
  attempt,
  claimsAny,
  incomplete,
  readRtcp,
} from "./floor.js";
import type { RecordFormat } from "./frame.js";
import { readHexText } from "./hex-text.js";
import type { CapturedDatagram } from "./ip.js";
import { datagramInFrame } from "./pasted.js";
import { CaptureReader, counted } from "./reader.js";
import type { Source } from "./source.js";

export type AnyMessage = RtcpMessage | CallMessage;
export type Origin = { line: number } | { datagram: CapturedDatagram; sinceStart: number };
export type Found = Origin & Reading<AnyMessage>;

export interface Search {
  keys?: Decipherer;
  /** Where call control is, beside its own port. */
  callPorts?: readonly number[];
  /** Hex text holds call control. */
  callControl?: boolean;
}

const MOST_PORTS_NAMED = 8;

/** No message of call control starts as RTP and RTCP do. */
const isVersion2 = (payload: Buffer): boolean => (payload[0] ?? 0) >> 6 === 2;

export class MessageFinder {
  /** Datagrams that are protected, and were not opened. */
  locked = 0;
  opened = 0;
  /** Of any kind, once a capture has been read. */
  packets = 0;
  private readonly callPorts: Set<number>;
  private readonly unnamedPorts = new Map<number, number>();

  constructor(
    private readonly decoders: Decoders,
    private readonly search: Search = {},
  ) {
    this.callPorts = new Set([MONP_PORT, ...(search.callPorts ?? [])]);
  }

  /** `note` is told what had to be left out. */
  async *read(source: Source, note: (sentence: string) => void): AsyncGenerator<Found> {
    if (source.format) return yield* this.readCapture(source, source.format, note);
    const isWhole = (payload: Buffer): boolean =>
      Boolean(this.search.callControl) && "messages" in this.readCall({ payload, missing: 0 });
    for await (const { line, bytes, isListed } of readHexText(source.chunks, source.name, isWhole)) {
      yield { line, ...attempt(() => this.readPasted(bytes(), isListed)) };
    }
  }

  private async *readCapture(
    { chunks, name }: Source,
    format: RecordFormat,
    note: (sentence: string) => void,
  ): AsyncGenerator<Found> {
    const reader = new CaptureReader(format, name, { givesUntimed: true });
    try {
      for await (const batch of reader.read(chunks)) {
        for (const datagram of batch) {
          const reading = this.readDatagram(datagram);
          if (reading) yield { datagram, sinceStart: datagram.time - (reader.start ?? 0), ...reading };
        }
      }
    } finally {
      this.packets = reader.packets;
      for (const sentence of [...reader.omissions(), ...this.omissions(name)]) note(sentence);
    }
  }

  omissions(name: string): string[] {
    const sentences = [...this.unnamedPorts].map(
      ([port, count]) =>
        `${name} has ${counted(count, "datagram")} of call control to port ${port}; give --call-port ${port}`,
    );
    if (this.locked > 0)
      sentences.push(`${name} has ${counted(this.locked, "protected datagram")} (SRTCP); ${this.remedy}`);
    return sentences;
  }

  private get remedy(): string {
    return this.search.keys ? "no key in --key-file fits" : "give the key with --key-file";
  }

  /** Nothing for other traffic. */
  readDatagram(datagram: CapturedDatagram): Reading<AnyMessage> | undefined {
    const { payload } = datagram;
    if (isRtcp(payload) && claimsAny(payload)) return this.readClear(datagram);
    if (isVersion2(payload)) return isRtcp(payload) ? this.readProtected(datagram) : undefined;
    const { fromPort, toPort } = datagram;
    if (payload.length > 0 && (this.callPorts.has(toPort) || this.callPorts.has(fromPort)))
      return this.readCall(datagram);
    if ((this.unnamedPorts.has(toPort) || this.unnamedPorts.size < MOST_PORTS_NAMED) && this.looksLikeCall(payload)) {
      this.unnamedPorts.set(toPort, (this.unnamedPorts.get(toPort) ?? 0) + 1);
    }
    return undefined;
  }

  private readClear(datagram: Payload): Reading<AnyMessage> {
    const reading = readRtcp(this.decoders, datagram);
    for (const message of "messages" in reading ? reading.messages : []) {
      if (!("app" in message)) this.search.keys?.learnNames(message);
    }
    return reading;
  }

  private readProtected({ payload }: Payload): Reading<AnyMessage> | undefined {
    const plain = this.search.keys?.open(payload);
    if (plain) {
      this.opened++;
      return claimsAny(plain) ? this.readClear({ payload: plain, missing: 0 }) : { messages: [] };
    }
    if (looksProtected(payload)) this.locked++;
    return undefined;
  }

  private readCall(datagram: Payload): Reading<CallMessage> {
    return incomplete(datagram) ?? attempt(() => ({ messages: [this.decoders.calls.decodeCall(datagram.payload)] }));
  }

  /** Little in these messages is fixed, so other traffic can decode as one. A URI in it settles that. */
  private looksLikeCall(payload: Buffer): boolean {
    const mayBe = (payload[0] ?? 0) <= MonpType.AlertCancelAck && payload.includes("sip:");
    return mayBe && "messages" in this.readCall({ payload, missing: 0 });
  }

  /** Someone chose to paste these bytes, so all but sound RTP, RTCP and whole packets is an error. */
  private readPasted(bytes: Buffer, isListed: boolean): Reading<AnyMessage> {
    const framed = claimsAny(bytes) ? undefined : datagramInFrame(bytes);
    const datagram = framed ?? { payload: bytes, missing: 0 };
    const { payload } = datagram;
    if (!isVersion2(payload) && this.search.callControl) return this.readCall(datagram);
    const reading = framed
      ? this.readDatagram(framed)
      : claimsAny(bytes)
        ? this.readClear(datagram)
        : this.readProtected(datagram);
    if (reading) return reading;
    if (looksProtected(payload)) return { error: `protected: this is SRTCP; ${this.remedy}` };
    if (this.looksLikeCall(payload)) return { error: "this is call control; give --call-control" };
    const isOtherTraffic = (isListed || typeof rtpHeaderLength(bytes) === "number") && !bytes.includes("MCPT");
    return framed || isOtherTraffic ? { messages: [] } : this.readClear(datagram);
  }
}
