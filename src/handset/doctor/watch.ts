import { InputError } from "../../core/errors.js";
import { every } from "../clock.js";
import type { HandsetSettings } from "../settings/schema.js";
import type { Button } from "../devices/index.js";
import type { Hardware } from "../hardware.js";
import { controlsOf } from "../settings/controls.js";
import { describeLevel } from "./devices.js";

const READING_MS = 20;

/**
 * Shows each button's level now and at each change, until `signal` aborts. It reads the level rather than waiting for
 * presses, because a button that is stuck or inverted makes none.
 */
export async function watchButtons(
  settings: HandsetSettings,
  hardware: Hardware,
  show: (line: string) => void,
  signal: AbortSignal,
): Promise<void> {
  const closers: Button["close"][] = [];
  try {
    await new Promise((resolve, fail) => {
      signal.addEventListener("abort", resolve);
      for (const { setting, wiring } of controlsOf(settings)) {
        let shown: boolean | undefined;
        const change = (down: boolean): void => {
          if (down !== shown) show(`${setting}: ${describeLevel(wiring, down)}`);
          shown = down;
        };
        const button = hardware.openButton(wiring, { change, fail });
        closers.push(
          () => button.close(),
          every(hardware.clock, READING_MS, () => change(button.isDown())),
        );
      }
      if (closers.length === 0)
        throw new InputError('there is no button to watch; give --button, or "button" in a file');
    });
  } finally {
    for (const close of closers) close();
  }
}
