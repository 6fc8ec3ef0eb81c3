import type { Span } from "./call.js";

export const FRAME_MS = 20;
/** Longer than the 160 ms between AMR-WB's silence frames. */
const SPEECH_GAP_MS = 200;

/** Adds an RTP packet to the stretches of speech. They need `joined` afterwards if packets come out of order. */
export function addPacket(speech: Span[], time: number): void {
  const last = speech.at(-1);
  if (last && time >= last[0] && time <= last[1] + SPEECH_GAP_MS) last[1] = Math.max(last[1], time + FRAME_MS);
  else speech.push([time, time + FRAME_MS]);
}

/** In order, with those that are at most `gap` apart made one. */
export function joined(spans: Span[], gap: number = SPEECH_GAP_MS): Span[] {
  const result: Span[] = [];
  for (const [from, to] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = result.at(-1);
    if (last && from <= last[1] + gap) last[1] = Math.max(last[1], to);
    else result.push([from, to]);
  }
  return result;
}

export const shifted = (spans: Span[], by: number): Span[] => spans.map(([from, to]) => [from + by, to + by]);
export const totalLength = (spans: Span[]): number => spans.reduce((sum, [from, to]) => sum + to - from, 0);

/** Adds `value` to the list that `key` has. */
export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/** The index of the first item at or after `time`, in a list that is in order of time. */
export function indexAt(items: { time: number }[], time: number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((items[middle]?.time ?? Infinity) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}
