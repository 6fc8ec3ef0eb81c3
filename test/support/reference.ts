import { readFileSync, readdirSync } from "node:fs";
import { referencePath } from "./needs.js";

export const parseJsonLines = (text: string) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

export const referenceLines = (path: string) => parseJsonLines(readFileSync(referencePath(path), "utf8"));

/** What single radios heard and did on NIST's ns-3 MCPTT model. */
export function referenceTraces() {
  return readdirSync(referencePath("traces")).map((name) => {
    const [{ config }, ...lines] = referenceLines(`traces/${name}`);
    return { name, config, inputs: lines.filter((line) => line.in), outputs: lines.filter((line) => line.out) };
  });
}

/** What the reference traces can be compared on: that model omits other fields, and counts positions from 0. */
export function comparable(outputs) {
  return outputs.flatMap(({ t, out, state, message }) => {
    if (out === "state") return [`${t} ${state}`];
    if (out !== "message") return [];
    return [`${t} ${message.type} ${message.queuedUserId ?? message.userId} ${message.rejectCause ?? ""}`];
  });
}
