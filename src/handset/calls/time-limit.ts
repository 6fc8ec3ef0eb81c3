import type { Channel } from "../channels/channel.js";

/** The core's default for TFP5. */
const LONGEST_CALL_MS = 255_000;
const NOTICES_MS = [30_000, 10_000];

/**
 * Warns that a private call is about to end. Each radio ends it by its own TFP5 and sends nothing, so one that went on
 * alone would talk to nobody. Returns what takes the warnings back.
 */
export function warnOfTimeLimit(channel: Channel, limitMs: number = LONGEST_CALL_MS): () => void {
  const { clock } = channel.parts;
  const cancels = NOTICES_MS.filter((notice) => notice < limitMs).map((notice) =>
    clock.at(clock.now() + limitMs - notice, () =>
      channel.alert(`the private call ends in ${notice / 1000} s; to go on, call again`),
    ),
  );
  return () => cancels.forEach((cancel) => cancel());
}
