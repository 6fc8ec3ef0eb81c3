import { type HandsetSettings, checkHandsetConfig } from "../handset/settings/schema.js";
import { type Finding, examine, failed, ok, warning } from "../handset/doctor/finding.js";
import { examineHandset } from "../handset/doctor/index.js";
import { watchButtons } from "../handset/doctor/watch.js";
import { findChannel, setUpChannels } from "../handset/settings/channel-list.js";
import { type ChannelSetup, NobodyToTalkTo } from "../handset/settings/channel-setup.js";
import { realHardware } from "../handset/hardware.js";
import { userIdWarnings } from "../input/user-id.js";
import { parseFlags, print } from "./command.js";
import { readGivenSettings, settingsFlags, settingsHelp } from "./radio-settings.js";
import { untilSignal } from "./signals.js";

export const help = `
Usage: mcptt doctor [--watch] [--config FILE] [FLAGS]

Checks a handset's configuration, buttons, lines, sound devices, codec, key and network, and says how to mend each.
It takes the settings of "mcptt radio", and needs the devices and ports, so stop the radio first. It never keys.

  --watch                  show the buttons' live levels instead, until Ctrl-C
${settingsHelp}
`;

const flags = { ...settingsFlags, watch: { type: "boolean" } } as const;

/** The devices can be checked before the radio has a name. */
const withAnyName = (given: object): HandsetSettings => checkHandsetConfig({ userId: "-", ...given }, "");

export async function run(args: string[]): Promise<number> {
  const { values } = parseFlags(args, flags, 0);
  const hardware = realHardware();
  if (values.watch) {
    const interrupt = new AbortController();
    const settings = withAnyName(await readGivenSettings(values));
    const watching = watchButtons(settings, hardware, (line) => void print(line), interrupt.signal);
    await untilSignal(watching, () => interrupt.abort());
    return 0;
  }

  let status = 0;
  let settings: HandsetSettings | undefined;
  let channels: ChannelSetup[] = [];
  const report = ({ result, subject, message }: Finding): Promise<void> => {
    if (result === "FAILED") status = 1;
    return print(`${result.padEnd(8)} ${subject.padEnd(16)} ${message}`);
  };
  // A file is meant to be whole. Flags alone may be a check of one device.
  const incomplete = values.config === undefined ? warning : failed;
  const configuration = await examine("configuration", async () => {
    const given = await readGivenSettings(values);
    settings = withAnyName(given);
    try {
      channels = await setUpChannels(settings);
    } catch (error) {
      if (error instanceof NobodyToTalkTo) return incomplete(error.message);
      throw error;
    }
    const { mode } = findChannel(channels, settings.channel ?? 1);
    const [doubt] = "userId" in given ? userIdWarnings(settings.userId) : [];
    if (doubt) return warning(doubt);
    return "userId" in given ? ok(`${settings.userId}, starting ${mode}`) : incomplete('the radio needs "userId"');
  });
  await report(configuration);
  if (settings) for await (const finding of examineHandset(settings, channels, hardware)) await report(finding);
  return status;
}
