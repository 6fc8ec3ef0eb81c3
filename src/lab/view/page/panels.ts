// The parts of the page that are text: the heading, the names, the legend and the list of findings.

import type { Call, Finding, FindingKind } from "../call.js";
import { byId, element, withSwatch } from "./dom.js";
import { KIND_NAMES, looksOf } from "./looks.js";
import { clock, duration } from "./timeline.js";

const FINDINGS_A_PAGE = 50;

export function fillHeading({ title, summary, notes, span }: Call): void {
  document.title = title;
  byId("title").append(title);
  byId("summary").append(`${summary} · ${clock(span[1] - span[0], 1)} long`);
  byId("notes").append(...notes.map((note) => element("li", note)));
}

export function fillNames({ lanes }: Call, laneHeight: number): void {
  byId("names").style.setProperty("--lane", `${laneHeight}px`);
  for (const { name, facts, inferred } of lanes) {
    const ssrc = facts.find(([label]) => label === "SSRC")?.[1].split(" ")[0];
    const item = element(
      "li",
      element("b", name),
      element("small", inferred ? "states inferred" : ssrc ? `SSRC ${ssrc}` : ""),
    );
    item.title = facts.map((row) => row.join(": ")).join("\n");
    byId("names").append(item);
  }
}

export function fillLegend({ lanes, findings }: Call): void {
  const add = (label: string, colour: string, className: string = ""): void =>
    byId("legend").append(Object.assign(withSwatch(element("li", label), colour), { className }));
  const states = new Set(lanes.flatMap((lane) => lane.states.map(([, , state]) => state)));
  for (const { label, fill } of looksOf(states)) add(label, fill);
  if (lanes.some(({ speech }) => speech.length)) add("speech", "speech", "striped");
  if (lanes.some(({ presses }) => presses.length)) add("PTT held", "press", "thin");
  if (lanes.some(({ marks }) => marks.length)) add("event", "ink", "small");
  if (findings.some(({ kind }) => kind === "lost")) add("message lost", "lost", "cross");
}

export function fillAccess({ access }: Call): void {
  const { target, granted, inTime, median, percentile95, longest, inferred } = access;
  if (granted === 0)
    return byId("access").append(element("h2", "Access time"), element("p", "No request is seen with its grant."));
  const isMet = percentile95 <= target;
  const heading = element("h2", `${inTime} of ${granted} grants within ${target} ms`);
  const figures = `Median ${duration(median)}, 95th percentile ${duration(percentile95)}, longest ${duration(longest)}.`;
  const aim = `3GPP's ${target} ms for 95 % of requests`;
  // Seen from afar, a time can only be too short.
  const verdict = !isMet
    ? `This misses ${aim}.`
    : inferred
      ? `Timed where it was recorded; ${aim} count from the radio.`
      : `This meets ${aim}.`;
  const colour = !isMet ? "slow-access" : inferred ? "faint" : "talking";
  byId("access").append(withSwatch(heading, colour), element("p", `${figures} ${verdict}`));
}

function button(onClick: () => void, ...children: (Node | string)[]): HTMLElement {
  const made = element("button", ...children);
  made.addEventListener("click", onClick);
  return made;
}

/** The findings of the chosen kinds, a page at a time. */
export class FindingList {
  private readonly kinds = new Set<FindingKind>(["double-talk", "slow-access", "malformed"]);
  private listed: Finding[] = [];
  private current = -1;

  constructor(
    private readonly call: Call,
    private readonly jumpTo: (finding: Finding) => void,
  ) {
    for (const [kind, name] of Object.entries(KIND_NAMES) as [FindingKind, string][]) {
      const count = call.findings.filter((finding) => finding.kind === kind).length;
      if (count === 0 && (kind === "malformed" || (kind === "lost" && !call.knowsLosses))) continue;
      const toggle = button(() => {
        if (!this.kinds.delete(kind)) this.kinds.add(kind);
        toggle.ariaPressed = String(this.kinds.has(kind));
        this.filter();
      }, `${name} ${count}`);
      toggle.ariaPressed = String(this.kinds.has(kind));
      byId("kinds").append(withSwatch(toggle, kind));
    }
    this.filter();
  }

  step(by: number): void {
    if (this.listed.length === 0) return;
    const index = Math.max(0, Math.min(this.current + by, this.listed.length - 1));
    this.showPage(index - (index % FINDINGS_A_PAGE));
    this.choose(index);
  }

  private filter(): void {
    this.listed = this.call.findings.filter(({ kind }) => this.kinds.has(kind));
    this.current = -1;
    this.showPage(0);
  }

  private choose(index: number): void {
    this.current = index;
    byId("findings").querySelector("[aria-current]")?.removeAttribute("aria-current");
    byId(`finding-${index}`).ariaCurrent = "true";
    byId(`finding-${index}`).scrollIntoView({ block: "nearest" });
    this.jumpTo(this.listed[index] as Finding);
  }

  private showPage(start: number): void {
    const end = start + FINDINGS_A_PAGE;
    const items = this.listed.slice(start, end).map(({ kind, span, text }, at) => {
      const entry = button(() => this.choose(start + at), element("time", clock(span[0])), element("span", text));
      return Object.assign(withSwatch(entry, kind), { id: `finding-${start + at}` });
    });
    if (start > 0) items.unshift(button(() => this.showPage(start - FINDINGS_A_PAGE), `${start} earlier…`));
    if (end < this.listed.length) items.push(button(() => this.showPage(end), `${this.listed.length - end} later…`));
    if (items.length === 0) items.push(Object.assign(element("p", "Nothing of these kinds."), { className: "none" }));
    byId("findings").replaceChildren(...items.map((item) => element("li", item)));
    byId("findings").scrollTop = 0;
  }
}
