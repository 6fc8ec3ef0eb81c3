import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, it, onTestFinished } from "vitest";
import { cliPath, mcptt, scratchFolder } from "../support/cli.js";
import { PATIENT, eventually, openClient } from "./udp.js";

const call = "fireground";

function save(text: string | Buffer) {
  const path = join(scratchFolder(), "server.json");
  writeFileSync(path, text);
  return path;
}

async function launch(config: string | Buffer) {
  const child = spawn(process.execPath, [cliPath, "server", "--listen", "0", "--config", save(config)]);
  const lines: Record<string, unknown>[] = [];
  onTestFinished(() => void child.kill("SIGKILL"));
  createInterface(child.stdout).on("line", (line) => lines.push(JSON.parse(line)));
  const prints = (line: object) => eventually(() => expect(lines).toContainEqual(expect.objectContaining(line)));
  await prints({ event: "ready", protection: null });
  return { child, prints, listen: String(lines.find(({ event }) => event === "ready")?.listen) };
}

describe("mcptt server", () => {
  it("runs the configured calls, takes commands, outlives its input, and stops on a signal", async () => {
    const [one, two] = [await openClient(1), await openClient(2)];
    const { child, prints, listen } = await launch(
      JSON.stringify({ ...PATIENT, calls: [{ call, members: [one.member] }] }),
    );
    const type = (command: object) => child.stdin.write(`${JSON.stringify({ call, ...command })}\n`);
    child.stdin.write("not JSON\n");
    type({ in: "leave", ssrc: 5, id: "a" });
    type({ in: "join", ...two.member, authorised: true, id: 1 });
    await prints({ event: "refused", error: expect.stringContaining("not JSON") });
    await prints({ event: "refused", id: "a", error: 'call "fireground" has no member 5' });
    await prints({ event: "done", id: 1 });

    one.send(listen, "Floor Request");
    await prints({ event: "talker", call, member: 1 });
    type({ in: "revoke", by: 2 });
    type({ in: "status", id: 2 });
    child.stdin.end();
    await prints({ id: 2, status: expect.objectContaining({ state: "pending-revoke", members: [1, 2] }) });
    one.send(listen, "Floor Release");
    await eventually(() => expect(one.types()).toEqual(["Idle", "Granted", "Revoke", "Idle"]));

    child.kill("SIGTERM");
    expect(await once(child, "close")).toEqual([0, null]);
    await prints({ event: "stopped" });
  });

  it("reads a configuration with comments that was saved as UTF-16, and stops with its input open", async () => {
    const { child, prints } = await launch(
      Buffer.from('\ufeff{ // night shift\r\n"calls": [{ "call": "Süd" },] }', "utf16le"),
    );
    await prints({ event: "state", call: "Süd" });
    child.kill("SIGINT");
    expect(await once(child, "close")).toEqual([0, null]);
  });

  it("tells a talker to stop when its output is closed", async () => {
    const [one, two] = [await openClient(1), await openClient(2)];
    const members = [{ ...one.member, implicitRequest: true }, two.member];
    const { child } = await launch(JSON.stringify({ ...PATIENT, calls: [{ call, members }] }));
    child.stdout.destroy();
    child.stdin.write(`${JSON.stringify({ in: "status", call })}\n`);
    await eventually(() => expect(one.types()).toEqual(["Granted", "Revoke"]));
  });

  it("names the file and the key of a wrong setting", () => {
    const path = save('{ "calls": [{ "call": "a", "timers": { "T2": 0 } }] }');
    const { status, stderr } = mcptt(["server", "--config", path]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`${path}: calls[0].timers.T2 is 0`)]);
    expect(mcptt(["server", "--lisen", "0"]).status).toBe(2);
  });
});
