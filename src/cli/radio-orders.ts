// The commands of `mcptt radio` that the handset may refuse, or that have words after them.

import { InputError } from "../core/errors.js";
import type { Handset } from "../handset/api.js";
import type { TerminalOrder } from "../handset/controls/terminal.js";

function locate(handset: Handset, words: string[]): void {
  if (words.length === 0) return handset.setLocation();
  const [latitude = NaN, longitude = NaN] = words.map(Number);
  if (words.length !== 2) throw new InputError('"location" takes a latitude and a longitude, such as 52.2 0.12');
  handset.setLocation({ latitude, longitude });
}

/** Throws an InputError if the handset refuses. */
export function obeyOrder(handset: Handset, order: TerminalOrder, words: string[]): void {
  if (order === "location") return locate(handset, words);
  if (order === "clear-queue") return handset.cancelQueued(words.length > 0 ? words : undefined);
  if (order === "call") {
    if (words.length !== 1) throw new InputError('"call" takes one user, such as sip:ladder-2@fire.example');
    return handset.call(words.join());
  }
  if (words.length > 0) throw new InputError(`"${order}" takes nothing after it`);
  const plain: Record<typeof order, () => void> = {
    pause: () => handset.setPaused(true),
    resume: () => handset.setPaused(false),
    ambient: () => handset.setAmbient(true),
    "ambient-end": () => handset.setAmbient(false),
    answer: () => handset.answer(),
    reject: () => handset.reject(),
    "hang-up": () => handset.hangUp(),
    broadcast: () => handset.broadcast(),
    "cancel-alert": () => handset.cancelAlert(),
  };
  plain[order]();
}
