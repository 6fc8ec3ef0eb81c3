// The speech formats that a radio can take up in the middle of an input, when a call names one.

import { AmrWbMissing } from "../../media/amr-wb.js";
import type { Codec } from "../../media/codec.js";
import { type CodecChoice, openCodec } from "../../media/codecs.js";
import { PackageMissing } from "../../optional.js";
import type { SpeechFormat } from "../../sdp/speech.js";
import type { ChannelSetup } from "../settings/channel-setup.js";

export interface Repertoire {
  /** What the channel is set up to send. */
  own: SpeechFormat;
  /** `own`, and then the others that this system has. */
  offered: SpeechFormat[];
  /** Undefined if this system lacks it. */
  codecFor(format: SpeechFormat): Codec | undefined;
}

const AMR_MODES = [0, 1, 2, 3, 4, 5, 6, 7, 8];

async function openIfInstalled(
  choice: CodecChoice,
  options: Parameters<typeof openCodec>[1],
): Promise<Codec | undefined> {
  try {
    return await openCodec(choice, options);
  } catch (error) {
    if (error instanceof AmrWbMissing || error instanceof PackageMissing) return undefined;
    throw error;
  }
}

const formatOf = ({ name, payloadType }: Codec, octetAlign = false): SpeechFormat =>
  name === "opus" ? { codec: name, payloadType } : { codec: name, payloadType, octetAlign };

export async function loadRepertoire(codec: Codec, speech: ChannelSetup["speech"]): Promise<Repertoire> {
  const { dtx, mode: wanted = 8 } = speech;
  const opus = await openIfInstalled("opus", { dtx });
  const inAllModes = (octetAlign: boolean): Promise<(Codec | undefined)[]> =>
    Promise.all(AMR_MODES.map((mode) => openIfInstalled("amr-wb", { mode, octetAlign, dtx })));
  const [packed, aligned] = [await inAllModes(false), await inAllModes(true)];

  function codecFor(format: SpeechFormat): Codec | undefined {
    const { payloadType } = format;
    if (format.codec === "opus") return opus && { ...opus, payloadType };
    const modes = format.modeSet ?? AMR_MODES;
    const amr = (format.octetAlign ? aligned : packed)[modes.findLast((mode) => mode <= wanted) ?? modes[0] ?? 0];
    return amr && { ...amr, payloadType };
  }

  const own = formatOf(codec, speech.octetAlign);
  const others = [packed[0], opus].flatMap((other) =>
    other && other.name !== codec.name && other.payloadType !== codec.payloadType ? formatOf(other) : [],
  );
  return { own, offered: [own, ...others], codecFor };
}
