import { InputError } from "../../core/errors.js";
import { every } from "../clock.js";
import type { HandsetSettings } from "../config.js";
import type { Button } from "../devices/index.js";
import type { Platform } from "../platform.js";
import { describeLevel } from "./devices.js";

const READING_MS = 20;

/**
 * Shows each button's level now and at each change, until `signal` aborts. It reads the level rather than waiting for
 * presses, because a button that is stuck or inverted makes none.
 */
export async function watchButtons(
  settings: HandsetSettings,
  platform: Platform,
  show: (line: string) => void,
  signal: AbortSignal,
): Promise<void> {
  const closers: Button["close"][] = [];
  try {
    await new Promise((resolve, fail) => {
      signal.addEventListener("abort", resolve);
      for (const name of ["button", "emergencyButton"] as const) {
        const wiring = settings[name];
        if (!wiring) continue;
        let shown: boolean | undefined;
        const change = (down: boolean): void => {
          if (down !== shown) show(`${name}: ${describeLevel(wiring, down)}`);
          shown = down;
        };
        const button = platform.openButton(wiring, { change, fail });
        closers.push(
          () => button.close(),
          every(platform.clock, READING_MS, () => change(button.isDown())),
        );
      }
      if (closers.length === 0)
        throw new InputError('there is no button to watch; give --button, or "button" in a file');
    });
  } finally {
    for (const close of closers) close();
  }
}
