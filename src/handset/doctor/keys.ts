import { isExposed } from "../../media/keys/file.js";
import { KINDS, nameOf, standingOf, timeInWords } from "../../media/keys/key.js";
import { type HeldKey, Keyring } from "../../media/keys/keyring.js";
import { Vault } from "../../media/keys/vault.js";
import { ChannelKeys, type KeySetup } from "../channels/keys.js";
import { describeProtection } from "../display/wording.js";
import type { ChannelSetup } from "../settings/channel-setup.js";
import { type Verdict, failed, ok, warning } from "./finding.js";

export type KeyedChannel = KeySetup & Pick<ChannelSetup, "keyFile">;

const NOTICE_MS = 7 * 24 * 3_600_000;

function doubtsAbout(key: HeldKey, all: HeldKey[]): string[] {
  const { kind, id, expiry = 0, user, groups } = key;
  const now = Date.now();
  const isHeir = (other: HeldKey): boolean =>
    other.kind === kind &&
    other.user === user &&
    `${other.groups}` === `${groups}` &&
    standingOf(other, 1000 * expiry) === "in force";
  const endsSoon = standingOf(key, now) === "in force" && standingOf(key, now + NOTICE_MS) === "expired";
  return [
    ...(endsSoon && !all.some(isHeir)
      ? [`the ${nameOf(key)} expires at ${timeInWords(expiry)}, and no key follows it`]
      : []),
    ...(id >>> 28 === KINDS[kind].tag
      ? []
      : [`the ID of the ${nameOf(key)} should start with ${KINDS[kind].tag}, so check its section`]),
  ];
}

/** Each contact may have a PCK of its own. */
function checkContacts(keys: ChannelKeys, contacts: { userId: string }[]): Verdict {
  const lacking = contacts.flatMap(({ userId }) => {
    keys.occasion = () => ({ groupId: userId });
    return keys.fault("off-network") ? [userId] : [];
  });
  if (lacking.length === 0) return ok("there is a key for each contact");
  return failed(`no PCK is in force for ${lacking.join(", ")}; add one with "mcptt key new pck FILE"`);
}

export async function checkKeys(channel: KeyedChannel): Promise<Verdict> {
  const { keyFile, bearer, preEstablished } = channel;
  const keys = new ChannelKeys(await Keyring.open(new Vault(), keyFile), channel);
  if (channel.privateCalls && keys.protectsDirectSpeech) return checkContacts(keys, channel.privateCalls.contacts);
  keys.occasion = () => ({ awaitsCall: preEstablished });
  const { description, bearerFault, ring } = keys;
  if (description === null && keyFile === undefined)
    return warning(`${describeProtection(null)}, made by "mcptt key new gmk FILE"`);
  if (description === null)
    return warning("UNPROTECTED: the key file has no key for this channel, or its settings turn protection off");
  const fault = keys.modes.map((mode) => keys.fault(mode)).find(Boolean);
  if (fault) return failed(`the radio cannot talk, because ${fault}; check the clock, or get a new key`);
  const { all } = ring;
  const doubts = [
    ...(description.includes("UNPROTECTED") ? ["what is unprotected can be forged"] : []),
    ...(bearer && bearerFault ? [`the bearer cannot be heard, because ${bearerFault}`] : []),
    ...all.flatMap((key) => doubtsAbout(key, all)),
    ...(keyFile !== undefined && isExposed(keyFile) ? ['other users can read the file, so "chmod 600" it'] : []),
  ];
  return (doubts.length > 0 ? warning : ok)([description, ...doubts].join("; "));
}
