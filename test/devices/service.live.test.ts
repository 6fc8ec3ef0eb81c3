import { afterAll, beforeAll, expect, it, onTestFailed, vi } from "vitest";
import { describeWith, tool } from "../support/needs.js";
import { Machine, PRODUCT, linuxGuest } from "./guest/machine.js";

const [BUTTON, EMERGENCY, TRANSMIT] = [0, 1, 5];
const chip = "9030000.pl061";
const card = { bufferMs: 500, stallMs: 10_000 };
const settings = {
  userId: "sip:engine-1@fire.example",
  listen: "5004",
  peers: ["5006"],
  keepAliveMs: 0,
  microphone: { device: "plughw:Loopback,1,0", whilePressed: true, ...card },
  speaker: { device: "plughw:Loopback,0,1", ...card },
  button: { type: "gpio", chip, line: BUTTON },
  emergencyButton: { type: "gpio", chip, line: EMERGENCY },
  transmitLine: { chip, line: TRANSMIT },
};
/** The guest has no journal, and its emulated processor is so slow that a talking radio would starve the agent. */
const DROP_IN = `[Service]
SupplementaryGroups=gpio
StandardOutput=append:/run/radio.log
Nice=5
WatchdogSec=10
TimeoutStopSec=90
`;
const FILES = [...PRODUCT, "docs/mcptt-radio.service", "test/devices/guest/start-systemd"];
const SLOW = 240_000;

const HEADSET = {
  driver: "platform/drivers/snd_aloop",
  name: "snd_aloop.0",
  grant: "chgrp audio /dev/snd/*; chmod 660 /dev/snd/*",
  parts: ["microphone", "speaker"],
};
const CHIP = {
  driver: "amba/drivers/pl061_gpio",
  name: chip,
  grant: "chgrp gpio /dev/gpiochip*; chmod 660 /dev/gpiochip*",
  parts: ["button", "emergencyButton", "transmitLine"],
};

