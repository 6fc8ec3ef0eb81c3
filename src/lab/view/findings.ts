// What went wrong in a call.

import type { Finding, Lane, Span, Traffic } from "./call.js";
import { FRAME_MS, joined, totalLength } from "./spans.js";

/** Pauses in speech up to this long do not make two findings of one double talk. */
const PAUSE_MS = 1000;
/** A radio without a trace is seen late, by a delay that is not known. */
const UNSEEN_DELAY_MS = 100;

export interface Turn {
  lane: number;
  span: Span;
}

const OUTCOMES: Record<string, string> = {
  "has-permission": "for the floor",
  queued: "for a place in the queue",
};

const duration = ([from, to]: Span): string =>
  to - from < 1000 ? `${Math.round(to - from)} ms` : `${((to - from) / 1000).toFixed(1)} s`;
const names = (lanes: Lane[], indexes: number[]): string =>
  new Intl.ListFormat("en-GB").format(indexes.map((index) => lanes[index]?.name ?? ""));

/** A trace tells when a radio may talk. Elsewhere speech, if any was recorded, is better evidence than a guessed state. */
function talking({ inferred, speech, states }: Lane, knowsSpeech: boolean): Span[] {
  if (inferred && knowsSpeech) return speech;
  return states.flatMap(([from, to, state]): Span[] => (state === "has-permission" ? [[from, to]] : []));
}

/** Two radios of one call talk at once, for longer than the one frame that a change of talker may overlap. */
export function doubleTalk(lanes: Lane[], inSameCall: (one: Turn, other: Turn) => boolean): Finding[] {
  const knowsSpeech = lanes.some(({ speech }) => speech.length > 0);
  const turns = lanes.flatMap((lane, index) => talking(lane, knowsSpeech).map((span) => ({ lane: index, span })));
  const overlaps = new Map<number, Span[]>();
  let open: typeof turns = [];
  for (const turn of turns.sort((a, b) => a.span[0] - b.span[0])) {
    open = open.filter(({ span }) => span[1] > turn.span[0]);
    for (const earlier of open) {
      const { lane, span } = earlier;
      const overlap: Span = [turn.span[0], Math.min(span[1], turn.span[1])];
      const slack = lanes[lane]?.inferred || lanes[turn.lane]?.inferred ? UNSEEN_DELAY_MS : FRAME_MS;
      if (overlap[1] - overlap[0] <= slack || !inSameCall(earlier, turn)) continue;
      const pair = Math.min(lane, turn.lane) * lanes.length + Math.max(lane, turn.lane);
      if (!overlaps.get(pair)?.push(overlap)) overlaps.set(pair, [overlap]);
    }
    open.push(turn);
  }
  return [...overlaps].flatMap(([pair, spans]) => {
    const both = [Math.floor(pair / lanes.length), pair % lanes.length];
    return joined(spans, PAUSE_MS).map((span): Finding => {
      const parts = joined(
        spans.filter(([from]) => from >= span[0] && from <= span[1]),
        0,
      );
      const text = `${names(lanes, both)} talk at once for ${duration([0, totalLength(parts)])}`;
      return { kind: "double-talk", span, lanes: both, text };
    });
  });
}

/** A request waits longer than `limit` for any answer. Time in a queue is not counted: the user has been told. */
export function slowAccess(lanes: Lane[], limit: number): Finding[] {
  return lanes.flatMap(({ name, states, inferred }, lane) =>
    states.flatMap(([from, to, state], index): Finding[] => {
      if (state !== "pending-request" || to - from <= limit) return [];
      const outcome =
        OUTCOMES[states[index + 1]?.[2] ?? ""] ?? (inferred ? "for an answer" : "and does not get the floor");
      const text = `${name} waits ${duration([from, to])} ${outcome}`;
      return [{ kind: "slow-access", span: [from, to], lanes: [lane], text }];
    }),
  );
}

/** Up to this many losses on a link are listed one by one, even if nothing else crossed it. */
const MOST_LISTED = 12;

interface Link {
  from: number;
  to: number;
  lost: number;
  since: number;
  wasHeard: boolean;
}

/** The links that lost many messages, and carried none. */
function deadLinks({ messages, routes }: Traffic): Link[] {
  const links = new Map<string, Link>();
  for (const [time, from, , route] of messages) {
    for (const [to, fate] of routes[route] ?? []) {
      if (fate === "unknown") continue;
      const link = links.get(`${from} ${to}`) ?? { from, to, lost: 0, since: time, wasHeard: false };
      links.set(`${from} ${to}`, link);
      if (fate === "lost") link.lost++;
      else link.wasHeard = true;
    }
  }
  return [...links.values()].filter(({ lost, wasHeard }) => lost > MOST_LISTED && !wasHeard);
}

/** A radio that is out of another's range all the time is one finding, which must not bury the real losses. */
export function losses(lanes: Lane[], traffic: Traffic): Finding[] {
  const { messages, contents, routes } = traffic;
  const dead = deadLinks(traffic);
  const isDead = new Set(dead.map(({ from, to }) => `${from} ${to}`));
  const outOfRange = dead.map(({ from, to, lost, since }): Finding => {
    const text = `None of the ${lost} messages from ${lanes[from]?.name} reaches ${lanes[to]?.name}`;
    return { kind: "lost", span: [since, since], lanes: [to], text };
  });
  const single = messages.flatMap(([time, from, content, route], message): Finding[] => {
    const missed = (routes[route] ?? [])
      .filter(([lane, fate]) => fate === "lost" && !isDead.has(`${from} ${lane}`))
      .map(([lane]) => lane);
    if (missed.length === 0) return [];
    const whom = missed.length > 3 ? `${missed.length} radios` : names(lanes, missed);
    const text = `${contents[content]?.title} from ${lanes[from]?.name} does not reach ${whom}`;
    return [{ kind: "lost", span: [time, time], lanes: missed, text, message }];
  });
  return [...outOfRange, ...single];
}
