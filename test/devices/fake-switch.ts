import { InputError } from "../../src/core/errors.js";
import { DebouncedButton } from "../../src/handset/devices/debounce.js";

/** A button on a switch that the test moves. `said` collects what the button reports. */
export function fakeSwitch({ level = false, debounceMs = 20, queued = [] as boolean[] } = {}) {
  const said: string[] = [];
  const state = { level, queued, broken: false, closes: 0, ready: () => {} };
  const unlessBroken = (value) => {
    if (state.broken) throw new Error("gone");
    return value;
  };
  const contact = {
    level: () => unlessBroken(state.level),
    edges: () => unlessBroken(state.queued.splice(0)),
    watch: (ready) => (state.ready = ready),
    explain: (error) => new InputError(error.message),
    close: () => state.closes++,
  };
  const listener = { change: (down) => said.push(down ? "down" : "up"), fail: (error) => said.push(error.message) };
  /** Moves the switch while the process is too busy to notice. */
  const moveUnseen = (...levels) => levels.forEach((next) => state.queued.push((state.level = next)));
  const move = (...levels) => (moveUnseen(...levels), state.ready());
  return { button: new DebouncedButton(contact, debounceMs, listener), said, state, move, moveUnseen };
}
