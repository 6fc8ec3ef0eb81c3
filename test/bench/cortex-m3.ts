// The firmware's size, and the instructions that its core takes on an emulated Cortex-M3.

import { imageSize } from "../../src/firmware/image.js";
import { freshFirmware } from "../support/firmware.js";
import type { Figure } from "./benchmark.js";
import { Meter, type Situation } from "./cortex-m3/meter.js";
import {
  LONGEST_ID,
  MEDIA,
  PRESS,
  SENDERS,
  TAKEN,
  USUAL_ID,
  mediaSituations,
  situations,
} from "./cortex-m3/situations.js";
import { EVERYTHING, searchWorst } from "./cortex-m3/worst.js";

const instructions = (name: string, value: number, atMost?: number): Figure => ({
  name,
  value,
  unit: "instructions",
  atMost,
});
const bytes = (name: string, value: number, atMost?: number): Figure => ({ name, value, unit: "bytes", atMost });

/** Tries a packet from each kind of sender in each state, at once and after a silence. */
async function worstMedia(meter: Meter): Promise<Figure> {
  const findings = [];
  for (const situation of mediaSituations()) {
    for (const [sender, ssrc] of Object.entries(SENDERS)) {
      for (const silence of [0, 250]) {
        await meter.prepare(situation);
        await meter.pass(silence);
        const { all } = await meter.count({ ...MEDIA, ssrc });
        findings.push({ all, name: `${sender}, ${situation.name}` });
      }
    }
  }
  const [worst] = findings.sort((one, other) => other.all - one.all);
  return instructions(`the worst of ${findings.length} RTP packets (${worst.name})`, worst.all, 600);
}

async function everydayFigures(meter: Meter): Promise<Figure[]> {
  /** The most that the step takes in any of the situations, with the extensions or without. */
  async function most(step: Situation["steps"][number], names: string[], userId = USUAL_ID) {
    const counts = [];
    for (const standard of [false, true]) {
      for (const name of names) counts.push((await meter.countIn(situations(userId, standard)[name], step)).all);
    }
    return Math.max(...counts);
  }
  const listening = ["listening", "listeningOnNetwork", "amongSeveral"];
  const waiting = ["asking", "queued", "busiest", "askingOnNetwork", "queuedOnNetwork"];
  const idle = ["silence", "idleOnNetwork"];
  return [
    instructions("a heard RTP packet, while listening", await most(MEDIA, listening), 200),
    instructions("a heard RTP packet, while asking or queued", await most(MEDIA, waiting), 200),
    instructions("the first RTP packet of a talker, with its outputs", await most(MEDIA, idle), 600),
    instructions("an RTP packet of a second talker, muted", await most({ ...MEDIA, ssrc: 99 }, ["listening"]), 600),
    instructions("an RTP packet of a rival, while talking", await most(MEDIA, ["challenging"]), 600),
    await worstMedia(meter),
    instructions("a radio's Floor Taken, on an idle floor", await most(TAKEN, idle)),
    instructions("a press until the request is ready", await most(PRESS, [...idle, ...listening]), 1500),
    instructions("the same with the longest user ID", await most(PRESS, [...idle, ...listening], LONGEST_ID), 1500),
  ];
}

export async function measure(scope = EVERYTHING): Promise<Figure[]> {
  await freshFirmware();
  const { flash, ram } = await imageSize();
  const meter = await Meter.start();
  try {
    const everyday = await everydayFigures(meter);
    const findings = await searchWorst(meter, scope);
    return [
      ...everyday,
      instructions(`the worst of ${findings.length} inputs (${findings[0].name})`, findings[0].longest, 25_000),
      instructions("the worst datagram, all its messages together", Math.max(...findings.map(({ all }) => all))),
      bytes("flash", flash, 36 * 1024),
      bytes("RAM, with the 1,024 bytes set aside for the stack", ram, 12 * 1024),
      // Interrupts may come at a deeper point than they did here, so a quarter must stay free.
      bytes("the deepest stack", (await meter.board.report()).StackUsed, 768),
    ];
  } finally {
    await meter.board.close();
  }
}
