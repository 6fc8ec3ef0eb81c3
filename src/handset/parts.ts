import type { Radio } from "../core/radio.js";
import type { Codec } from "../media/codec.js";
import { openCodec, playableCodecs } from "../media/codecs.js";
import { Playout } from "../media/playout.js";
import { RtpSender } from "../media/sender.js";
import { type Protection, openProtection } from "../media/srtp/protection.js";
import { loadRadioCore } from "../modules.js";
import type { HandsetSettings } from "./config.js";
import { Ear } from "./ear.js";
import { type CallPlan, framesPerPacket, planCall } from "./plan.js";

/** What a handset needs that holds no device or socket. */
export interface Parts {
  plan: CallPlan;
  radio: Radio;
  codec: Codec;
  sender: RtpSender;
  ear: Ear;
  protection?: Protection;
}

export async function loadParts(settings: HandsetSettings): Promise<Parts> {
  const plan = await planCall(settings);
  const codec = await openCodec(plan.speech.codec, plan.speech);
  const frames = framesPerPacket(plan.speech, codec.maxFramesPerPacket);
  return {
    plan,
    radio: (await loadRadioCore()).createRadio(plan.radio),
    codec,
    sender: new RtpSender(codec, { ssrc: plan.radio.ssrc, framesPerPacket: frames }),
    ear: new Ear(new Playout(await playableCodecs(codec), { delayMs: settings.playoutDelayMs }), settings.tones),
    protection: settings.keyFile === undefined ? undefined : await openProtection(settings.keyFile),
  };
}
