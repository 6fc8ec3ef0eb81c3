import { execFile, execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { Qemu } from "../../src/lab/board/qemu.js";
import { builtInScenarios } from "../../src/lab/hil/built-in.js";
import { builtFile } from "../../src/modules.js";
import { cliPath, mcptt, scratchFolder } from "../support/cli.js";
import { firmwareImage, firmwareTools, freshFirmware } from "../support/firmware.js";
import { describeWith, tool } from "../support/needs.js";
import { isFullRun } from "../support/seed.js";
import { tsharkFields } from "../support/tshark.js";
import { freePorts } from "../support/udp.js";

const ALL = [...builtInScenarios.keys()];
const LONG = 400_000;

function start(cwd: string, args: string[]) {
  let child: ReturnType<typeof execFile>;
  const done = new Promise<{ status: number | null; stdout: string }>((resolve) => {
    child = execFile(process.execPath, [cliPath, "hil", ...args], { cwd }, (_, stdout, stderr) =>
      resolve({ status: child.exitCode, stdout: stdout + stderr }),
    );
  });
  return { child: child!, done };
}

/**
 * Runs scenarios until each has the verdict that is wanted. A busy machine upsets the timing, so those without it run
 * again, slower. No speed turns a right verdict into a wrong one.
 */
async function expectVerdicts(cwd: string, args: string[], scenarios: string[], wanted = (name) => `pass   ${name}\n`) {
  let output = "";
  for (const slow of [1, 2, 4, 8, 8]) {
    const { status, stdout } = await start(cwd, [...args, `--slow=${slow}`, ...scenarios]).done;
    expect(status, stdout).toBe(/^(FAIL|ERROR)/m.test(stdout) ? 1 : 0);
    scenarios = scenarios.filter((name) => !stdout.includes(wanted(name)));
    output += stdout;
    if (scenarios.length === 0) break;
  }
  expect(scenarios, output).toEqual([]);
}

const RADIO = `'${process.execPath}' '${cliPath}' radio --config "$MCPTT_CONFIG" --microphone none --speaker none`;

async function nodeRadio(more = "") {
  const [radio, rig] = await freePorts(2);
  return [`--device=udp:${radio}`, `--listen=${rig}`, `--start=${RADIO} --listen ${radio} --peer ${rig} ${more}`];
}

describeWith([tool("mkfifo"), tool("sleep")], "a radio over UDP", () => {
  it.runIf(isFullRun)("passes every scenario", { timeout: LONG }, async () =>
    expectVerdicts(scratchFolder(), await nodeRadio(), ALL),
  );

  it("is pressed by commands, on two ports, under its own user ID and SSRC", { timeout: LONG }, async () => {
    const cwd = scratchFolder();
    execFileSync("mkfifo", ["button"], { cwd });
    const [radio, rig] = await freePorts(4).then(([a, b, c, d]) => [`${a}/${b}`, `${c}/${d}`]);
    const userId = "--user-id=sip:ladder-2@example.org";
    const command = `${RADIO} --listen ${radio} --peer ${rig} ${userId} --ssrc 77 <> button`;
    const button = ["--press=echo down > button", "--release=echo up > button"];
    await expectVerdicts(
      cwd,
      [`--device=udp:${radio}`, `--listen=${rig}`, `--start=${command}`, userId, ...button],
      ["queued"],
    );
  });

  it.runIf(isFullRun).each([
    ["talk-time", "--set timers.T206=600000", "Floor Release never came"],
    ["preempted", "--call-type emergency", "Floor Queue Position Info came, in place of Floor Granted"],
  ])("fails %s if it is started with %s", { timeout: LONG }, async (name, fault, failure) => {
    await expectVerdicts(scratchFolder(), await nodeRadio(fault), [name], () => `FAIL   ${name}: ${failure}\n`);
  });

  it("is let go and stopped when the run is interrupted", async () => {
    const cwd = scratchFolder();
    const [radio, rig] = await freePorts(2);
    const button = ["--press=echo down >> log", "--release=echo up >> log"];
    const stub = "--start=trap 'echo stopped >> log; exit' TERM; echo ready; sleep 50 & wait";
    const { child, done } = start(cwd, [`--device=udp:${radio}`, `--listen=${rig}`, stub, ...button, "-", "idle"]);
    child.stdin!.end(
      '{"config":{"userId":"a"}}\n{"t":0,"in":"call-start"}\n{"t":0,"in":"ptt-down"}\n{"t":50000,"in":"end"}',
    );
    await expect.poll(() => readFileSync(join(cwd, "log"), "utf8"), { timeout: 30_000 }).toBe("down\n");
    child.kill("SIGINT");
    expect(await done).toMatchObject({ status: 1, stdout: expect.stringContaining("ERROR  stdin: interrupted") });
    expect(readFileSync(join(cwd, "log"), "utf8")).toBe("down\nup\nstopped\n");
    expect(readFileSync(join(cwd, "mcptt-hil/junit.xml"), "utf8")).toContain('errors="1" skipped="1"');
  });

  it("that does not start is an error, with its complaint", async () => {
    const { status, stdout } = await start(scratchFolder(), [...(await nodeRadio("--priority 999")), "all"]).done;
    expect(stdout).toMatch(/^ERROR {2}idle: --start ended with status 1: .*--priority is 999.*\n0 of 9 passed/);
    expect(status).toBe(1);
  });
});

describeWith([...firmwareTools, tool("tshark")], "the firmware", () => {
  beforeAll(freshFirmware);

  it("passes every scenario on the emulated board, and leaves a capture and a trace", { timeout: LONG }, async () => {
    const cwd = scratchFolder();
    await expectVerdicts(cwd, [], ALL);

    const ports = ["-d", "udp.port==5004,rtp", "-d", "udp.port==5005,rtcp", "-Y", "rtcp"];
    const packets = tsharkFields(join(cwd, "mcptt-hil/denied.pcap"), ["ip.src", "rtcp.app.subtype"], ...ports);
    expect(packets.map((packet) => Object.values(packet).join(" "))).toEqual([
      "192.0.2.2 2",
      "192.0.2.1 0",
      "192.0.2.2 3",
      "192.0.2.2 4",
    ]);
    expect(mcptt(["replay", join(cwd, "mcptt-hil/denying.run.jsonl")]).stdout).toContain("Floor Deny");
  });

  it("passes on the STM32F405, which it knows by the image", { timeout: LONG }, async () => {
    await expectVerdicts(scratchFolder(), [`--image=${await firmwareImage("stm32f405")}`], ["preempted"]);
  });

  it("fails if its button is not connected", async () => {
    const verdict = () => "FAIL   idle: Floor Request never came\n";
    await expectVerdicts(scratchFolder(), ["--press=true", "--release=true"], ["idle"], verdict);
  });

  it("passes on a serial port, one scenario after another", { timeout: LONG }, async () => {
    const qemu = new Qemu(builtFile("firmware.bin"), ["-serial", "pty"]);
    onTestFinished(() => qemu.stop());
    await qemu.execute("cont");
    await qemu.setKey("ctrl", true, false); // QEMU has no pull-up, so the pin starts as pressed.
    const [path] = /\/dev\/pts\/\d+/.exec(await qemu.monitor("info chardev"))!;
    await expectVerdicts(scratchFolder(), [`--device=serial:${path}`], ["preempted", "bounce"]);
  });
});
