import { execFileSync, execSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { expect, it, onTestFinished } from "vitest";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";

const root = fileURLToPath(new URL("../..", import.meta.url));

it("the Node example takes the floor over UDP", () => {
  const output = execFileSync(process.execPath, ["docs/examples/node.js"], { cwd: root, timeout: 30_000 });
  expect(String(output)).toBe("engine-1 may talk for 30000 ms\nladder-2 hears sip:engine-1@example.org\n");
});

describeWith([tool("wasm2c"), tool("cc")], "the C example", () => {
  it.each([
    ["today's", "build/mcptt_floor.h"],
    ["the released", "test/released/version-1/abi/mcptt_floor.h"],
  ])("builds with the commands in its first comment and %s header, and takes the floor", (_, header) => {
    const cwd = scratchFolder();
    mkdirSync(join(cwd, "build"));
    symlinkSync(join(root, header), join(cwd, "build/mcptt_floor.h"));
    for (const name of ["build/radio.wasm", "docs"]) symlinkSync(join(root, name), join(cwd, name));
    const commands = readFileSync(join(root, "docs/examples/host.c"), "utf8").match(/(?<=^ \* {3})\S.*/gm)!;
    expect(String(execSync(commands.join(" && "), { cwd })).split("\n")).toEqual([
      "0 ms: send 48 bytes of type 0",
      "40 ms: send 48 bytes of type 0",
      "80 ms: send 48 bytes of type 0",
      "120 ms: send 84 bytes of type 2",
      "120 ms: go ahead for 30000 ms",
      "1120 ms: send 44 bytes of type 4",
      "1120 ms: stop",
      "2120 ms: SSRC 7 talks",
      "",
    ]);
  });
});

describeWith([tool("chromium")], "the browser example", () => {
  it("hands the floor from one radio to the other", async () => {
    const types = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };
    const server = createServer(({ url }, response) => {
      const path = new URL(url!, "http://localhost").pathname;
      response.setHeader("content-type", types[extname(path)]).end(readFileSync(join(root, path)));
    }).listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const browser = await chromium.launch({ executablePath: String(execSync("command -v chromium")).trim() });
    onTestFinished(() => browser.close());

    const page = await browser.newPage();
    const errors: Error[] = [];
    page.on("pageerror", (error) => errors.push(error));
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/docs/examples/browser.html`);
    const states = (...expected: string[]) =>
      expect.poll(() => page.locator("output").allTextContents(), { timeout: 20_000 }).toEqual(expected);

    await states("silence", "silence");
    await page.check("#engine-1");
    await states("has-permission", "has-no-permission");
    await page.uncheck("#engine-1");
    await states("silence", "silence");
    await page.check("#ladder-2");
    await states("has-no-permission", "has-permission");
    expect(errors).toEqual([]);
  });
});
