// Faults to plant in the core, at least one for each rule of the search, and a build of the radio that holds them all.

import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import asc from "assemblyscript/asc";
import { IN_RANGE, LINE, type Layout } from "./casts.js";

export interface Plant {
  /** What the search must report. */
  fault: string;
  /** In assembly/offnet/. */
  file: string;
  right: string;
  /** Does the same as `right`, unless FAULTY. */
  wrong: string;
  where: [layout: Layout, cast: string, opening: string];
}

export const PLANTS: Plant[] = [
  {
    fault: "a radio transmits without permission",
    file: "participant.ts",
    right: "case On.T205:",
    wrong: "case On.MediaSent: if (FAULTY) radio.turn.mediaPasses = true; return; case On.T205:",
    where: [IN_RANGE, "equals with a queue", "a talker that was asked"],
  },
  {
    fault: "a radio keeps permission past the time limit",
    file: "actions.ts",
    right: "radio.start(Setting.T206)",
    wrong: "if (!FAULTY) radio.start(Setting.T206)",
    where: [IN_RANGE, "equals without a queue", "an idle floor"],
  },
  {
    fault: "two radios go on talking on a loss-free channel",
    file: "extensions/states.ts",
    right: "return yieldIfRefused",
    wrong: "if (FAULTY) return; return yieldIfRefused",
    where: [IN_RANGE, "B outranks, C is standard-only", "two talkers"],
  },
  {
    fault: "a radio has yielded for good, and nobody talks",
    file: "extensions/rivalry.ts",
    right: "radio.facts.hasClaim = !radio",
    wrong: "radio.facts.hasClaim = !FAULTY && !radio",
    where: [IN_RANGE, "B outranks, C is standard-only", "two talkers"],
  },
  {
    fault: "a listener plays no talker that it hears",
    file: "extensions/ear.ts",
    right: "|| mayBeReplaced(radio)",
    wrong: "|| (!FAULTY && mayBeReplaced(radio))",
    where: [IN_RANGE, "equals without a queue", "two talkers"],
  },
  {
    fault: "a listener does not play the higher call type",
    file: "extensions/ear.ts",
    right: "return outranksTalker",
    wrong: "return (!FAULTY && outranksTalker)",
    where: [LINE, "C is standard-only", "an urgent talker whose messages were lost"],
  },
  {
    fault: "a listener is not told who is urgent, and why",
    file: "extensions/ear.ts",
    right: "announceCallType(radio, peer",
    wrong: "if (!FAULTY) announceCallType(radio, peer",
    where: [LINE, "C is standard-only and in an emergency", "an urgent talker whose messages were lost"],
  },
  {
    fault: "a radio that is not talking refuses an urgent request",
    file: "extensions/witness.ts",
    right: "if (isUrgent ||",
    wrong: "if (!FAULTY) if (isUrgent ||",
    where: [LINE, "C is standard-only and in an emergency", "a hidden requester"],
  },
  {
    fault: "a lower talker refuses an urgent request",
    file: "extensions/talking.ts",
    right: "if (rank > radio.rank)",
    wrong: "if (rank > radio.rank && !(FAULTY && isUrgent(radio.rank)))",
    where: [LINE, "B is in an emergency, C in imminent peril", "a hidden requester"],
  },
  {
    fault: "an urgent radio waits for a lower talker",
    file: "extensions/asking.ts",
    right: "if (hasWaitedEnough(radio))",
    wrong:
      "if (FAULTY && radio.callType != CallType.Normal) return radio.start(Setting.T201); if (hasWaitedEnough(radio))",
    where: [LINE, "equals with a queue", "a hidden requester"],
  },
  {
    fault: "the first talker is cut off",
    file: "extensions/rivalry.ts",
    right: "if (!isMidTurn(radio))",
    wrong: "if (FAULTY || !isMidTurn(radio))",
    where: [LINE, "equals with a queue", "a talker that was first"],
  },
  {
    fault: "a hidden requester talks over the talker",
    file: "extensions/states.ts",
    right: "return answerForTalker",
    wrong: "if (FAULTY) return; return answerForTalker",
    where: [LINE, "equals with a queue", "a hidden requester"],
  },
  {
    fault: "a held radio is not served when the talker stops",
    file: "extensions/waiting.ts",
    right: "if (facts.isVouchedFor) return",
    wrong: "if (facts.isVouchedFor && FAULTY) return; if (facts.isVouchedFor) return",
    where: [LINE, "equals with a queue", "a requester that the witness answered"],
  },
];

/** This byte lies below the module's `memoryBase`, and says which fault is on. So one slow compilation serves all. */
const SWITCH = 8;

function withPlants(path: string, source: string) {
  for (const [index, { file, right, wrong }] of PLANTS.entries()) {
    if (resolve("assembly/offnet", file) !== path) continue;
    if (source.split(right).length !== 2) throw new Error(`${file} must hold "${right}" exactly once`);
    source = source.replace(right, wrong.replaceAll("FAULTY", `(load<u8>(${SWITCH}) == ${index + 1})`));
  }
  return source;
}

/** Gives a function that makes a core with one of the faults. */
export async function compileWithPlants() {
  let binary!: Uint8Array<ArrayBuffer>;
  const flags = ["--target", "radio", "--optimizeLevel", "0", "--shrinkLevel", "0"];
  const { error, stderr } = await asc.main(["assembly/radio.ts", ...flags], {
    readFile(name, folder) {
      const path = resolve(folder, name);
      return existsSync(path) ? withPlants(path, readFileSync(path, "utf8")) : null;
    },
    writeFile: (_, contents) => void (binary = contents as typeof binary),
  });
  if (error) throw new Error(`${error.message}\n${stderr}`);
  const module = new WebAssembly.Module(binary);
  return (plant: Plant) => {
    const core = new WebAssembly.Instance(module);
    new Uint8Array((core.exports["memory"] as WebAssembly.Memory).buffer)[SWITCH] = PLANTS.indexOf(plant) + 1;
    return core;
  };
}
