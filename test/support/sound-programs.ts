import { readFileSync } from "node:fs";

/** The process IDs of the arecord and aplay that `parent` has started. Never 0, which would signal a whole group. */
export const soundPrograms = (parent = process.pid) =>
  readFileSync(`/proc/${parent}/task/${parent}/children`, "utf8")
    .split(" ")
    .filter(Boolean)
    .map(Number)
    .filter((pid) => /^a(play|record)/.test(readFileSync(`/proc/${pid}/comm`, "utf8")));
