// A pre-established session at the participating function (9.3.2): one function a state.
// A trigger without a case is ignored.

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

const CAUSE_BUSY = 0;

/** The Reason Cause that matches a client's refusal. */
function causeOf(code: ReasonCode): i32 {
  if (code == ReasonCode.Busy) return CAUSE_BUSY;
  return code >= ReasonCode.KeyNotAuthentic && code <= ReasonCode.NotDecrypted ? code - 2 : NONE;
}

function connect(session: Machine): void {
  session.keep();
  session.sendKept(Via.Session);
  session.enter(MachineState.InUse);
  session.startRepeating(MachineSetting.T55);
}

function sendDisconnect(session: Machine): void {
  let end = session.quote(ControlField.SessionIdentity, ControlField.SessionIdentity);
  if (session.cause != NONE) end = writeNumber(end, ControlField.ReasonCause, session.cause);
  session.send(Via.Session, ControlType.Disconnect, end);
}

function disconnect(session: Machine, cause: i32): void {
  session.cause = cause;
  sendDisconnect(session);
  session.enter(MachineState.CallReleasing);
  session.startRepeating(MachineSetting.T56);
}

function hearAcknowledgement(session: Machine): void {
  const code = session.number(ControlField.ReasonCode);
  session.timers.stop(MachineSetting.T55);
  if (code != ReasonCode.Accepted) {
    session.tell(MachineOutput.Refused, code);
    disconnect(session, causeOf(code));
  } else if (session.owesAnswer) {
    session.owesAnswer = false;
    session.tell(MachineOutput.Accepted);
  }
}

/** Ours: if only its answers were lost, the client is in a call that it will never hear. */
function giveUp(session: Machine): void {
  session.tell(MachineOutput.Refused, NONE);
  if (session.isStandard) session.enter(MachineState.NotInUse);
  else disconnect(session, NONE);
}

/** Ours: a client that asks for the floor has missed the end of its call. */
function remindOfDisconnect(session: Machine): void {
  if (!session.isStandard && session.keptLength) sendDisconnect(session);
}

function notInUse(session: Machine, on: On): void {
  switch (on) {
    case On.CallStart:
      session.owesAnswer = false;
      session.keep();
      return session.enter(MachineState.InUse);
    case On.Invite:
      session.owesAnswer = true;
      return connect(session);
    case On.Floor:
      return remindOfDisconnect(session);
  }
}

function inUse(session: Machine, on: On): void {
  switch (on) {
    case On.Answered:
      return connect(session);
    case On.Acknowledgement:
      return hearAcknowledgement(session);
    case On.T55:
      if (session.mayRepeat(MachineSetting.T55, MachineSetting.C55)) return session.sendKept(Via.Session);
      return giveUp(session);
    case On.Floor:
    case On.Speech:
      session.passes = true;
      return;
    case On.CallEnd:
      session.cause = NONE;
      return session.enter(MachineState.NotInUse);
    case On.Release:
      return disconnect(session, session.value);
  }
}

function callReleasing(session: Machine, on: On): void {
  switch (on) {
    case On.Acknowledgement:
      return session.enter(MachineState.NotInUse);
    case On.T56:
      if (session.mayRepeat(MachineSetting.T56, MachineSetting.C56)) return sendDisconnect(session);
      return session.enter(MachineState.NotInUse);
  }
}

export function handle(session: Machine, on: On): void {
  if (on == On.Close) session.enter(MachineState.StartStop);
  else if (session.state == MachineState.NotInUse) notInUse(session, on);
  else if (session.state == MachineState.InUse) inUse(session, on);
  else if (session.state == MachineState.CallReleasing) callReleasing(session, on);
  else if (on == On.Open) session.enter(MachineState.NotInUse);
}
