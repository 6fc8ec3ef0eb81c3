// Puts a model of a chip's peripherals under a built image. QEMU's debugger stops the processor at each access to one.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { Qemu } from "../../../src/lab/board/qemu.js";
import { scratchFolder } from "../../support/cli.js";

export interface Access {
  address: number;
  isWrite: boolean;
  /** What is written, or what QEMU would give. */
  value: number;
  /** The instructions since the reset. None takes less than a cycle. */
  at: number;
}

export interface Peripherals {
  /** For a read, it may return a value in place of QEMU's. */
  access(access: Access): number | undefined;
}

/** A watchpoint of gdb's remote protocol, on reads and writes of all peripherals but the processor's own. */
const WATCHPOINT = "4,40000000,20000000";
const PC = 15;
const TRACED = /memory_region_ops_(read|write) .* addr (0x4\w{7}) value (0x\w+)/g;

async function connectDebugger(path: string) {
  const socket = connect(path).on("error", () => {});
  onTestFinished(() => void socket.destroy());
  let heard = "";
  socket.on("data", (bytes) => (heard += bytes));
  return async (packet: string) => {
    const sum = Buffer.from(packet).reduce((total, byte) => total + byte, 0) & 0xff;
    heard = "";
    socket.write(`+$${packet}#${sum.toString(16).padStart(2, "0")}`);
    for (;;) {
      await once(socket, "data");
      const answer = /\$(.*)#../.exec(heard)?.[1];
      if (answer !== undefined) return answer;
    }
  };
}

/** The register that a Thumb load fills, from its one or two halfwords (ARMv7-M, A5.2.4 and A5.3.7). */
function loadedRegister(code: Buffer) {
  const isWide = code.readUInt16LE(0) >> 11 >= 0b11101;
  return isWide ? code.readUInt16LE(2) >> 12 : code.readUInt16LE(0) & 7;
}

/** The image, stopped at its reset. */
export async function onBus(image: string, peripherals: Peripherals) {
  const folder = scratchFolder();
  const [log, socket] = [join(folder, "log"), join(folder, "gdb")];
  const counting = ["-icount", "shift=7", "-trace", "memory_region_ops_*", "-D", log];
  const qemu = new Qemu(image, [...counting, "-gdb", `unix:${socket},server=on,wait=off`]);
  onTestFinished(() => qemu.stop());
  await qemu.execute("query-status");
  const ask = await connectDebugger(socket);
  let logged = 0;

  async function nextAccess() {
    await ask(`Z${WATCHPOINT}`);
    await ask("c");
    await ask(`z${WATCHPOINT}`);
    const pc = Buffer.from(await ask("g"), "hex").readUInt32LE(4 * PC);
    await ask("s");
    const { icount: at } = (await qemu.execute("query-replay")) as unknown as { icount: number };

    const text = readFileSync(log, "latin1");
    const [, kind, address, value] = [...text.slice(logged).matchAll(TRACED)].at(-1)!;
    logged = text.length;
    const given = peripherals.access({ address: Number(address), isWrite: kind === "write", value: Number(value), at });
    if (kind === "write" || given === undefined || given === Number(value)) return;

    const registers = Buffer.from(await ask("g"), "hex");
    registers.writeUInt32LE(given >>> 0, 4 * loadedRegister(Buffer.from(await ask(`m${pc.toString(16)},4`), "hex")));
    await ask(`G${registers.toString("hex")}`);
  }

  return {
    qemu,
    /** Resolves to false if `done` is not true within that many accesses. */
    async runUntil(done: () => unknown, accesses = 2000) {
      for (; !done() && accesses > 0; accesses--) await nextAccess();
      return Boolean(done());
    },
  };
}
