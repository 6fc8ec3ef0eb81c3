// Traces on the firmware. The board is in test mode, so the link supplies the time.

import { readFile } from "node:fs/promises";
import { crc32 } from "node:zlib";
import { InputError } from "../../core/errors.js";
import { checkRadioConfig } from "../../core/radio-config.js";
import type { ModuleEvent } from "../../core/radio-events.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import { RadioServices } from "../../core/radio-services.js";
import { oneOf, withDefault } from "../../core/schema.js";
import { builtFile, loadRadioCore } from "../../modules.js";
import type { TargetPlayer, TraceOutput } from "../trace/lines.js";
import { outputLines, readInputLine } from "../trace/radio.js";
import type { Board } from "./board.js";
import { EmulatedBoard, type EmulatorOptions, HOW_TO_BUILD } from "./emulated.js";

const checkRole = withDefault(oneOf(["radio"]), "radio");

/** An emulated board in test mode, whose firmware holds the present radio.wasm. */
export async function startTestBoard(options?: EmulatorOptions): Promise<EmulatedBoard> {
  const board = await EmulatedBoard.start(options);
  try {
    if ((await board.report()).ModuleChecksum !== crc32(await readFile(builtFile("radio.wasm")))) {
      throw new InputError(`the firmware was built from another radio.wasm; ${HOW_TO_BUILD}`);
    }
    await board.enterTestMode();
    return board;
  } catch (error) {
    await board.close();
    throw error;
  }
}

/** One board can play any number of traces, one after another. */
export async function boardPlayer(board: Board, { role, ...config }: Record<string, unknown>): Promise<TargetPlayer> {
  checkRole(role, "on the firmware, role");
  if ("calls" in config) throw new InputError("the firmware has no call control, so choose another target");
  const core = await loadRadioCore(); // only for its codec
  let now = 0;
  let deadline = Infinity;
  board.time = 0;
  const checked = checkRadioConfig(config, "");
  const services = new RadioServices(core, checked);
  await board.configure(checked);

  async function give(t: number, input: RadioInput): Promise<TraceOutput[]> {
    const events: ModuleEvent[] = [];
    const collect = (event: ModuleEvent): number => events.push(event);
    board.time = Math.floor(t);
    const share = services.prepare(input);
    board.on("output", collect);
    await board.input(share).finally(() => board.off("output", collect));
    const completed = services.complete(board.time, input, events);
    deadline = Math.min(board.time + (board.wait ?? Infinity), services.deadline);
    return outputLines(core, t, completed);
  }

  return {
    async step(line) {
      const { t, late, input } = readInputLine(core, line, now);
      const outputs: TraceOutput[] = [];
      while (!late && deadline <= t) outputs.push(...(await give(deadline, { in: "tick" })));
      now = t;
      return [...outputs, ...(await give(t, input))];
    },
  };
}

export async function openQemuPlayer(config: Record<string, unknown>, image?: string): Promise<TargetPlayer> {
  const board = await startTestBoard({ image });
  try {
    return { ...(await boardPlayer(board, config)), close: () => board.close() };
  } catch (error) {
    await board.close();
    throw error;
  }
}
