import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, it, onTestFinished } from "vitest";
import { cliPath, scratchFolder } from "../support/cli.js";
import { eventually } from "./udp.js";

it("mcptt server warns of a mistyped fmtp in its settings and in a command, and carries on", async () => {
  const member = (ssrc: number, fmtp: string) => ({
    ssrc,
    userId: `sip:${ssrc}@fire.example`,
    learnAddress: true,
    fmtp,
  });
  const members = [member(1, "mc_queing"), member(2, "mc_prority=5"), member(3, "mc_prority=7")];
  const path = join(scratchFolder(), "server.json");
  writeFileSync(path, JSON.stringify({ calls: [{ call: "a", members }] }));
  const child = spawn(process.execPath, [cliPath, "server", "--listen", "0", "--config", path]);
  onTestFinished(() => void child.kill("SIGKILL"));
  const events: { event: string; message?: string }[] = [];
  const errors: string[] = [];
  createInterface(child.stdout).on("line", (line) => events.push(JSON.parse(line)));
  createInterface(child.stderr).on("line", (line) => errors.push(line));
  child.stdin.write(`${JSON.stringify({ in: "join", call: "a", ...member(4, "colour=red") })}\n`);

  const warnings = [
    'calls[0].members[1] and 1 more: unknown fmtp parameter "mc_prority" is ignored; did you mean "mc_priority"?',
    'unknown fmtp parameter "colour" is ignored',
  ];
  await eventually(() => expect(events.at(-1)).toEqual({ event: "done" }));
  expect(events.filter(({ event }) => event === "warning").map(({ message }) => message)).toEqual(warnings);
  await eventually(() => expect(errors).toEqual(warnings.map((warning) => `mcptt server: ${warning}`)));
});
