// Makes the page of an hour-long simulated call, and opens it in Chromium.

import { execSync } from "node:child_process";
import { chromium } from "playwright-core";
import { checkScenario } from "../../src/lab/sim/index.js";
import { assemble } from "../../src/lab/view/assemble.js";
import { renderPage } from "../../src/lab/view/html.js";
import { simulationSubject } from "../../src/lab/view/sources.js";
import { loadCallsCore, loadRadioCore } from "../../src/modules.js";
import type { Figure } from "./benchmark.js";

const BUSY_HOUR = {
  version: 1,
  duration: 3_600_000,
  channel: { delay: 10, jitter: 20, loss: 0.1 },
  radios: [{ name: "engine", count: 10 }],
  events: [{ at: 0, do: "ptt-down", radios: "all", hold: 3000, spread: 35_000, every: 40_000 }],
};

export async function measure(): Promise<Figure[]> {
  const cores = { floor: await loadRadioCore(), calls: await loadCallsCore() };
  const { recording, ...heading } = simulationSubject(cores, checkScenario(BUSY_HOUR, ""), "hour");
  const call = assemble(recording, heading);
  const html = await renderPage(call);
  const browser = await chromium.launch({ executablePath: String(execSync("command -v chromium")).trim() });
  try {
    const page = await browser.newPage();
    const started = performance.now();
    await page.setContent(html);
    await page.waitForSelector("[data-shows]");
    return [
      { name: "Messages in an hour of 10 radios with 10 % loss", value: call.messages.length, unit: "" },
      { name: "Size of its page", value: Buffer.byteLength(html) / 1e6, unit: "MB" },
      { name: "Time until it is drawn", value: performance.now() - started, unit: "ms" },
    ];
  } finally {
    await browser.close();
  }
}
