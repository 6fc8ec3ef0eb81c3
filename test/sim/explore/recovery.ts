// What a loss-free channel makes of a state: 5 ms of delay, speech every 20 ms, and users who stay as they are.

import { Input, State, Status } from "../../../assembly/abi.js";
import { type Bench, type Packet, RADIOS, type Reaction, Violation, ssrcOf } from "./bench.js";
import { type RadioState, follow, outsideOf } from "./radio-states.js";

const DELAY = 5;
const FRAME = 20;
const LONGEST_DOUBLE_TALK = 100;
/** A talker has the floor to itself after this long without a floor message. */
const CALM = 200;
/** Enough for two grants that nobody accepts, and then T203. */
const HORIZON = 12_000;

export function checkRecovery(bench: Bench, start: RadioState[]) {
  const radios = start.map(outsideOf);
  const ours = radios.filter((_, radio) => !bench.cast[radio]!.standard);
  start.forEach(({ radio, memory }) => bench.restore(radio, memory));
  let inFlight: Packet[] = [];
  let time = 0;
  let calmSince = 0;
  let singleAt = 0;

  const give = (radio: number, input: (now: number) => Reaction) => {
    let reaction: Reaction;
    do {
      reaction = input(radios[radio]!.now);
      follow(radios[radio]!, reaction);
      if (reaction.sent.length) calmSince = time;
      inFlight.push(...reaction.sent);
    } while (reaction.status === Status.TimerFired);
    return reaction.status;
  };

  while (time < HORIZON) {
    const arriving = inFlight;
    inFlight = [];
    for (const radio of RADIOS) {
      if (bench.wait(radio, radios[radio]!.now) === 0) give(radio, (now) => bench.input(radio, now, Input.Tick));
      for (const packet of arriving) if (packet.from !== radio) give(radio, (now) => bench.hear(radio, now, packet));
      if (radios[radio]!.state !== State.HasPermission || time % FRAME) continue;
      if (give(radio, (now) => bench.input(radio, now, Input.MediaSent)) === Status.Ok) inFlight.push({ from: radio });
    }

    const talkers = RADIOS.filter((radio) => radios[radio]!.state === State.HasPermission);
    if (talkers.length < 2) singleAt = time;
    if (time - singleAt > LONGEST_DOUBLE_TALK) throw new Violation("two radios go on talking on a loss-free channel");
    const isBusy = radios.some(({ state }) => state === State.PendingRequest || state === State.PendingGranted);
    if (talkers.length === 1 && !isBusy && time - calmSince >= CALM) {
      const deaf = ours.some(({ state, playing }) => state !== State.HasPermission && playing !== ssrcOf(talkers[0]!));
      if (deaf) throw new Violation("a listener does not play the only talker");
      return;
    }

    const idle = Math.min(HORIZON, ...RADIOS.map((radio) => bench.wait(radio, radios[radio]!.now)));
    const untilFrame = talkers.length ? FRAME - (time % FRAME) : Infinity;
    const step = inFlight.length ? DELAY : Math.min(untilFrame, Math.max(DELAY, idle - (idle % DELAY)));
    time += step;
    for (const radio of radios) radio.now += step;
  }
  if (ours.some(({ yielded }) => yielded)) throw new Violation("a radio has yielded for good, and nobody talks");
  if (ours.some(({ state }) => state === State.PendingRequest || state === State.Queued)) {
    throw new Violation("a radio waits for ever on a loss-free channel");
  }
}
