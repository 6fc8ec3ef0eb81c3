import { PackageMissing } from "../optional.js";
import { AmrWbMissing, openAmrWb } from "./amr-wb.js";
import type { Codec, CodecOptions } from "./codec.js";
import { openOpus } from "./opus.js";

export const CODEC_CHOICES = ["auto", "amr-wb", "opus"] as const;
export type CodecChoice = (typeof CODEC_CHOICES)[number];

/** "auto" is AMR-WB where the system has its libraries, and otherwise Opus. */
export async function openCodec(choice: CodecChoice, options: CodecOptions = {}): Promise<Codec> {
  if (choice === "opus") return openOpus(options);
  try {
    return await openAmrWb(options);
  } catch (error) {
    if (choice !== "auto" || !(error instanceof AmrWbMissing)) throw error;
    return openOpus(options);
  }
}

/**
 * `own`, then every other format that this system can play, each under its default payload type.
 * With these a radio hears one whose "auto" chose differently.
 */
export async function playableCodecs(own: Codec): Promise<Codec[]> {
  const others = [await openCodec("auto"), await openCodec("auto", { octetAlign: true })];
  try {
    others.push(await openCodec("opus"));
  } catch (error) {
    if (!(error instanceof PackageMissing)) throw error;
  }
  return [own, ...others].filter(
    (codec, index, all) => all.findIndex((other) => other.payloadType === codec.payloadType) === index,
  );
}
