// Call control, and the choice between the participants on and off the network.

import { DenyCause, Input, Output, Start, State } from "../abi";
import { forgetArbitrator } from "../offnet/actions";
import { handle as handleExtendedOffNetwork } from "../offnet/extensions/states";
import { handle as handleOffNetwork, startCall as startOffNetwork } from "../offnet/participant";
import { endMedia } from "../onnet/participant/actions";
import { forgetRoundTrips } from "../onnet/participant/early-repeats";
import { handle as handleExtendedOnNetwork } from "../onnet/participant/extensions";
import { handle as handleOnNetwork, startCall as startOnNetwork } from "../onnet/participant/states";
import { Mode, Session } from "./session";
import { On } from "./trigger";

export function dispatch(radio: Session, on: On, sender: u32): void {
  if (radio.mode == Mode.OffNetwork) {
    if (radio.isExtended) handleExtendedOffNetwork(radio, on, sender);
    else handleOffNetwork(radio, on, sender);
  } else if (radio.mode == Mode.OnNetwork && radio.state != State.Releasing) {
    if (radio.isExtended) handleExtendedOnNetwork(radio, on, sender);
    else handleOnNetwork(radio, on, sender);
  } else if (on == On.PttDown) {
    radio.tell(Output.Denied, DenyCause.NoCall);
  }
}

/** Stops everything, and sends nothing. */
function stop(radio: Session, state: State): void {
  endMedia(radio);
  forgetArbitrator(radio);
  radio.mode = Mode.NoCall;
  radio.queue.length = 0;
  radio.dualFloor = radio.overriding = radio.releasesDualFloor = radio.isMultiTalker = false;
  radio.enter(state, 0);
}

function startCall(radio: Session, flags: u32): void {
  const mode = flags & Start.OnNetwork ? Mode.OnNetwork : Mode.OffNetwork;
  const state = radio.state;
  if (mode == radio.mode && state != State.StartStop) return;
  const wantsFloor = state == State.PendingRequest || state == State.HasPermission || state == State.Queued;

  stop(radio, State.StartStop);
  radio.mode = mode;
  radio.isOriginator = (flags & Start.Originator) != 0;
  radio.facts.reset(radio.now, radio.longAgo);
  forgetRoundTrips(radio);
  if (mode == Mode.OnNetwork) startOnNetwork(radio, flags);
  else startOffNetwork(radio);

  // A change of mode carries the user's request over.
  if (!wantsFloor || radio.state == State.HasPermission) return;
  if (radio.pttHeld) dispatch(radio, On.PttDown, 0);
  else if (state == State.Queued) radio.tell(Output.Denied, DenyCause.Cancelled);
}

export function takeInput(radio: Session, input: Input, value: u32): void {
  switch (input) {
    case Input.CallStart:
      return startCall(radio, value);
    case Input.CallRelease:
      return stop(radio, State.StartStop);
    case Input.CallReleasing:
      if (radio.mode != Mode.NoCall) stop(radio, State.Releasing);
      return;
    case Input.CallType:
      radio.callType = value;
      break;
    case Input.PttDown:
    case Input.PttUp:
      radio.pttHeld = input == Input.PttDown;
      break;
  }
  dispatch(radio, input, value);
}
