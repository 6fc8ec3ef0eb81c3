// Loads what a channel needs that holds no device or socket: its core, its codec and its keys.

import type { CallsCore } from "../../core/calls/calls-core.js";
import { within } from "../../core/errors.js";
import type { CheckedRadioConfig } from "../../core/radio-config.js";
import type { RadioCore } from "../../core/radio-core.js";
import { openCodec, playableCodecs } from "../../media/codecs.js";
import type { OperatorKey } from "../../media/keys/key.js";
import { Keyring } from "../../media/keys/keyring.js";
import type { Vault } from "../../media/keys/vault.js";
import { Playout } from "../../media/playout.js";
import { RtpSender } from "../../media/sender.js";
import { Reception } from "../audio/reception.js";
import type { Clock } from "../clock.js";
import { type ChannelSetup, framesPerPacket } from "../settings/channel-setup.js";
import { Call, type CallHost } from "./call.js";
import type { ChannelParts } from "./channel.js";
import { ChannelKeys } from "./keys.js";
import { type FloorStep, LiveFloor } from "./live-floor.js";

export interface Common extends Pick<ChannelParts, "openLink" | "supervisor"> {
  core: RadioCore;
  calls: CallsCore;
  vault: Vault;
  givenKeys?: OperatorKey[];
  /** Its actions run as inputs to the handset. */
  clock: Clock;
  recordFloor?(config: CheckedRadioConfig): (step: FloorStep) => void;
}

async function load(setup: ChannelSetup, common: Common): Promise<ChannelParts> {
  const { core, clock } = common;
  const codec = await openCodec(setup.speech.codec, setup.speech);
  const playable = await playableCodecs(codec);
  const frames = framesPerPacket(setup.speech, codec.maxFramesPerPacket);
  const sender = new RtpSender(codec, { ssrc: setup.radio.ssrc, framesPerPacket: frames });
  const keys = new ChannelKeys(await Keyring.open(common.vault, setup.keyFile, common.givenKeys), setup);

  function createCall(host: CallHost): Call {
    const tick = (): unknown => call.input({ in: "tick" });
    const floor = new LiveFloor(core.createRadio(setup.radio), clock, tick, common.recordFloor?.(setup.radio));
    const reception = new Reception(new Playout(playable, { delayMs: setup.playoutDelayMs }));
    const call: Call = new Call({ setup, clock, floor, codec, sender, reception }, host);
    return call;
  }

  const formats = { codec: codec.description, protection: keys.description };
  return { ...common, setup, codec, formats, keys, createCall };
}

export function loadChannel(setup: ChannelSetup, common: Common): Promise<ChannelParts> {
  return setup.name === undefined ? load(setup, common) : within(`channel "${setup.name}"`, () => load(setup, common));
}
