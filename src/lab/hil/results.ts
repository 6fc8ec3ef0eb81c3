// Leaves runs on disk: JUnit XML for all, and a capture and a trace for each.

import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { jsonLine, printable } from "../../core/printable.js";
import { makeFolder, systemFault } from "../../input/files.js";
import { guardOutput, makeRoomFor } from "../../input/outputs.js";
import { pcapHeader, pcapRecord } from "../capture/pcap-writer.js";
import type { Run } from "./run.js";

/** Without a run, the scenario was skipped. */
export interface Result {
  name: string;
  run?: Run;
}

/** XML 1.0 has no way to write most controls, U+FFFE, U+FFFF or half a surrogate pair. */
function xml(text: string): string {
  return printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);

function verdict(run: Run | undefined): string {
  if (!run) return "<skipped/>";
  const table = run.table.map(xml).join("\n");
  if (run.failure) return `<failure message="${xml(run.failure)}">${table}</failure>`;
  return run.error ? `<error message="${xml(run.error)}">${table}</error>` : `<system-out>${table}</system-out>`;
}

export function junit(device: string, results: Result[]): string {
  const count = (holds: (run?: Run) => unknown): number => results.filter(({ run }) => holds(run)).length;
  const totals = [
    `tests="${results.length}"`,
    `failures="${count((run) => run?.failure)}"`,
    `errors="${count((run) => run?.error)}"`,
    `skipped="${count((run) => !run)}"`,
    `time="${seconds(results.reduce((sum, { run }) => sum + (run?.milliseconds ?? 0), 0))}"`,
  ].join(" ");
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    "<testsuites>",
    `  <testsuite name="mcptt hil on ${xml(device)}" ${totals}>`,
    ...results.flatMap(({ name, run }) => [
      `    <testcase classname="mcptt.hil" name="${xml(name)}" time="${seconds(run?.milliseconds ?? 0)}">`,
      `      ${verdict(run)}`,
      "    </testcase>",
    ]),
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}

async function write(folder: string, files: Record<string, string | Buffer>): Promise<void> {
  try {
    makeFolder(folder);
    for (const [name, content] of Object.entries(files)) await writeFile(join(folder, name), content);
  } catch (error) {
    throw systemFault(`write to ${folder}`, error);
  }
}

/** Refuses to overwrite an input, and sets aside any recordings that are not a run's own. Returns what it moved. */
export function makeRoomForRuns(folder: string, names: string[], inputs: string[]): string[] {
  const files = names.map((name) => [join(folder, `${name}.pcap`), join(folder, `${name}.run.jsonl`)] as const);
  guardOutput(join(folder, "junit.xml"), "xml", inputs);
  for (const [capture, trace] of files) {
    guardOutput(capture, "capture", inputs);
    guardOutput(trace, "trace", inputs);
  }
  return files.flatMap((paths) => makeRoomFor(paths));
}

export function writeJunit(folder: string, device: string, results: Result[]): Promise<void> {
  return write(folder, { "junit.xml": junit(device, results) });
}

export function writeRun(folder: string, name: string, { datagrams, trace }: Run): Promise<void> {
  return write(folder, {
    [`${name}.pcap`]: Buffer.concat([pcapHeader(), ...datagrams.map(pcapRecord)]),
    [`${name}.run.jsonl`]: trace.map((line) => `${jsonLine(line)}\n`).join(""),
  });
}
