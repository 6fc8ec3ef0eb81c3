import { setTimeout as sleep } from "node:timers/promises";
import type { HandsetEvent } from "../../handset/events.js";
import type { Handset } from "../../handset/handset.js";
import type { Voice } from "../../media/voices.js";

export const CAST = {
  "engine-1": { voice: "rms", line: "Engine one on scene. Smoke from the second floor." },
  "ladder-2": { voice: "awb", line: "Ladder two is going to the roof, and we will need more water at the back door." },
  "medic-3": { voice: "slt", line: "Mayday, mayday. Firefighter down." },
} satisfies Record<string, { voice: Voice; line: string }>;

export type Name = keyof typeof CAST;

export interface Actor {
  handset: Handset;
  /** How long its line takes to say. */
  lineMs: number;
  /** Tells the audience what the radio's user does. */
  does(action: string): void;
  /** Resolves at the radio's next such event. */
  next(event: HandsetEvent["event"]): Promise<void>;
}

/** The wait for the next talker, and for the last one's speech to play out. */
const PAUSE_MS = 400;

async function startTalking(actor: Actor, name: Name): Promise<void> {
  const granted = actor.next("go-ahead");
  actor.does(`presses, and says "${CAST[name].line}"`);
  actor.handset.press();
  await granted;
}

async function finishTalking(actor: Actor, signal: AbortSignal): Promise<void> {
  await sleep(actor.lineMs, undefined, { signal });
  const stopped = actor.next("stop-transmitting");
  actor.does("lets go");
  actor.handset.release();
  await stopped;
}

/** Each step waits for the radios, so what the audience reads is what happened. */
export async function playStory(
  actors: Record<Name, Actor>,
  scene: (title: string) => void,
  signal: AbortSignal,
): Promise<void> {
  const { "engine-1": engine, "ladder-2": ladder, "medic-3": medic } = actors;
  const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal });

  async function waitInLine(): Promise<void> {
    await pause(engine.lineMs / 3);
    scene("A request waits in the queue, and the floor is handed over");
    const [queued, offered] = [ladder.next("queued"), ladder.next("grant-offered")];
    ladder.does("presses");
    ladder.handset.press();
    await Promise.race([queued, offered]);
    ladder.handset.release();
    await offered;
  }

  scene("A press on an idle floor is granted");
  await startTalking(engine, "engine-1");
  await Promise.all([finishTalking(engine, signal), waitInLine()]);
  await pause(PAUSE_MS);
  await startTalking(ladder, "ladder-2");

  await pause(ladder.lineMs / 2);
  scene("An emergency pre-empts the talker");
  const overridden = ladder.next("overridden");
  medic.does("hits the emergency button");
  medic.handset.setCallType("emergency");
  await Promise.all([startTalking(medic, "medic-3"), overridden]);
  ladder.handset.release();
  await finishTalking(medic, signal);
  await pause(PAUSE_MS);
}
