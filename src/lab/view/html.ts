import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { printable } from "../../core/printable.js";
import { builtFile } from "../../modules.js";
import type { Call } from "./call.js";
import { STYLE } from "./style.js";

const allow = (source: string): string => `'sha256-${createHash("sha256").update(source).digest("base64")}'`;

/** Times to the microsecond; text with no character that reorders a line, and none that could end the element. */
function embed(call: Call): string {
  const tidy = (_: string, value: unknown): unknown =>
    typeof value === "string" ? printable(value) : typeof value === "number" ? Number(value.toFixed(3)) : value;
  return JSON.stringify(call, tidy).replaceAll("<", "\\u003c");
}

/** One page that needs nothing else. The call is in it only as data, which its script shows only as text. */
export async function renderPage(call: Call): Promise<string> {
  const script = await readFile(builtFile("view-page.js"), "utf8");
  const policy = [
    "default-src 'none'",
    `script-src ${allow(script)}`,
    `style-src ${allow(STYLE)}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>A call</title>
<style>${STYLE}</style>
<header>
  <div><h1 id="title"></h1><p id="summary"></p></div>
  <nav aria-label="Zoom">
    <button id="zoom-out" aria-label="Zoom out">−</button>
    <button id="zoom-in" aria-label="Zoom in">+</button>
    <button id="fit">Whole call</button>
  </nav>
</header>
<noscript>This page draws the call with JavaScript.</noscript>
<ul id="notes"></ul>
<main>
  <section id="chart">
    <div class="row" id="top"><small><span id="crowded" hidden>Zoom in to see the messages</span></small><div><canvas id="overview" aria-hidden="true"></canvas><canvas id="axis" aria-hidden="true"></canvas></div></div>
    <div class="row">
      <ol id="names"></ol>
      <canvas id="lanes" tabindex="0" role="application" aria-label="The call's timeline" aria-describedby="keys"></canvas>
    </div>
  </section>
  <ul id="legend"></ul>
</main>
<aside>
  <section><div id="kinds" role="group" aria-label="Kinds of finding"></div><ol id="findings"></ol></section>
  <section><div id="access"></div><ol id="turns" aria-label="Turns to play"></ol></section>
  <section>
    <div id="details" aria-live="polite"></div>
    <p id="keys">Point at anything for its details, and click to keep them here. Drag to pan, and scroll to zoom.
      <kbd>←</kbd> <kbd>→</kbd> step through the messages, or pan with <kbd>Shift</kbd>;
      <kbd>+</kbd> <kbd>−</kbd> <kbd>0</kbd> zoom; <kbd>N</kbd> <kbd>P</kbd> step through the findings.</p>
  </section>
</aside>
<div id="tip" role="tooltip" hidden></div>
<script type="application/json" id="call">${embed(call)}</script>
<script type="module">${script}</script>
</html>
`;
}
