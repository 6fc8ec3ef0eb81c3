// radio.wasm, with a way to give it media that goes past the short path for the same talker.

import { Status } from "../../assembly/abi";
import { dispatch } from "../../assembly/session/dispatch";
import { Session } from "../../assembly/session/session";
import { On } from "../../assembly/session/trigger";

export * from "../../assembly/radio";

/** No timer may be due. */
export function mediaByMachines(address: usize, now: u32, ssrc: u32): Status {
  const radio = Session.at(address);
  radio.outbox.clear();
  radio.now = now;
  radio.turn.mediaPasses = false;
  dispatch(radio, On.Media, ssrc);
  return radio.turn.mediaPasses ? Status.Ok : Status.Muted;
}
