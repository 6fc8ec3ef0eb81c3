import { execFileSync } from "node:child_process";

/** Runs one of Wireshark's tools, and returns what it printed. */
export const wireshark = (command: string, ...args: string[]) =>
  execFileSync(command, args, { encoding: "utf8", maxBuffer: 1 << 28, stdio: ["ignore", "pipe", "pipe"] });

/** One row for each packet of a capture, with tshark's value of each field. */
export function tsharkFields(path: string, fields: string[], ...args: string[]) {
  const printed = wireshark("tshark", "-n", "-r", path, ...args, "-Tfields", ...fields.map((field) => `-e${field}`));
  return printed
    .split("\n")
    .slice(0, -1)
    .map((row) => row.split("\t"));
}
