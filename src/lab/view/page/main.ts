// The page's script. It is bundled by itself into build/view-page.js, so it imports only types from outside its folder.

import type { Call } from "../call.js";
import { Chart } from "./chart.js";
import { bindControls } from "./controls.js";
import { byId } from "./dom.js";
import { FindingList, fillHeading, fillAccess, fillLegend, fillNames } from "./panels.js";
import { fillTurns } from "./player.js";

const call = JSON.parse(byId("call").textContent) as Call;
const chart = new Chart(call);

fillHeading(call);
fillNames(call, chart.laneHeight);
fillLegend(call);
fillAccess(call);
fillTurns(call, chart);
bindControls(chart, new FindingList(call, (finding) => chart.jumpTo(finding)));

// An address that ends in #12.5-20 opens at those seconds.
const [, from, to] = /^#([\d.]+)-([\d.]+)$/.exec(location.hash)?.map(Number) ?? [];
if (from !== undefined && to !== undefined && to > from) chart.view.show(from * 1000, to * 1000);

new ResizeObserver(() => chart.redraw()).observe(byId("top"));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => chart.redraw());
