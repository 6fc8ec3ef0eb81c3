// A pre-established session at the client (9.2.2): one function a state. A trigger without a case is ignored.

import {
  ControlField,
  ControlType,
  MachineOutput,
  MachineSetting,
  MachineState,
  ReasonCode,
  Via,
} from "../../calls-abi";
import { writeNumber } from "../../wire/writer";
import { Machine, NONE } from "../machine";
import { On } from "../trigger";

function acknowledge(session: Machine, code: ReasonCode): void {
  const end = writeNumber(session.outbox.fields, ControlField.ReasonCode, code);
  session.send(Via.Session, ControlType.Acknowledgement, end);
}

function acknowledgeIfAsked(session: Machine): void {
  if (session.message.ackRequired) acknowledge(session, ReasonCode.Accepted);
}

function enterCall(session: Machine): void {
  session.enter(MachineState.InUse);
  session.tellKept(MachineOutput.Connected);
}

function endCall(session: Machine, cause: i32, next: MachineState): void {
  session.keptLength = 0;
  session.enter(next);
  session.tell(MachineOutput.Disconnected, cause);
}

/** The first Connect is answered with or without the ack bit. */
function answer(session: Machine): void {
  const code = session.setting(MachineSetting.Answer);
  acknowledge(session, code);
  if (code != ReasonCode.Accepted) return;
  session.keep();
  enterCall(session);
  if (session.isStandard) return;
  const repeatsLast = session.setting(MachineSetting.T56) * session.setting(MachineSetting.C56);
  session.timers.start(MachineSetting.T56, session.now + repeatsLast);
}

/** Ours: the standard takes each Connect to be about the call in progress. */
function isOfAnotherCall(session: Machine): bool {
  return !session.isStandard && session.keptLength != 0 && !session.agreesIn(ControlField.SessionIdentity);
}

/** Ours: early in a call, the Disconnect of the one before may still be on its way. Later, any Disconnect counts. */
function isLateDisconnect(session: Machine): bool {
  return session.timers.isRunning(MachineSetting.T56) && isOfAnotherCall(session);
}

/** The Disconnect of the call in progress was lost. */
function changeCall(session: Machine): void {
  endCall(session, NONE, MachineState.NotInUse);
  answer(session);
}

/** The result of our own call. A repeat tells nothing new. */
function hearLaterConnect(session: Machine): void {
  acknowledgeIfAsked(session);
  if (session.repeatsKept) return;
  session.keep();
  enterCall(session);
}

function notInUse(session: Machine, on: On): void {
  switch (on) {
    case On.Connect:
      return answer(session);
    case On.Disconnect:
      return acknowledgeIfAsked(session);
    case On.CallStart:
      return enterCall(session);
    case On.Close:
      return session.enter(MachineState.StartStop);
  }
}

function inUse(session: Machine, on: On): void {
  switch (on) {
    case On.Connect:
      return isOfAnotherCall(session) ? changeCall(session) : hearLaterConnect(session);
    case On.Floor:
    case On.Speech:
      session.passes = true;
      return;
    case On.Disconnect:
      acknowledgeIfAsked(session);
      if (isLateDisconnect(session)) return;
      return endCall(session, session.number(ControlField.ReasonCause), MachineState.NotInUse);
    case On.CallEnd:
      return endCall(session, NONE, MachineState.NotInUse);
    case On.Close:
      return endCall(session, NONE, MachineState.StartStop);
  }
}

export function handle(session: Machine, on: On): void {
  if (session.state == MachineState.NotInUse) notInUse(session, on);
  else if (session.state == MachineState.InUse) inUse(session, on);
  else if (on == On.Open) session.enter(MachineState.NotInUse);
}
