export type PayloadFault = "payload-cut-short" | "payload-too-long" | "payload-too-many-frames" | "payload-bad-frame";

/** The smallest part of a payload that can be decoded by itself. */
export interface CodedFrame {
  bytes: Uint8Array;
  /** How long it sounds, at 16 kHz. */
  samples: number;
}

export interface Payload {
  bytes: Uint8Array;
  /** Frames at the start that DTX left out. */
  skippedFrames: number;
  /** Its first frame is the first of a talkspurt, so it bears the RTP marker. */
  startsTalkspurt: boolean;
}

/** One talk burst's encoder. It holds native memory until it is closed. */
export interface Encoder {
  /** Makes one payload of 1 to `maxFramesPerPacket` frames, or none if DTX leaves them all out. */
  encode(frames: readonly Int16Array[]): Payload | undefined;
  close(): void;
}

/** One talk burst's decoder. It holds native memory until it is closed. */
export interface Decoder {
  decode(frame: CodedFrame): Int16Array;
  /** 20 ms in place of a frame that did not come: concealment in speech, comfort noise in a pause. */
  conceal(): Int16Array;
  close(): void;
}

/** A speech codec and its RTP payload format. It has no state, so senders and receivers can share one. */
export interface Codec {
  readonly name: "amr-wb" | "opus";
  /** For people, such as "AMR-WB 12.65 kbit/s, bandwidth-efficient". */
  readonly description: string;
  readonly payloadType: number;
  /** RTP timestamp ticks a second. */
  readonly clockRate: number;
  readonly maxFramesPerPacket: number;
  createEncoder(): Encoder;
  createDecoder(): Decoder;
  /** The frames own their bytes. */
  unpack(payload: Uint8Array): CodedFrame[] | PayloadFault;
  /** Whether the frame only says that there is none. Absent if the codec has no such frame. */
  isNoData?(frame: CodedFrame): boolean;
}

export interface CodecOptions {
  /** 97 for bandwidth-efficient AMR-WB, 98 for octet-aligned and 111 for Opus, unless given. */
  payloadType?: number;
  /** AMR-WB: the octet-aligned format in place of the bandwidth-efficient one. */
  octetAlign?: boolean;
  /** AMR-WB: 0 (6.6 kbit/s) to 8 (23.85 kbit/s, the default). */
  mode?: number;
  /** Send almost nothing in the pauses of speech. */
  dtx?: boolean;
}
