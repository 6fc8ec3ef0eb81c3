import { type Button, type ButtonListener, DebouncedButton } from "./debounce.js";
import { openEvdevContact } from "./evdev.js";
import { openGpioContact } from "./gpio.js";
import type { ButtonSettings } from "./settings.js";

/** Throws an InputError that says how to mend the fault. An open button keeps the process alive. */
export function openButton(settings: ButtonSettings, listener: ButtonListener): Button {
  const contact = settings.type === "gpio" ? openGpioContact(settings) : openEvdevContact(settings);
  return new DebouncedButton(contact, settings.debounceMs, listener);
}
