import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import { microphoneSettings, openMicrophone, openSpeaker, soundSettings } from "../../src/handset/devices/index.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { soundPrograms } from "../support/sound-programs.js";

const frameOf = (number) => Int16Array.from({ length: 320 }, (_, index) => (number * 320 + index) * 7 + 1);
const framesTo = (count) => Array.from({ length: count }, (_, number) => frameOf(number));
const bytesOf = (frames) => Buffer.concat(frames.map((frame) => new Uint8Array(frame.buffer)));
const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 5 });

async function microphone(settings, isWanted = true) {
  const [frames, failures] = [[], []];
  const listener = { frame: (samples) => frames.push(samples), fail: (error) => failures.push(error.message) };
  const device = await openMicrophone(microphoneSettings({ stallMs: 10_000, ...settings }, ""), listener);
  onTestFinished(() => device.close());
  if (isWanted) device.want(true);
  return { device, frames, failures };
}

async function speaker(settings) {
  const failures = [];
  const listener = { fail: (error) => failures.push(error.message) };
  const device = await openSpeaker(soundSettings({ stallMs: 10_000, ...settings }, ""), listener);
  onTestFinished(() => device.close());
  return { device, failures };
}

describeWith([tool("aplay"), tool("arecord")], "ALSA", () => {
  afterEach(() => void vi.unstubAllEnvs());

  it("plays every sample to a file device, and drains it on closing", async () => {
    const file = join(scratchFolder(), "played.raw");
    const { device, failures } = await speaker({ device: `file:FILE=${file},FORMAT=raw` });
    for (const frame of framesTo(12)) await until(() => device.play(frame));
    await device.close();
    expect(readFileSync(file).subarray(0, 13 * 640)).toEqual(bytesOf([new Int16Array(320), ...framesTo(12)]));
    expect([failures, device.play(frameOf(0))]).toEqual([[], false]);
  });

  it("records every sample from a file device", async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "said.raw"), bytesOf(framesTo(1000)));
    const pcm = `pcm.said { type file; slave.pcm { type null }; file "/dev/null"; infile "${folder}/said.raw" }`;
    writeFileSync(join(folder, "alsa.conf"), pcm);
    vi.stubEnv("ALSA_CONFIG_PATH", join(folder, "alsa.conf"));
    const { frames } = await microphone({ device: "said" });
    await until(() => frames.length >= 12);
    const first = framesTo(1000).findIndex(([sample]) => sample === frames[0][0]);
    expect(frames.slice(0, 12)).toEqual(framesTo(first + 12).slice(first));
  });

  it("gives no frames until they are wanted, and none afterwards", async () => {
    const { device, frames } = await microphone({ device: "null" }, false);
    await sleep(100);
    expect(frames).toEqual([]);
    device.want(true);
    await until(() => frames.length > 0);
    device.want(false);
    frames.length = 0;
    await sleep(100);
    expect([frames, device.isLive]).toEqual([[], true]);
  });

  it("with whilePressed runs one arecord for each press, however fast they follow, and none between", async () => {
    const { device, frames, failures } = await microphone({ device: "null", whilePressed: true }, false);
    await until(() => soundPrograms().length === 0);
    for (const isWanted of [true, false, true, false, true]) {
      device.want(isWanted);
      expect(device.isLive).toBe(false);
      await Promise.resolve();
    }
    await until(() => frames.length > 0);
    expect([device.isLive, soundPrograms().length]).toEqual([true, 1]);
    device.want(false);
    await until(() => soundPrograms().length === 0);
    expect(failures).toEqual([]);
  });

  it.each([false, true])("clips nothing while a speaker is slow to wake (closeAtRest %s)", async (closeAtRest) => {
    const file = join(scratchFolder(), "played.raw");
    const { device, failures } = await speaker({ device: `file:FILE=${file},FORMAT=raw`, closeAtRest });
    await until(() => soundPrograms().length === (closeAtRest ? 0 : 1));
    const sleepers = soundPrograms();
    for (const pid of sleepers) process.kill(pid, "SIGSTOP");
    // A second of speech comes before aplay has had its turn.
    expect(framesTo(50).filter((frame) => device.play(frame))).toHaveLength(50);
    for (const pid of sleepers) process.kill(pid, "SIGCONT");
    await device.close();
    expect([readFileSync(file).includes(bytesOf(framesTo(50))), failures]).toEqual([true, []]);
  });

  it("holds the null microphone to real time, so that it neither spins nor fills memory", async () => {
    const start = performance.now();
    const { device, frames } = await microphone({ device: "null" });
    await until(() => frames.length >= 40);
    const written = Number(/wchar: (\d+)/.exec(readFileSync(`/proc/${soundPrograms()[0]}/io`, "utf8"))[1]);
    device.close();
    expect(frames.length).toBeLessThanOrEqual((performance.now() - start) / 19.98 + 1);
    expect(written - frames.length * 640).toBeLessThan(512 * 1024);
    await until(() => soundPrograms().length === 0);
  });

  it("does not call an idle speaker stalled", async () => {
    const { device, failures } = await speaker({ device: "null", stallMs: 200 });
    await sleep(500);
    device.check();
    expect([failures, device.play(frameOf(0))]).toEqual([[], true]);
  });

  it("queues at most five frames for a speaker that has stopped, and no long silence behind them", async () => {
    const { device } = await speaker({ device: "null" });
    const [player] = soundPrograms();
    const taken = () => Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${player}/io`, "utf8"))[1]);
    for (const frame of framesTo(10)) {
      const before = taken();
      device.play(frame);
      await until(() => taken() > before);
    }
    for (let count = 0; count < 10; count++) await until(() => device.play(new Int16Array(320)));
    await sleep(100);
    process.kill(player, "SIGSTOP");
    await until(() => readFileSync(`/proc/${player}/stat`, "utf8").includes(") T "));
    expect([device.play(new Int16Array(320)), device.play(new Int16Array(320))]).toEqual([true, false]);
    expect(framesTo(1000).filter((frame) => device.play(frame))).toHaveLength(4);
    await device.close();
    await until(() => soundPrograms().length === 0);
  });

  it.each([
    ["microphone", "SIGKILL", "arecord ended with SIGKILL"],
    ["microphone", "SIGSTOP", "no sound has moved for 200 ms"],
    ["speaker", "SIGKILL", "aplay ended with SIGKILL"],
    ["speaker", "SIGSTOP", "no sound has moved for 200 ms"],
  ])("field fault, the sound device fails and the radio stays keyed: a %s reports %s", async (role, signal, cause) => {
    const { device, failures } = await (role === "speaker" ? speaker : microphone)({
      device: "null",
      stallMs: signal === "SIGSTOP" ? 200 : 10_000,
    });
    process.kill(soundPrograms()[0], signal);
    await until(() => (device.play?.(frameOf(0)), failures.length > 0));
    await until(() => soundPrograms().length === 0);
    expect(failures).toEqual([expect.stringContaining(`the ${role} "null" failed: ${cause}`)]);
  });

  it("reports a speaker whose writes fail", async () => {
    const { device, failures } = await speaker({ device: "file:FILE=/dev/full,FORMAT=raw" });
    await until(() => (device.play(frameOf(0)), failures.length > 0));
    expect(failures).toEqual([expect.stringContaining("write error")]);
  });

  it("says how to mend a wrong name, which no shell sees", async () => {
    const trace = join(scratchFolder(), "trace");
    await expect(speaker({ device: `x; touch ${trace}` })).rejects.toThrow('"aplay -L" lists the devices');
    await expect(microphone({ device: `$(touch ${trace})` })).rejects.toThrow('"arecord -L" lists the devices');
    expect(existsSync(trace)).toBe(false);
  });

  it("says what to install", async () => {
    vi.stubEnv("PATH", scratchFolder());
    await expect(speaker({})).rejects.toThrow("aplay is not installed; install alsa-utils");
    await expect(microphone({})).rejects.toThrow("arecord is not installed; install alsa-utils");
  });
});

describeWith([{ name: "Linux", present: process.platform === "linux" }], "a microphone with a clock", () => {
  /** An arecord whose every sample is the number of its frame, and whose frame 0 was due at `start`. */
  function standIn(start) {
    const folder = scratchFolder();
    const script = `#!${process.execPath}
      const now = () => Math.floor((Date.now() - ${start}) / 20);
      let next = now();
      setInterval(() => {
        for (; next < now(); next++) require("fs").writeSync(1, new Int16Array(320).fill(next));
      }, 5);`;
    writeFileSync(join(folder, "arecord"), script, { mode: 0o755 });
    vi.stubEnv("PATH", folder);
    onTestFinished(() => void vi.unstubAllEnvs());
  }

  it("drops old speech after a stall of the radio, and gives none from before a press", async () => {
    const start = Date.now();
    const frameNow = () => Math.floor((Date.now() - start) / 20);
    standIn(start);
    const { device, frames } = await microphone({}, false);
    await sleep(1200);
    const pressed = frameNow();
    device.want(true);
    await until(() => frames.length > 0);
    expect(frames[0][0]).toBeGreaterThan(pressed - 25);

    const stalled = frameNow();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
    frames.length = 0;
    await until(() => frames.length > 0);
    expect(frames[0][0]).toBeGreaterThan(stalled + 25);
  });
});
