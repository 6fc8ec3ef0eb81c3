import { InputError, within } from "../core/errors.js";
import { optional, refuse, uint32 } from "../core/schema.js";
import { type AudioLine, type MediaLine, type Place, formatDescription, parseDescription } from "./description.js";
import {
  type AnswerOptions,
  type OfferOptions,
  agreedFloor,
  answerParameters,
  offerParameters,
} from "./floor-rules.js";
import { parseFmtp } from "./fmtp.js";
import {
  MAXPTIME,
  type Negotiated,
  audioTowards,
  defined,
  isLiveAudio,
  isLiveFloor,
  isSecure,
  receives,
  refuseUnusableAudio,
  sends,
} from "./negotiated.js";
import { type CheckedSettings, type SdpSettings, checkSettings } from "./settings.js";
import { type SpeechFormat, chooseFormat } from "./speech.js";

type Changes = Partial<Omit<SdpSettings, "role" | "formats" | "secure">>;

/** Offer and answer (RFC 3264) for one call leg. A call that throws changes nothing. */
export interface SdpNegotiator {
  /** The first offer, or a later one once an exchange has set up floor control. */
  offer(options?: OfferOptions): string;
  /** Processes the answer to the latest offer. */
  takeAnswer(answer: string): Negotiated;
  /** Answers a first or later offer. */
  answer(offer: string, options?: AnswerOptions): { sdp: string; negotiated: Negotiated };
  /** Changes settings, such as the address or the priority, for the next offer or answer. */
  change(settings: Changes): void;
}

const isIpv4Multicast = (address: string): boolean => /^2(2[4-9]|3\d)(\.\d+){3}$/.test(address);
const isMulticast = (address: string): boolean => isIpv4Multicast(address) || /^ff[\da-f]{2}:/i.test(address);

class Negotiator implements SdpNegotiator {
  private readonly id = crypto.getRandomValues(new Uint32Array(1))[0] ?? 0;
  private readonly originAddress: string;
  private version = 0;
  /** Our side of the last completed exchange. */
  private agreed: MediaLine[] = [];
  private offered: MediaLine[] | undefined;
  /** An offer is "later" once the floor line has been negotiated (TS 24.380 clause 14.2.1). */
  private later = false;

  constructor(private own: CheckedSettings) {
    // The origin names a machine, which a group address does not.
    const nobody = own.address.includes(":") ? "::" : "0.0.0.0";
    this.originAddress = isMulticast(own.address) ? nobody : own.address;
  }

  change(settings: Changes): void {
    this.own = checkSettings({ ...this.own, ...settings });
  }

  offer(options: OfferOptions = {}): string {
    // Lines keep their places, and payload types their meanings, for the whole session (RFC 3264 section 8).
    const lines = this.agreed.map((line) => this.rejected(line));
    const put = (line: MediaLine): void => {
      const same = (old: MediaLine): boolean => old.kind === line.kind;
      const live = this.agreed.findIndex((old) => same(old) && old.port !== 0);
      const index = live >= 0 ? live : this.agreed.findIndex(same);
      lines[index >= 0 ? index : lines.length] = line;
    };
    const before = this.agreed.find(isLiveAudio);
    put(this.audioLine(before?.formats ?? this.own.formats, before?.protocol));
    const floor: MediaLine = {
      kind: "floor",
      ...this.place(this.own.floorPort),
      parameters: offerParameters(this.own, options, this.later),
    };
    put(isLiveFloor(floor) ? floor : this.rejected(floor));
    this.offered = lines;
    return this.write(lines);
  }

  takeAnswer(text: string): Negotiated {
    const offered = this.offered;
    if (!offered) throw new InputError("there is no offer for this answer");
    const negotiated = within("the answer", () => {
      const lines = parseDescription(text);
      return defined({ audio: answeredAudio(offered, lines), floor: answeredFloor(offered, lines) });
    });
    this.complete(offered, negotiated);
    return negotiated;
  }

