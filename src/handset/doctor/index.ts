import { stat } from "node:fs/promises";
import { openCodec } from "../../media/codecs.js";
import { joinSounds, level, toFrames } from "../../media/pcm.js";
import { RtpSender } from "../../media/sender.js";
import { openProtection } from "../../media/srtp/protection.js";
import { tone } from "../../media/tones.js";
import { formatAddress, isMulticast } from "../../net/address.js";
import { isRefused } from "../../net/probe.js";
import type { HandsetSettings } from "../config.js";
import { MODES, type Mode } from "../events.js";
import { Network, describeLink } from "../network.js";
import { type CallPlan, framesPerPacket, offersMode } from "../plan.js";
import type { Platform } from "../platform.js";
import { describeProtection } from "../wording.js";
import { checkButton, checkMicrophone, checkOutputLine, checkSpeaker } from "./devices.js";
import { type Finding, type Verdict, examine, failed, ok, warning } from "./finding.js";

const OTHERS_MAY_READ = 0o044;
const ignore = (): void => undefined;

async function checkCodec(speech: CallPlan["speech"]): Promise<Verdict> {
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

async function checkKey(path: string | undefined): Promise<Verdict> {
  if (path === undefined) return warning(`${describeProtection(null)}, made by "openssl rand -hex 28 > group.key"`);
  const { description } = await openProtection(path);
  const isExposed = path !== "-" && process.platform !== "win32" && (await stat(path)).mode & OTHERS_MAY_READ;
  return isExposed ? warning(`${description}; other users can read the file, so "chmod 600" it`) : ok(description);
}

async function checkNetwork(plan: CallPlan, mode: Mode, platform: Platform): Promise<Verdict> {
  const network = new Network(plan, platform.openChannel, { datagram: ignore, stranger: ignore, fault: ignore });
  try {
    const link = await network.prepare(mode);
    const { listen, to } = describeLink(link);
    if (isMulticast(link.sockets.floor.local.host)) return ok(`joined the group ${listen}`);
    const ports = link.routes.map(({ floor }) => floor);
    const refusals = await Promise.all(ports.map(isRefused));
    const closed = ports.filter((_, index) => refusals[index]).map(formatAddress);
    if (closed.length === 0) return ok(`listening on ${listen}; ${to.join(", ")} did not refuse a test packet`);
    const problem = `nothing listens on ${closed.join(", ")}`;
    return mode === "on-network"
      ? failed(`${problem}; start the server, or correct "server"`)
      : warning(`${problem}; start that radio, or correct "peers"`);
  } finally {
    network.close();
  }
}

/** Opens each part of a handset in turn. Without a plan, the network is left out. */
export async function* examineHandset(
  settings: HandsetSettings,
  plan: CallPlan | undefined,
  platform: Platform,
): AsyncGenerator<Finding> {
  for (const name of ["button", "emergencyButton"] as const) {
    const button = settings[name];
    if (button) yield examine(name, () => checkButton(button, platform));
    else if (name === "button") yield { subject: name, ...ok("none is set, so the terminal is the button") };
  }
  for (const name of ["transmitLine", "receiveLight"] as const) {
    const line = settings[name];
    if (line) yield examine(name, () => checkOutputLine(line, platform));
  }
  yield examine("microphone", () => checkMicrophone(settings.microphone, platform));
  yield examine("speaker", () => checkSpeaker(settings.speaker, platform));
  yield examine("codec", () => checkCodec(plan?.speech ?? { codec: settings.codec }));
  yield examine("key", () => checkKey(settings.keyFile));
  for (const mode of MODES) {
    if (plan && offersMode(plan, mode)) yield examine(mode, () => checkNetwork(plan, mode, platform));
  }
}
