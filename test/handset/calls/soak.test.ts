import { expect, it } from "vitest";
import { InputError } from "../../../src/core/errors.js";
import { Random } from "../../../src/lab/sim/random.js";
import { inSeconds, user } from "../../keys/support.js";
import { sized } from "../../support/seed.js";
import { NAMES, announcement, crew, groupId, sdp, withContacts } from "./support.js";

const seeds = Array.from({ length: Number(process.env.TRIALS ?? sized(2, 4)) }, (_, seed) => seed + 1);

it.each(seeds)(
  "after any use with 3 packets in 10 lost, nobody is keyed unasked, and the group still talks: seed %i",
  async (seed) => {
    const random = new Random(seed);
    const pick = <T>(items: T[]) => items[random.upTo(items.length - 1)];
    const { world, engine, ladder, medic, forge } = await crew(
      ...NAMES.map((_, place) => ({ ...withContacts(place), standard: place === 2 && seed % 2 === 0 })),
    );
    const radios = [engine, ladder, medic];
    const deeds = [
      ...[0, 1].flatMap(() => [(handset) => handset.press(), (handset) => handset.release()]),
      ...["answer", "reject", "hangUp", "broadcast", "cancelAlert", "select"].map(
        (name) => (handset) => handset[name](),
      ),
      (handset) => handset.setCallType(pick(["normal", "imminent-peril", "emergency"])),
      (handset) => handset.call(user(pick(NAMES))),
      () => forge({ ...announcement(sdp({ port: pick([5004, 7000]) }), random.upTo(99)), startTime: inSeconds(-60) }),
      () =>
        forge({
          type: "GROUP CALL BROADCAST",
          callId: random.upTo(3),
          callType: 2,
          originatorId: "x",
          groupId,
          sdp: sdp(),
        }),
    ];
    world.delay = () => (random.chance(0.3) ? Infinity : 1);
    for (let step = 0; step < 80; step++) {
      try {
        pick(deeds)(pick(radios).handset);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
      world.run(pick([0, 20, 160]));
    }

    world.delay = () => 1;
    for (const { handset } of radios)
      for (const name of ["release", "cancelRequest", "hangUp", "hangUp"]) handset[name]();
    world.run(20_000);
    expect(radios.map((radio) => [radio.keyed, radio.told("stopped")])).toEqual(radios.map(() => [false, []]));
    for (const radio of radios) radio.events.length = 0;
    engine.press();
    world.run(800);
    expect([engine.keyed, ladder.told("play").length > 0, medic.told("play").length > 0]).toEqual([true, true, true]);
  },
);
