import { createHash } from "node:crypto";
import { renameSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { ChannelKeys } from "../../src/handset/channels/keys.js";
import { KINDS, type KeyKind, type OperatorKey } from "../../src/media/keys/key.js";
import { Keyring } from "../../src/media/keys/keyring.js";
import { formatSection } from "../../src/media/keys/sections.js";
import { Vault } from "../../src/media/keys/vault.js";
import { scratchFolder } from "../support/cli.js";

/** Key number `n` of a kind is the same in every test. */
export function key(kind: KeyKind, n = 1, terms: Partial<OperatorKey> = {}): OperatorKey {
  const bytes = Uint8Array.from(createHash("sha256").update(`${kind} ${n}`).digest());
  return {
    kind,
    id: KINDS[kind].tag * 2 ** 28 + 0xabc000 + n,
    key: bytes.slice(0, 16),
    rand: bytes.slice(16),
    ...terms,
  };
}

export const user = (name: string) => `sip:${name}@example`;
export const inSeconds = (seconds: number) => Math.floor(Date.now() / 1000) + seconds;
export const textOf = (keys: OperatorKey[]) =>
  keys.map((each) => formatSection(each) + (each.revoked ? "revoked = yes\n" : "")).join("\n");

/** As an editor does it, `ageMs` ago. */
export function save(path: string, content: OperatorKey[] | string, ageMs = 1000) {
  writeFileSync(`${path}~`, typeof content === "string" ? content : textOf(content), { mode: 0o600 });
  const time = new Date(Date.now() - ageMs);
  utimesSync(`${path}~`, time, time);
  renameSync(`${path}~`, path);
  return path;
}

export const fileOf = (content: OperatorKey[] | string) => save(join(scratchFolder(), "radio.keys"), content);

export function useScratchState() {
  vi.stubEnv("STATE_DIRECTORY", scratchFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
}

/** The keys' two clocks follow `clock.now`, until the test ends. */
export function followClock<Clock extends { now: number }>(clock: Clock) {
  const [date, steady] = [Date.now, performance.now];
  const origin = Date.UTC(2031, 4, 1);
  Date.now = () => origin + clock.now;
  performance.now = () => clock.now;
  onTestFinished(() => void ([Date.now, performance.now] = [date, steady]));
  return clock;
}

/** The keys of one run of a radio. `keys` may be the path of a file. */
export async function holder(
  name: string,
  keys: OperatorKey[] | string,
  { stateFolder = scratchFolder(), ...keying }: Record<string, unknown> = {},
) {
  const vault = new Vault(stateFolder as string);
  const ring = await (typeof keys === "string" ? Keyring.open(vault, keys) : Keyring.open(vault, undefined, keys));
  const channel = new ChannelKeys(ring, {
    keying: { userId: user(name), isPrivate: false, isOriginator: false, ...keying },
    links: { "on-network": { kind: "server", to: [] } },
  });
  const open = (datagram: Uint8Array, talkers: string[] = []) => channel.unprotect("on-network", datagram, talkers);
  return Object.assign(channel, {
    seal: (datagram: Uint8Array) => Buffer.from(channel.protect("on-network", datagram)!),
    open,
    verdict(datagram: Uint8Array, talkers?: string[]) {
      const result = open(datagram, talkers);
      return typeof result === "string" ? result : "accepted";
    },
  });
}
