// Boots the system that .ci/linux-guest builds, with our device code added, on QEMU's "virt" board.
import { execFileSync, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import * as fs from "node:fs";
import { createServer } from "node:net";
import { homedir, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const checkout = fileURLToPath(new URL("../../..", import.meta.url));
const guest = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "mcptt-floor/linux-guest");
export const linuxGuest = { name: "the guest from .ci/linux-guest", present: fs.existsSync(join(guest, "recipe")) };

const PACKAGES = ["jsonc-parser", "opusscript", "polywasm", "sdp-transform"];
/** The files that the built `mcptt radio` needs. */
export const PRODUCT = ["build", ...PACKAGES.map((name) => `node_modules/${name}`)];

const PL061 = { data: 0x09030000, direction: 0x09030400 };

/** Compiles a module, and all that it imports, into the same place under `root`. */
function compile(file, root) {
  const target = join(root, file);
  if (fs.existsSync(target)) return;
  const source = fs.readFileSync(join(checkout, file.replace(/js$/, "ts")), "utf8");
  const { outputText } = ts.transpileModule(source, { compilerOptions: { target: "ES2022", module: "ES2022" } });
  fs.mkdirSync(dirname(target), { recursive: true });
  fs.writeFileSync(target, outputText);
  for (const [, path] of outputText.matchAll(/from "(\..*)"/g)) compile(join(dirname(file), path), root);
}

function buildInitrd(folder, files) {
  const [root, initrd] = [join(folder, "root"), join(folder, "initrd")];
  compile("test/devices/guest/agent.js", root);
  fs.writeFileSync(join(root, "package.json"), '{ "type": "module" }');
  fs.cpSync(join(checkout, "test/devices/guest/init"), join(root, "init"));
  const filter = (path) => !/(koffi\/(doc|lib|vendor)|build\/(firmware|fuzz))$/.test(path);
  fs.cpSync(join(checkout, "node_modules/koffi"), join(root, "node_modules/koffi"), { recursive: true, filter });
  for (const file of files) fs.cpSync(join(checkout, file), join(root, file), { recursive: true, filter });
  fs.copyFileSync(join(guest, "initrd"), initrd);
  execFileSync("sh", ["-c", "find . | cpio --quiet -o -H newc -R 0:0 >>../initrd"], { cwd: root });
  return initrd;
}

/** A socket on which QEMU answers each line with a line. */
function channel(path, isAnswer) {
  const server = createServer().listen(path).unref();
  const connected = once(server, "connection").then(([socket]) => ({
    socket: socket.on("error", () => {}),
    lines: createInterface({ input: socket })[Symbol.asyncIterator](),
  }));
  return async (request) => {
    const { socket, lines } = await connected;
    socket.write(`${request}\n`);
    for (;;) {
      const { value, done } = await lines.next();
      if (done || /^FAIL|^{"error"/.test(value)) throw new Error(`QEMU refused "${request}": ${value}`);
      if (isAnswer.test(value)) return value;
    }
  };
}

export class Machine {
  private readonly folder = fs.mkdtempSync(join(tmpdir(), "mcptt-"));
  private readonly qmp = channel(join(this.folder, "qmp"), /^{"return"/);
  /** QEMU's interface for testing devices, which reaches the pins of the GPIO chip. */
  private readonly qtest = channel(join(this.folder, "qtest"), /^OK/);
  private readonly news = new EventEmitter();
  private readonly qemu;
  private chip = "";
  private console = "";
  /** Once the guest has kept us waiting in vain, the remaining tests fail at once. */
  private hung = false;
  /** What has been heard and not yet taken, by source. */
  private events = {};

  /** `files` of the checkout are copied to the same paths under the guest's root. */
  constructor(files = []) {
    const board = "-M virt -cpu cortex-a53 -accel tcg -m 1024 -display none -nic none -serial stdio -no-reboot";
    const sockets = ["-qmp", `unix:${this.folder}/qmp`, "-qtest", `unix:${this.folder}/qtest`, "-qtest-log", "none"];
    const options = "console=ttyAMA0 loglevel=1 panic=-1 cryptomgr.notests mitigations=off";
    const system = ["-kernel", join(guest, "kernel"), "-initrd", buildInitrd(this.folder, files), "-append", options];
    this.qemu = spawn("qemu-system-aarch64", [...board.split(" "), ...sockets, ...system]);
    this.qemu.stderr.on("data", (text) => (this.console += text));
    createInterface({ input: this.qemu.stdout }).on("line", (line) => {
      if (!line.startsWith('{"source"')) return (this.console += `${line}\n`);
      const { source, event } = JSON.parse(line);
      (this.events[source] ??= []).push(event);
      this.news.emit("event");
    });
  }

  async boot() {
    await this.qmp('{"execute":"qmp_capabilities"}');
    const parts = JSON.parse(await this.qmp('{"execute":"qom-list","arguments":{"path":"/machine/unattached"}}'));
    this.chip = `/machine/unattached/${parts.return.find(({ type }) => type === "child<pl061>").name}`;
  }

  /** Starts the agent for an architecture, or beside "systemd". Returns the architecture that it reports. */
  async startAgent(architecture) {
    await this.next("init");
    this.qemu.stdin.write(`${architecture}\n`);
    return this.next("agent");
  }

  /** Lets the agent end by itself, as it does when nothing is left open. Returns how it ended. */
  endAgent() {
    this.qemu.stdin.write('["end"]\n');
    return this.next("init");
  }

  async next(source) {
    const signal = AbortSignal.timeout(this.hung ? 0 : source === "init" ? 110_000 : 50_000);
    while (!this.events[source]?.length) {
      await once(this.news, "event", { signal }).catch(() => {
        this.hung = true;
        throw new Error(`nothing came from "${source}". The console said:\n${this.console}`);
      });
    }
    return this.events[source].shift();
  }

  /** Takes all that `source` has said so far. */
  take(source) {
    return this.events[source]?.splice(0) ?? [];
  }

  /** Calls one of the agent's actions. */
  async call(...request) {
    this.qemu.stdin.write(`${JSON.stringify(request)}\n`);
    const { value, error } = await this.next("reply");
    if (error) throw new Error(error);
    return value;
  }

  /** Puts a level on a pin from outside, as a switch does. */
  async drive(line, level) {
    await this.qtest(`set_irq_in ${this.chip} unnamed-gpio-in ${line} ${level}`);
  }

  /** What the chip's registers say of a pin: "input", "high" or "low". */
  async pin(line) {
    const bit = async (address) => (Number((await this.qtest(`readl ${address}`)).slice(3)) >> line) & 1;
    if (!(await bit(PL061.direction))) return "input";
    return (await bit(PL061.data + (4 << line))) ? "high" : "low";
  }

  stop() {
    this.qemu.kill("SIGKILL");
    fs.rmSync(this.folder, { recursive: true, force: true });
  }
}