  answer(text: string, options: AnswerOptions = {}): { sdp: string; negotiated: Negotiated } {
    optional(uint32)(options.audioSsrc, "audioSsrc");
    return within("the offer", () => {
      const offer = parseDescription(text);
      const lines = offer.map((line) => this.rejected(line));
      // Speech first: once the floor has been granted, nothing may fail.
      const audio = this.answerAudio(offer, lines);
      const grant = audio?.receive === false ? undefined : options.grant;
      const negotiated = defined({ audio, floor: this.answerFloor(offer, lines, { ...options, grant }) });
      this.complete(lines, negotiated);
      return { sdp: this.write(lines), negotiated };
    });
  }

  /** Accepts the first audio line that we can speak, by putting ours in its place in `lines`. */
  private answerAudio(offer: MediaLine[], lines: MediaLine[]): Negotiated["audio"] {
    for (const [index, line] of offer.entries()) {
      if (!isLiveAudio(line) || isSecure(line) !== this.own.secure) continue;
      const format = chooseFormat(line.formats, this.own.formats)?.format;
      if (!format) continue;
      const oneWay = sends(line) ? "recvonly" : "sendonly";
      const direction = sends(line) === receives(line) ? line.direction : oneWay;
      lines[index] = { ...this.audioLine([format], line.protocol), direction };
      return audioTowards(line, format, format.payloadType);
    }
    refuseUnusableAudio(offer);
    return undefined;
  }

  private answerFloor(offer: MediaLine[], lines: MediaLine[], options: AnswerOptions): Negotiated["floor"] {
    const line = offer.find(isLiveFloor);
    if (!line || this.own.floorPort === 0) return undefined;
    const parameters = answerParameters(this.own, line, options, this.later);
    lines[offer.indexOf(line)] = { kind: "floor", ...this.place(this.own.floorPort), parameters };
    return agreedFloor(line, line.parameters, parameters);
  }

  private complete(lines: MediaLine[], { floor }: Negotiated): void {
    this.agreed = lines;
    this.offered = undefined;
    this.later ||= floor !== undefined;
    if (floor && this.own.role === "non-controlling") this.own = { ...this.own, queueing: floor.queueing }; // 14.2.2
  }

  private place(port: number): Place {
    const { address, ttl } = this.own;
    return isIpv4Multicast(address) ? { address, ttl, port } : { address, port };
  }

  private audioLine(formats: SpeechFormat[], protocol = this.own.secure ? "RTP/SAVP" : "RTP/AVP"): AudioLine {
    const timing = { ptime: this.own.ptime, maxptime: MAXPTIME };
    return { kind: "audio", ...this.place(this.own.audioPort), protocol, formats, direction: "sendrecv", ...timing };
  }

  private rejected(line: MediaLine): MediaLine {
    const rejected = { ...line, ttl: undefined, ...this.place(0) };
    return rejected.kind === "floor" ? { ...rejected, parameters: parseFmtp("") } : rejected;
  }

  private write(lines: MediaLine[]): string {
    return formatDescription({ id: this.id, version: ++this.version, address: this.originAddress }, lines);
  }
}

function answeredAudio(offered: MediaLine[], answer: MediaLine[]): Negotiated["audio"] {
  const [ours, theirs] = [offered.find(isLiveAudio), answer.find(isLiveAudio)];
  if (ours && theirs && isSecure(ours) !== isSecure(theirs)) refuse("the RTP profile", theirs.protocol, ours.protocol);
  const choice = ours && theirs && chooseFormat(theirs.formats, ours.formats);
  if (choice) return audioTowards(theirs, choice.format, choice.own.payloadType);
  refuseUnusableAudio(answer);
  return undefined;
}

function answeredFloor(offered: MediaLine[], answer: MediaLine[]): Negotiated["floor"] {
  const [ours, theirs] = [offered.find(isLiveFloor), answer.find(isLiveFloor)];
  return ours && theirs && agreedFloor(theirs, ours.parameters, theirs.parameters);
}

export function createSdpNegotiator(settings: SdpSettings): SdpNegotiator {
  return new Negotiator(checkSettings(settings));
}
