import type { InputError } from "../core/errors.js";
import type { Clock } from "./clock.js";
import type { ButtonListener } from "./devices/index.js";
import type { Handset } from "./handset.js";

/** Someone in danger may press again and again, so only a long press ends an emergency. */
const CANCELLING_PRESS_MS = 2000;

type Fail = (error: InputError) => void;

export function talkButton(handset: Handset, fail: Fail): ButtonListener {
  return { change: (down) => (down ? handset.press() : handset.release()), fail };
}

export function emergencyButton(handset: Handset, clock: Clock, fail: Fail): ButtonListener {
  let cancelsFrom = Infinity;
  return {
    change(down) {
      if (down) cancelsFrom = handset.status.callType === "emergency" ? clock.now() + CANCELLING_PRESS_MS : Infinity;
      handset.setCallType(!down && clock.now() >= cancelsFrom ? "normal" : "emergency");
    },
    fail,
  };
}
