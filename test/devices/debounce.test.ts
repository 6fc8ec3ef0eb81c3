import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { fakeSwitch } from "./fake-switch.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());
const wait = (ms) => vi.advanceTimersByTime(ms);

it("acts on the first edge at once, and on none of its bounces", () => {
  const { move, said } = fakeSwitch();
  move(true, false, true);
  expect(said).toEqual(["down"]);
  wait(100);
  move(false, true, false);
  expect(said).toEqual(["down", "up"]);
  wait(100);
  expect(said).toEqual(["down", "up"]);
});

it("field fault, debouncing swallows a release: the level is read again when the window ends", () => {
  const { move, said } = fakeSwitch();
  move(true, false);
  wait(19);
  expect(said).toEqual(["down"]);
  wait(1);
  expect(said).toEqual(["down", "up"]);
});

it("does not take bounces that are read after the window for a release", () => {
  const { move, moveUnseen, said } = fakeSwitch();
  move(true);
  moveUnseen(false, true);
  wait(20);
  move();
  expect(said).toEqual(["down"]);
});

it("field fault, the first press after start-up sticks: a held button must first be released, bounces aside", () => {
  const { button, move, said } = fakeSwitch({ level: true });
  expect(button.isDown()).toBe(true);
  move(false, true);
  wait(1000);
  move(false, true, false);
  wait(20);
  expect(said).toEqual([]);
  move(true);
  expect(said).toEqual(["down"]);
});

it("ignores a line that was settling while it was opened", () => {
  const { move, said } = fakeSwitch({ queued: [true, false] });
  move();
  expect(said).toEqual([]);
});

it("finds a release that never came as an edge", () => {
  const { move, said, state } = fakeSwitch();
  move(true);
  wait(100);
  state.level = false;
  wait(250);
  expect(said).toEqual(["down", "up"]);
});

it("reports a release and then the failure, once, when the device fails", () => {
  const { button, move, said, state } = fakeSwitch();
  move(true);
  state.broken = true;
  move();
  button.close();
  expect([button.isDown(), said, state.closes, vi.getTimerCount()]).toEqual([false, ["down", "up", "gone"], 1, 0]);
});

it("says nothing and keeps no timer after it is closed", () => {
  const { button, move, said } = fakeSwitch();
  move(true);
  button.close();
  move(false);
  expect([said, vi.getTimerCount()]).toEqual([["down"], 0]);
});
