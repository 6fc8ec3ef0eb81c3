import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import manifest from "../../package.json";
import { mcptt, scratchFolder } from "../support/cli.js";

it("tells its version", () => {
  expect(mcptt(["--version"])).toMatchObject({ status: 0, stdout: `${manifest.version}\n` });
});

it("takes help as a command", () => {
  expect(mcptt(["help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("Usage: mcptt COMMAND") });
  expect(mcptt(["help", "replay"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Usage: mcptt replay"),
  });
});

it("a radio that fails to start leaves the last run's recordings", async () => {
  const taken = createSocket("udp4").bind(0, "127.0.0.1");
  onTestFinished(() => void taken.close());
  await once(taken, "listening");
  const folder = scratchFolder();
  const files = ["trace", "capture", "speaker"].map((flag) => [`--${flag}`, join(folder, `${flag}.wav`)]);
  for (const [, path] of files) writeFileSync(path, "the last run");

  const port = String(taken.address().port);
  const flags = ["--user-id", "sip:a@example.org", "--listen", port, "--peer", port, "--microphone", "none"];
  expect(mcptt(["radio", ...flags, ...files.flat()], "")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(port),
  });
  expect(files.map(([, path]) => readFileSync(path, "utf8"))).toEqual(Array(3).fill("the last run"));
});
