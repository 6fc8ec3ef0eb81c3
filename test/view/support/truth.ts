// Compares a page with the simulated call that it was recorded from.

import { joined } from "../../../src/lab/view/spans.js";
import { DURATION } from "./sides.js";

/** How far a page's times may be off: a sign is believed for 250 ms, and packets take up to 35 ms each way. */
const BLUR_MS = 320;
/** One finding of double talk spans pauses up to this long. */
const PAUSE_MS = 1000;

const inState = ({ trace }, wanted: string) =>
  trace
    .filter(({ out }) => out === "state")
    .flatMap(({ t, state }, at, all) => (state === wanted ? [[t, all[at + 1]?.t ?? DURATION]] : []));
const covers = (spans, [from, to], blur = BLUR_MS) =>
  joined(spans, blur).some(([start, end]) => start - blur <= from && to <= end + blur);
const overlaps = (ones, others) =>
  ones.flatMap(([a, b]) => others.map(([c, d]) => [Math.max(a, c), Math.min(b, d)])).filter(([from, to]) => to > from);

/** All that `page` says and the call did not do, and the speech in `heard` that it has no turn for. */
export function untruths(page, { radios, granted }, heard) {
  const faults = [];
  const radioOf = page.lanes.map(({ name }) => radios.findIndex(({ aliases }) => aliases.includes(name)));
  const permitted = radios.map((radio) => inState(radio, "has-permission"));
  const shown = radios.map(() => []);
  page.lanes.forEach(({ name, states }, lane) => {
    const radio = radioOf[lane];
    if (name === "server") return;
    if (radio < 0 || radioOf.indexOf(radio) !== lane) return faults.push(`a lane too many: ${name}`);
    shown[radio] = states.filter(([, , state]) => state === "has-permission");
    for (const turn of shown[radio])
      if (!covers([...permitted[radio], ...(granted[radio] ?? [])], turn))
        faults.push(`${name} did not talk at ${turn}`);
  });
  // One packet cannot be told from other traffic.
  const isAlone = (packet) => !heard.some((other) => other !== packet && other.talker === packet.talker);
  const missed = heard.find(
    (packet) => !covers(shown[packet.talker], [packet.time, packet.time], 100) && !isAlone(packet),
  );
  if (missed) faults.push(`r${missed.talker} has no turn at ${missed.time}`);
  for (const { kind, lanes, span, text } of page.findings) {
    const [one, other] = lanes.map((lane) => radioOf[lane]);
    if (kind === "double-talk" && !covers(joined(overlaps(permitted[one], permitted[other]), PAUSE_MS), span))
      faults.push(`${text} at ${span}`);
    // A server goes on waiting for a radio that gave up, if its release is lost.
    if (kind === "slow-access" && !covers(inState(radios[one], "pending-request"), [span[0], span[0] + 300], 100))
      faults.push(`${text} at ${span}`);
    if (kind === "malformed") faults.push(text);
  }
  // Two voices that were both heard for a while must be a finding.
  const voices = radios.map((_, radio) =>
    joined(
      heard.filter(({ talker }) => talker === radio).map(({ time }) => [time, time]),
      100,
    ),
  );
  const found = page.findings.filter(({ kind }) => kind === "double-talk").map(({ span }) => span);
  for (const span of voices.flatMap((voice, radio) => overlaps(voice, voices.slice(radio + 1).flat())))
    if (span[1] - span[0] > BLUR_MS && !covers(found, span)) faults.push(`no double talk at ${span}`);
  return faults;
}
