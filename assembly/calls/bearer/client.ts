// One group's use of an MBMS bearer, at the client (10.3): one function a state. A trigger without a case is ignored.
// The standard leaves it to the modem to notice a lost bearer. The timers here, which notice it too, are our own.

import { MessageType } from "../../abi";
import { ControlField, Listening, MachineOutput, MachineSetting, MachineState, SpeechFlag } from "../../calls-abi";
import { Machine, NONE } from "../machine";
import { On } from "../trigger";
import { Listener, admitsFloorMessage, admitsSpeech, namesOurBearer, namesOurGroup } from "./listener";

function listeningIn(state: MachineState): Listening {
  if (state == MachineState.StartStop) return Listening.No;
  return state == MachineState.Listening ? Listening.Call : Listening.General;
}

/** The participating function is told of each change in what we listen to. */
function enter(client: Machine, state: MachineState): void {
  const before = listeningIn(client.state);
  client.enter(state);
  if (listeningIn(state) != before) client.tell(MachineOutput.Report, listeningIn(state));
}

function leave(client: Machine): void {
  const listener = Listener.of(client);
  client.timers.stop(MachineSetting.Linger);
  if (listener.hasJoined) client.tell(MachineOutput.Leave);
  listener.hasJoined = false;
}

/** Until the report has arrived, the call may still come by the subchannel alone. */
function forgetMapping(client: Machine, next: MachineState): void {
  client.keptLength = 0;
  enter(client, next);
  if (Listener.of(client).hasJoined) client.start(MachineSetting.Linger);
}

function join(client: Machine): void {
  const listener = Listener.of(client);
  if (!listener.isInCall) return enter(client, MachineState.Mapped);
  listener.hasJoined = true;
  client.sequenceNumber = NONE;
  client.timers.stop(MachineSetting.Linger);
  enter(client, MachineState.Joining);
  client.tellKept(MachineOutput.Join);
}

function watch(client: Machine, timer: MachineSetting, duration: MachineSetting): void {
  if (!client.isStandard) client.timers.start(timer, client.now + client.setting(duration));
}

/** A Map shows nothing, for it comes by another address, which may work alone. */
function noteLife(client: Machine): void {
  watch(client, MachineSetting.Silence, MachineSetting.Silence);
}

function expectSpeech(client: Machine, mayPause: bool): void {
  watch(client, MachineSetting.SpeechGap, mayPause ? MachineSetting.Silence : MachineSetting.SpeechGap);
}

function hearSpeech(client: Machine): void {
  noteLife(client);
  expectSpeech(client, (client.value & SpeechFlag.Pause) != 0);
}

function hearFloorMessage(client: Machine): void {
  noteLife(client);
  if (client.floor.type == MessageType.Taken) expectSpeech(client, true);
  else client.timers.stop(MachineSetting.SpeechGap);
}

/** Our Unmap was lost, and what comes by the subchannel now is another group's. */
function givesSubchannelAway(client: Machine): bool {
  return client.keptLength != 0 && client.agreesIn(ControlField.Subchannel);
}

function hearMap(client: Machine): void {
  if (!namesOurGroup(client)) {
    if (!givesSubchannelAway(client)) return;
    forgetMapping(client, MachineState.Ready);
    leave(client);
  } else if (!client.repeatsKept) {
    client.keep();
    join(client);
  }
}

function startStop(client: Machine, on: On): void {
  if (on != On.Open) return;
  Listener.of(client).tmgi.set(client.bytes, client.length);
  enter(client, MachineState.Ready);
}

/** Also the transitions that all later states share. */
function ready(client: Machine, on: On): void {
  switch (on) {
    case On.Map:
      return hearMap(client);
    case On.Paging:
      if (namesOurGroup(client)) client.tell(MachineOutput.Page);
      return;
    case On.Announcement:
      if (namesOurBearer(client)) client.tell(MachineOutput.Report, listeningIn(client.state));
      return;
    case On.Close:
      return forgetMapping(client, MachineState.StartStop);
  }
}

/** Also the transitions that all later states share. */
function mapped(client: Machine, on: On): void {
  switch (on) {
    case On.CallStart:
      if (client.state == MachineState.Mapped) join(client);
      return;
    case On.CallEnd:
      return enter(client, MachineState.Mapped);
    case On.Unmap:
      if (namesOurGroup(client)) forgetMapping(client, MachineState.Ready);
      return;
    case On.Group:
      return forgetMapping(client, MachineState.Ready);
  }
  ready(client, on);
}

/** Ours: the report that stops unicast waits until speech has come by the subchannel. */
function joining(client: Machine, on: On): void {
  if (on != On.Joined) return mapped(client, on);
  enter(client, client.isStandard ? MachineState.Listening : MachineState.Silent);
}

function listening(client: Machine, on: On): void {
  switch (on) {
    case On.Floor:
      return hearFloorMessage(client);
    case On.Speech:
      return hearSpeech(client);
    case On.Report:
      return noteLife(client);
    case On.Silence:
      return enter(client, MachineState.Silent);
    case On.SpeechGap:
      enter(client, MachineState.Silent);
      return client.start(MachineSetting.Distrust);
  }
  mapped(client, on);
}

function silent(client: Machine, on: On): void {
  if (on != On.Speech) return mapped(client, on);
  if (client.timers.isRunning(MachineSetting.Distrust)) return;
  enter(client, MachineState.Listening);
  hearSpeech(client);
}

/** What holds whatever the state. Returns false if the state has nothing to add. */
function inAnyState(client: Machine, on: On): bool {
  const listener = Listener.of(client);
  switch (on) {
    case On.Speech:
      client.passes = admitsSpeech(client);
      return (client.value & SpeechFlag.OnBearer) != 0;
    case On.Floor:
      client.passes = admitsFloorMessage(client);
      break;
    case On.User:
      listener.user.set(client.bytes, client.length);
      break;
    case On.Group:
      if (listener.group.is(client.bytes, client.length)) return false;
      listener.group.set(client.bytes, client.length);
      leave(client);
      break;
    case On.CallStart:
      listener.isInCall = true;
      break;
    case On.CallEnd:
      listener.isInCall = false;
      leave(client);
      break;
    case On.Linger:
      leave(client);
  }
  return true;
}

export function handle(client: Machine, on: On): void {
  if (!inAnyState(client, on)) return;
  switch (client.state) {
    case MachineState.StartStop:
      return startStop(client, on);
    case MachineState.Ready:
      return ready(client, on);
    case MachineState.Mapped:
      return mapped(client, on);
    case MachineState.Joining:
      return joining(client, on);
    case MachineState.Listening:
      return listening(client, on);
    case MachineState.Silent:
      return silent(client, on);
  }
}
