import { openCodec } from "../../media/codecs.js";
import { joinSounds, level, toFrames } from "../../media/pcm.js";
import { RtpSender } from "../../media/sender.js";
import { tone } from "../../media/tones.js";
import { formatAddress, resolve } from "../../net/address.js";
import { isRefused } from "../../net/probe.js";
import type { HandsetSettings } from "../settings/schema.js";
import { MODES } from "../events.js";
import type { LinkOptions } from "../../net/link.js";
import { controlsOf } from "../settings/controls.js";
import { type ChannelSetup, framesPerPacket, keyingOf } from "../settings/channel-setup.js";
import type { Hardware } from "../hardware.js";
import { checkButton, checkMicrophone, checkOutputLine, checkSpeaker } from "./devices.js";
import { type KeyedChannel, checkKeys } from "./keys.js";
import { type Finding, type Verdict, examine, failed, ok, warning } from "./finding.js";

const ignore = (): void => undefined;

async function checkCodec(speech: ChannelSetup["speech"]): Promise<Verdict> {
  const codec = await openCodec(speech.codec, speech);
  // It refuses more frames a packet than the codec allows.
  new RtpSender(codec, { ssrc: 0, framesPerPacket: framesPerPacket(speech, codec.maxFramesPerPacket) }).abort();
  const [encoder, decoder] = [codec.createEncoder(), codec.createDecoder()];
  const said = tone("denied");
  const heard = toFrames(said).flatMap((frame) => {
    const coded = codec.unpack(encoder.encode([frame])?.bytes ?? new Uint8Array());
    return typeof coded === "string" ? [] : coded.map((each) => decoder.decode(each));
  });
  encoder.close();
  decoder.close();
  if (level(joinSounds(heard)) < level(said) / 4) return failed(`${codec.description} lost a test tone; reinstall it`);
  if (speech.codec !== "auto" || codec.name === "amr-wb") return ok(codec.description);
  const remedy = '"apt install libvo-amrwbenc0 libopencore-amrwb0", or set the whole group to "opus"';
  return warning(`${codec.description}, so radios that send AMR-WB are not heard; ${remedy}`);
}

async function checkLink(options: LinkOptions, hardware: Hardware, setting = '"peers"'): Promise<Verdict> {
  const deaf = { datagram: ignore, stranger: ignore, changed: ignore, refused: ignore, warn: ignore };
  // A link does not wait for a slow resolver, but a check should.
  const ports = await Promise.all(options.to.map(({ floor }) => resolve(floor)));
  const link = await hardware.openLink(options, deaf);
  try {
    const { listen, to, fault } = link;
    if (fault) return failed(fault);
    if (options.kind === "group") return ok(`joined the group ${listen}`);
    if (to.length === 0) return ok(`listening on ${listen}`);
    const refusals = await Promise.all(ports.map(isRefused));
    const closed = ports.filter((_, index) => refusals[index]).map(formatAddress);
    if (closed.length === 0) return ok(`listening on ${listen}; ${to.join(", ")} did not refuse a test packet`);
    const problem = `nothing listens on ${closed.join(", ")}`;
    return options.kind === "server"
      ? failed(`${problem}; start the server, or correct "server"`)
      : warning(`${problem}; start that radio, or correct ${setting}`);
  } finally {
    link.close();
  }
}

async function* examineChannel(
  channel: KeyedChannel & Pick<ChannelSetup, "speech" | "warnings" | "groupCalls" | "privateCalls">,
  hardware: Hardware,
): AsyncGenerator<Finding> {
  const { speech, links, warnings } = channel;
  for (const message of warnings) yield { subject: "configuration", ...warning(message) };
  yield examine("codec", () => checkCodec(speech));
  yield examine("key", () => checkKeys(channel));
  for (const mode of MODES) {
    const options = links[mode];
    if (options) yield examine(mode, () => checkLink(options, hardware));
  }
  const control = (channel.groupCalls ?? channel.privateCalls)?.link;
  if (control)
    yield examine("call control", () =>
      checkLink(control, hardware, channel.privateCalls ? '"contacts"' : '"callControl"'),
    );
}

/** Opens each part of a handset in turn. Without channels, the network is left out. */
export async function* examineHandset(
  settings: HandsetSettings,
  channels: ChannelSetup[],
  hardware: Hardware,
): AsyncGenerator<Finding> {
  const controls = controlsOf(settings);
  if (!controls.some(({ does }) => does === "talk")) {
    yield { subject: "button", ...ok("none is set, so the terminal is the button") };
  }
  for (const { setting, wiring } of controls) yield examine(setting, () => checkButton(wiring, hardware));
  for (const name of ["transmitLine", "receiveLight"] as const) {
    const line = settings[name];
    if (line) yield examine(name, () => checkOutputLine(line, hardware));
  }
  yield examine("microphone", () => checkMicrophone(settings.microphone, hardware));
  yield examine("speaker", () => checkSpeaker(settings.speaker, hardware));
  const { codec, keyFile } = settings;
  if (channels.length === 0)
    yield* examineChannel(
      { speech: { codec }, keyFile, keying: keyingOf(settings), links: {}, warnings: [] },
      hardware,
    );
  for (const channel of channels) {
    const label = channel.name === undefined ? "" : `[${channel.name}] `;
    for await (const finding of examineChannel(channel, hardware))
      yield { ...finding, message: label + finding.message };
  }
}
