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

export interface Theatre {
  actors: Record<Name, Actor>;
  scene(title: string): void;
  /** Switches on the story's latecomer. */
  enter(name: Name): Promise<void>;
  signal: AbortSignal;
}

/** Each step waits for the radios, so what the audience reads is what happened. */
export interface Story {
  /** Well over what it takes. */
  longestMs: number;
  /** This radio is off until it enters. */
  latecomer?: Name;
  play(theatre: Theatre): Promise<void>;
}

/** The last speech plays out in this time. */
export const CLOSING_MS = 400;
const GLANCE_MS = 100;

export const pause = ({ signal }: Theatre, ms: number): Promise<void> => sleep(ms, undefined, { signal });

export async function until(theatre: Theatre, isSo: () => unknown): Promise<void> {
  while (!isSo()) await pause(theatre, GLANCE_MS);
}

/** The radio's turn ends when its line does, or when the floor is taken from it. `meanwhile` starts halfway. */
export async function takeTurn(theatre: Theatre, name: Name, meanwhile?: () => Promise<void>): Promise<void> {
  const actor = theatre.actors[name];
  const { handset, lineMs } = actor;
  actor.does("presses the button, and holds it");
  handset.press();
  await actor.untilTalking(true);
  actor.does(`says "${CAST[name].line}"`);
  const speak = async (): Promise<void> => {
    await Promise.race([pause(theatre, lineMs), actor.untilTalking(false)]);
    actor.does("lets go");
    handset.release();
    await actor.untilTalking(false);
  };
  await Promise.all([speak(), pause(theatre, lineMs / 2).then(meanwhile)]);
}

function callMayday(theatre: Theatre): Promise<void> {
  const medic = theatre.actors["medic-3"];
  medic.does("hits the emergency button");
  medic.handset.setCallType("emergency");
  return takeTurn(theatre, "medic-3");
}

export const floorStory: Story = {
  longestMs: 16_000,
  async play(theatre) {
    function emergency(): Promise<void> {
      theatre.scene("An emergency pre-empts the talker");
      return callMayday(theatre);
    }
    function queue(): Promise<void> {
      theatre.scene("A request waits in the queue, and the floor is handed over");
      return takeTurn(theatre, "ladder-2", emergency);
    }
    theatre.scene("A press on an idle floor is granted");
    await takeTurn(theatre, "engine-1", queue);
    await pause(theatre, CLOSING_MS);
  },
};

export const coverageStory = (server: { stop(): void; start(): Promise<void> }): Story => ({
  longestMs: 40_000,
  async play(theatre) {
    const isBack = ({ handset: { status } }: Actor): boolean => status.mode === "on-network" && !status.lost;
    theatre.scene("The call goes through the server");
    await takeTurn(theatre, "engine-1");
    await pause(theatre, CLOSING_MS);

    theatre.scene("The server is switched off, and the call carries on direct");
    server.stop();
    await takeTurn(theatre, "ladder-2");
    await pause(theatre, CLOSING_MS);

    theatre.scene("The server is switched on again. The radios go back when it has answered for a while");
    await server.start();
    await until(theatre, () => Object.values(theatre.actors).every(isBack));
    await callMayday(theatre);
    await pause(theatre, CLOSING_MS);
  },
});
