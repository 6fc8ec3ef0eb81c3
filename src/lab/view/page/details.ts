// What each thing on the timeline says about itself.

import type { Call, Finding, Lane, Message, Row, Span, Target } from "../call.js";
import { element } from "./dom.js";
import { KIND_NAMES } from "./looks.js";
import { clock, duration } from "./timeline.js";

const MOST_RECEIVERS = 12;

export interface Details {
  title: string;
  rows: Row[];
  /** The index of the message, if it is one. */
  message?: number;
}

export const spanRows = ([from, to]: Span): Row[] => [
  ["When", `${clock(from)} to ${clock(to)} (${duration(to - from)})`],
];

export const laneDetails = (lane: Lane, title: string, rows: Row[]): Details => ({
  title: `${lane.name}: ${title}`,
  rows: [...rows, ...lane.facts],
});

export const findingDetails = ({ kind, span, text }: Finding): Details => ({
  title: KIND_NAMES[kind],
  rows: [["What", text], ...(span[1] > span[0] ? spanRows(span) : [["When", clock(span[0])] as Row])],
});

export function messageDetails({ lanes, messages, contents, routes }: Call, index: number): Details {
  const [time, from, content, route, packet] = messages[index] as Message;
  const targets = routes[route] ?? [];
  const receivers = (label: string, chosen: Target[]): Row[] => {
    const names = chosen
      .slice(0, MOST_RECEIVERS)
      .map(([lane, fate]) => `${lanes[lane]?.name}${typeof fate === "number" ? ` (${duration(fate)})` : ""}`);
    const others = chosen.length > MOST_RECEIVERS ? ` and ${chosen.length - MOST_RECEIVERS} more` : "";
    return names.length ? [[label, names.join(", ") + others]] : [];
  };
  return {
    title: `${contents[content]?.title} from ${lanes[from]?.name}`,
    message: index,
    rows: [
      ["When", clock(time) + (packet === undefined ? "" : `, packet ${packet}`)],
      ...receivers(
        "Reached",
        targets.filter(([, fate]) => typeof fate === "number"),
      ),
      ...receivers(
        "Sent to",
        targets.filter(([, fate]) => fate === "unknown"),
      ),
      ...receivers(
        "Lost to",
        targets.filter(([, fate]) => fate === "lost"),
      ),
      ...(contents[content]?.rows ?? []),
    ],
  };
}

export function showDetails(target: HTMLElement, details: Details | undefined): void {
  const cells = details?.rows.flatMap(([label, value]) => [element("dt", label), element("dd", value)]) ?? [];
  target.replaceChildren(...(details ? [element("h2", details.title), element("dl", ...cells)] : []));
}
