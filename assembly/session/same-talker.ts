// Nearly every input is one more packet from the talker whom we already play, and only notes the time.
// This does just what the machines would do with it, in half the instructions. A test holds the two together.

import { Setting, State } from "../abi";
import { isArbitrator } from "../offnet/actions";
import { isLateMedia } from "../offnet/extensions/knowledge";
import { Mode, Session } from "./session";

@inline function restart(radio: Session, timer: Setting): void {
  radio.timers.start(timer, radio.now + radio.setting(timer));
}

/** Returns true if it took the packet, which is then to be played. */
export function hearSameTalker(radio: Session, sender: u32): bool {
  if (!radio.isPlaying || (radio.playing != sender && !radio.isMultiTalker)) return false;
  if (radio.mode == Mode.OnNetwork) {
    if (radio.state == State.HasPermission && !radio.sharesFloor) return false;
    restart(radio, Setting.T103);
    return true;
  }

  if (!inline.always(isArbitrator(radio, sender)) || sender == radio.ssrc) return false;
  if (radio.isExtended) {
    if (inline.always(isLateMedia(radio, sender))) return false;
    radio.facts.talkerHeardAt = radio.facts.floorTakenAt = radio.now;
  }
  if (radio.state == State.PendingRequest) radio.transmissions = 1;
  restart(radio, Setting.T203);
  return true;
}
