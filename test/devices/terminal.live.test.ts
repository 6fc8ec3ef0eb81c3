import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, it, onTestFinished } from "vitest";
import { describeWith, tool } from "../support/needs.js";

const program = ["--import", "tsx", "test/devices/terminal-user.ts"];

/** Types `keys` once the program listens, leaves its input open, and returns all that it printed. */
async function run(command, args, keys) {
  const child = spawn(command, args, { env: { ...process.env, NODE: process.execPath, SHELL: "/bin/sh" } });
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  child.stdout.on("data", (text) => {
    if (!output.includes("listening") && (output + text).includes("listening")) child.stdin.write(keys);
    output += text;
  });
  const [status] = await once(child, "close");
  return { status, output };
}

it("closing does not wait for a pipe that stays open", async () => {
  expect(await run(process.execPath, program, "quit\n")).toEqual({ status: 0, output: "listening\n" });
});

describeWith([tool("script"), { name: "Linux", present: process.platform === "linux" }], "a real terminal", () => {
  it.each([
    ["closing", "\x03", 0],
    ["process.exit", "c", 3],
    ["SIGTERM", "p", 143],
    ["a SIGTERM that the program handles", " ", 4],
    ["SIGHUP", "a", 129],
    ["an exception", "e", 1],
  ])("is restored after %s", async (_, key, status) => {
    const commands = `stty -g; "$NODE" ${program.join(" ")} 2>/dev/null; echo "status $?"; stty -g`;
    const lines = (await run("script", ["-qc", commands, "/dev/null"], key)).output.trim().split(/\r?\n/);
    expect(lines.slice(-2)).toEqual([`status ${status}`, lines[0]]);
  });
});
