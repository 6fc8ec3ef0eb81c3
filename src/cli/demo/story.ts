import { setTimeout as sleep } from "node:timers/promises";
import type { Handset } from "../../handset/api.js";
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
  /** Resolves when the radio has the floor, or when it has not. */
  untilTalking(talking: boolean): Promise<void>;
}

/** The last speech plays out in this time. */
const CLOSING_MS = 400;

/** Each step waits for the radios, so what the audience reads is what happened. */
export async function playStory(
  actors: Record<Name, Actor>,
  scene: (title: string) => void,
  signal: AbortSignal,
): Promise<void> {
  const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal });

  /** The radio's turn ends when its line does, or when the floor is taken from it. `meanwhile` starts halfway. */
  async function takeTurn(name: Name, meanwhile: () => Promise<void>): Promise<void> {
    const actor = actors[name];
    const { handset, lineMs } = actor;
    actor.does("presses the button, and holds it");
    handset.press();
    await actor.untilTalking(true);
    actor.does(`says "${CAST[name].line}"`);
    const speak = async (): Promise<void> => {
      await Promise.race([pause(lineMs), actor.untilTalking(false)]);
      actor.does("lets go");
      handset.release();
      await actor.untilTalking(false);
    };
    await Promise.all([speak(), pause(lineMs / 2).then(meanwhile)]);
  }

  function emergency(): Promise<void> {
    scene("An emergency pre-empts the talker");
    actors["medic-3"].does("hits the emergency button");
    actors["medic-3"].handset.setCallType("emergency");
    return takeTurn("medic-3", () => Promise.resolve());
  }

  function queue(): Promise<void> {
    scene("A request waits in the queue, and the floor is handed over");
    return takeTurn("ladder-2", emergency);
  }

  scene("A press on an idle floor is granted");
  await takeTurn("engine-1", queue);
  await pause(CLOSING_MS);
}
