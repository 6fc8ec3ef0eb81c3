// Works out the channel that private calls are made on.

import { InputError } from "../../core/errors.js";
import { leastUrgent } from "../../core/radio-config.js";
import { isWildcard } from "../../net/address.js";
import type { LinkOptions } from "../../net/link.js";
import { type ChannelSetup, setUpChannel } from "../settings/channel-setup.js";
import type { HandsetSettings } from "../settings/schema.js";
import { callControlId, onOnePort, refuseSharedPort } from "./settings.js";

const PRIVATE_CHANNEL = "private";
/** Of the top level, these are about a group. */
const NO_GROUP = Object.fromEntries(
  "group server sdp fmtp groupId bearer preEstablished callControl protectMedia protectFloorControl"
    .split(" ")
    .map((key) => [key, undefined]),
);

/** It has nobody to send to until a call is made. `groups` are the radio's other channels. */
export async function setUpPrivateChannel(settings: HandsetSettings, groups: ChannelSetup[]): Promise<ChannelSetup[]> {
  const { privateCalls, userId, maxCallType = "emergency" } = settings;
  if (!privateCalls) return [];
  const { listen, port } = privateCalls;
  callControlId(userId, "userId");
  const setup = await setUpChannel({
    ...settings,
    ...NO_GROUP,
    ...{ name: PRIVATE_CHANNEL, callKind: "private", originator: false, keepAliveMs: 0, scanPriority: 0xff },
    ...{ listen, peers: [listen] },
    keyFile: privateCalls.keyFile ?? settings.keyFile ?? groups.find(({ keyFile }) => keyFile)?.keyFile,
    maxCallType: privateCalls.maxCallType ?? leastUrgent(maxCallType, settings.maxDirectCallType ?? maxCallType),
    maxDirectCallType: undefined,
  } as Parameters<typeof setUpChannel>[0]);
  const media = { ...setup.links["off-network"], to: [] } as LinkOptions;
  if (media.listen) refuseSharedPort(port, media.listen);

  // One list can serve every radio, so the user's own entry is passed over.
  const contacts = privateCalls.contacts.filter((contact) => contact.userId !== userId);
  const twice = contacts.find((one) => contacts.find((other) => other.userId === one.userId) !== one);
  if (twice) throw new InputError(`"contacts" lists ${twice.userId} twice`);
  const sharedPort = groups
    .map(({ groupCalls }) => groupCalls?.link.listen?.floor)
    .find((local) => local?.port === port && isWildcard(local.host));
  const to = contacts.map(({ address }) => onOnePort(address));
  const link = { ...media, to, listen: onOnePort(sharedPort ?? { host: listen.host, port }) };
  return [{ ...setup, links: { "off-network": media }, privateCalls: { ...privateCalls, contacts, link } }];
}