// The tests are one story, since each start of the radio takes seconds.
describeWith([linuxGuest, tool("qemu-system-aarch64"), tool("cpio")], "a whole radio, under systemd", () => {
  let machine: Machine;
  let linesRead = 0;
  const shell = (command) => machine.call("shell", command);
  const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 250 });
  const write = (path, text) => shell(`mkdir -p $(dirname ${path}); cat >${path} <<'END'\n${text}\nEND`);
  const property = async (name) => (await shell(`systemctl show --value -p ${name} mcptt-radio`)).trim();
  const transmitLineIs = (level) => until(async () => (await machine.pin(TRANSMIT)) === level);
  const cardIs = (stream, state) =>
    until(async () => (await shell(`head -1 /proc/asound/Loopback/${stream}/status`)).includes(state));
  const log = async () => (await machine.call("read", "/run/radio.log")).split("\n").slice(0, -1);
  const each = (event, { parts }) => parts.map((part) => ({ event, part }));

  /** Unbinding waits until the device's users have gone, so it runs in the background. */
  const unplug = ({ driver, name }) => shell(`(echo ${name} >/sys/bus/${driver}/unbind) >/dev/null 2>&1 &`);
  /** `grant` is what udev does on a real system. */
  const plug = ({ driver, name, grant }) => shell(`echo ${name} >/sys/bus/${driver}/bind; ${grant}`);

  /** Waits until the radio has printed each of these since the last call. */
  async function hears(...events) {
    const is = (line, event) => Object.entries(event).every(([key, value]) => line.includes(`"${key}":"${value}"`));
    await until(async () => {
      const lines = await log();
      const found = events.map((event) => lines.findIndex((line, at) => at >= linesRead && is(line, event)));
      return !found.includes(-1) && (linesRead = Math.max(...found) + 1);
    });
  }

  async function press() {
    await machine.call("received", "speech");
    await machine.drive(BUTTON, 0);
    await hears({ event: "go-ahead" });
    await transmitLineIs("high");
    await until(() => machine.call("received", "speech"));
  }

  async function release() {
    await machine.drive(BUTTON, 1);
    await transmitLineIs("low");
  }

  function step(title, body) {
    it(title, { timeout: SLOW }, async () => {
      onTestFailed(async () => console.error(await shell("cat /run/radio.log; dmesg | grep systemd")));
      await body();
    });
  }

  beforeAll(async () => {
    await (machine = new Machine(FILES)).boot();
    await machine.startAgent("systemd");
    for (const line of [BUTTON, EMERGENCY]) await machine.drive(line, 1);
    await write("/etc/mcptt/radio.json", JSON.stringify(settings));
    await write("/etc/systemd/system/mcptt-radio.service.d/guest.conf", DROP_IN);
    await write("/etc/mcptt/group.key", "ab".repeat(28));
    await shell(`chmod 600 /etc/mcptt/group.key; touch /run/radio.log; ${CHIP.grant}`);
    await machine.call("listen", 5006);
    await until(async () => (await shell("systemctl is-system-running || true")) === "running\n");
  }, SLOW);
  afterAll(() => machine?.stop());

  step("field fault, keyed at start-up: a line that was left on goes off, though the settings are wrong", async () => {
    await machine.call("leaveOn", TRANSMIT);
    expect(await machine.pin(TRANSMIT)).toBe("high");
    await expect(shell("mcptt radio --config /etc/mcptt/radio.json --set prority=1")).rejects.toThrow('"priority"');
    expect(await machine.pin(TRANSMIT)).toBe("low");
  });

  // Whoever opens one end of the loop first fixes the rate of the other.
  step("field fault, speech three times too slow: doctor fails a card that is fixed at 48 kHz", async () => {
    const others = ["aplay -D hw:0,0,0 /dev/zero", "arecord -D hw:0,1,1 /dev/null"];
    const pids = await shell(others.map((other) => `${other} -t raw -f S16_LE -r 48000 >&- 2>&- & echo $!`).join("\n"));
    for (const stream of ["pcm0p/sub0", "pcm1c/sub1"]) await cardIs(stream, "RUNNING");
    const report = await shell("mcptt doctor --microphone hw:0,1,0 --speaker hw:0,0,1 || true");
    await shell(`kill -9 ${pids.replaceAll("\n", " ")}`);
    for (const part of HEADSET.parts) expect(report).toMatch(new RegExp(`FAILED +${part} .*48000 Hz.*plughw`));
  });

  step("starts with no sound card and no network, and takes each up when it comes", async () => {
    await shell(`ip address flush dev lo && echo ${HEADSET.name} >/sys/bus/${HEADSET.driver}/unbind`);
    await shell("systemctl enable --now mcptt-radio");
    await hears({ event: "ready" }, ...each("lost", HEADSET), { event: "lost", part: "directLink" });
    await until(async () => (await property("ActiveState")) === "active");
    await shell("ip address add 127.0.0.1/8 dev lo");
    await plug(HEADSET);
    await hears(...each("restored", HEADSET), { event: "restored", part: "directLink" });
  });

  step("keys and speaks in its sandbox, and runs the card only for that", async () => {
    await cardIs("pcm1c/sub0", "closed");
    await press();
    for (const stream of ["pcm1c/sub0", "pcm0p/sub1"]) await cardIs(stream, "RUNNING");
    await release();
    await cardIs("pcm1c/sub0", "closed");
    await cardIs("pcm0p/sub1", "XRUN");
  });

  step("field fault, the headset is pulled out at rest: PTT is refused, and the emergency button works", async () => {
    await unplug(HEADSET);
    await hears(...each("lost", HEADSET));
    await machine.drive(BUTTON, 0);
    await hears({ event: "denied" });
    expect(await machine.pin(TRANSMIT)).toBe("low");
    await machine.drive(BUTTON, 1);
    await machine.drive(EMERGENCY, 0);
    await hears({ event: "call-type", callType: "emergency" });
    await machine.drive(EMERGENCY, 1);
    await plug(HEADSET);
    await hears(...each("restored", HEADSET));
  });

  step("field fault, the headset is pulled out in a turn: it unkeys, though the button is still down", async () => {
    await press();
    await unplug(HEADSET);
    await hears({ event: "stop-transmitting" }, ...each("lost", HEADSET));
    expect(await machine.pin(TRANSMIT)).toBe("low");
    await machine.drive(BUTTON, 1);
    await plug(HEADSET);
    await hears(...each("restored", HEADSET));
  });

  step("field fault, the GPIO chip is replugged while idle: it says so, and reopens its lines", async () => {
    await unplug(CHIP);
    await hears(...each("lost", CHIP));
    await plug(CHIP);
    await hears(...each("restored", CHIP));
  });

  step("feeds the watchdog while it is idle", async () => {
    const lastFed = await property("WatchdogTimestampMonotonic");
    await until(async () => (await property("WatchdogTimestampMonotonic")) !== lastFed);
    expect(await property("NRestarts")).toBe("0");
  });

  // Without its key the radio is not even started, so only ExecStopPost can turn the line off.
  step("field fault, a hung radio stays keyed: it is killed and unkeyed, though it cannot start again", async () => {
    const pid = await property("MainPID");
    await press();
    await shell(`kill -STOP ${pid}; mv /etc/mcptt/group.key /etc/mcptt/away`);
    expect(await machine.pin(TRANSMIT)).toBe("high");
    await transmitLineIs("low");
    expect(await shell("dmesg")).toContain("Watchdog timeout");
    await machine.drive(BUTTON, 1);
    await shell("mv /etc/mcptt/away /etc/mcptt/group.key");
    await hears({ event: "ready" });
  });

  step("stops cleanly in the middle of a turn", async () => {
    await press();
    await shell("systemctl stop mcptt-radio");
    expect([await property("Result"), await machine.pin(TRANSMIT)]).toEqual(["success", "low"]);
    await hears({ event: "stopped" });
  });
});
