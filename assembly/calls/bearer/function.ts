// One conversation on an MBMS bearer, at the participating function (10.2): one function a state. A trigger without a
// case is ignored. The standard's "active" is two states here, since it would go on sending Map after Unmap.

import { FieldId, MessageType, Source, WireFlag } from "../../abi";
import { ControlField, ControlType, MachineOutput, MachineSetting, MachineState, Via } from "../../calls-abi";
import { copyBytes, headWord, store32 } from "../../wire/bytes";
import { VERSION_2 } from "../../wire/message";
import { writeHeader, writeNumber } from "../../wire/writer";
import { Machine, NONE } from "../machine";
import { On } from "../trigger";
import { RECEIVER_REPORT } from "../wire/floor";

const GROUP_ID = 2;

/** Ours: between talkers, a listener could not otherwise tell a quiet subchannel from a dead one. */
function sendEmptyReport(bearer: Machine): void {
  const report = bearer.outbox.free;
  store<u32>(report, headWord(VERSION_2, RECEIVER_REPORT, 1));
  store32(report + 4, bearer.setting(MachineSetting.Ssrc));
  bearer.outbox.add(MachineOutput.Send, Via.Subchannel, report, 8);
}

function sendMap(bearer: Machine): void {
  bearer.sendKept(Via.General);
  if (!bearer.isStandard) sendEmptyReport(bearer);
  bearer.start(MachineSetting.T16);
}

function sendUnmap(bearer: Machine): void {
  bearer.send(Via.Subchannel, ControlType.Unmap, bearer.quote(ControlField.Group, GROUP_ID));
}

function unmap(bearer: Machine): void {
  if (!bearer.setting(MachineSetting.Listeners)) return bearer.enter(MachineState.StartStop);
  sendUnmap(bearer);
  bearer.enter(MachineState.Unmapping);
  bearer.startRepeating(MachineSetting.T17);
}

function release(bearer: Machine): void {
  sendUnmap(bearer);
  bearer.enter(MachineState.StartStop);
}

/** Every listener gets the same copy, so it asks for no Floor Ack and has the SSRC of the Map. */
function broadcast(bearer: Machine): void {
  const outbox = bearer.outbox;
  const copy = outbox.free;
  const size = bearer.floor.size;
  copyBytes(copy, bearer.bytes, size);
  store<u8>(copy, load<u8>(copy) & ~WireFlag.AckRequired);
  store32(copy + 4, bearer.setting(MachineSetting.Ssrc));
  outbox.free += size;
  outbox.add(MachineOutput.Send, Via.Subchannel, copy, size);
  bearer.start(MachineSetting.T15);
}

function acknowledgeForListener(bearer: Machine): void {
  const outbox = bearer.outbox;
  const at = writeNumber(outbox.fields, FieldId.Source, Source.Participating);
  const end = writeNumber(at, FieldId.MessageType, bearer.floor.type << 8);
  outbox.add(
    MachineOutput.Send,
    Via.Upstream,
    outbox.free,
    writeHeader(outbox.free, end, MessageType.Ack, bearer.value),
  );
}

function routeFloorMessage(bearer: Machine): void {
  const message = bearer.floor;
  if (message.type == MessageType.ReleaseMultiTalker) {
    // By unicast it would overtake its talker's Floor Taken, and leave that talker on the list.
    broadcast(bearer);
    bearer.passes = false;
    return;
  }
  const isForAll = message.type == MessageType.Taken || message.type == MessageType.Idle;
  const sequenceNumber = bearer.floorNumber;
  // Without a number, the next listener's copy could not be told from a new message.
  if (!isForAll || sequenceNumber == NONE) return;
  if (sequenceNumber != bearer.sequenceNumber) broadcast(bearer);
  if (message.ackRequired) acknowledgeForListener(bearer);
  bearer.sequenceNumber = sequenceNumber;
  bearer.passes = false;
}

function startStop(bearer: Machine, on: On): void {
  if (on != On.Open || !bearer.setting(MachineSetting.Listeners)) return;
  bearer.keep();
  bearer.sequenceNumber = NONE;
  bearer.enter(MachineState.Active);
  bearer.start(MachineSetting.T15);
  sendMap(bearer);
}

function active(bearer: Machine, on: On): void {
  switch (on) {
    case On.Floor:
      return routeFloorMessage(bearer);
    case On.Speech:
      bearer.passes = true;
      return bearer.start(MachineSetting.T15);
    case On.T16:
      return sendMap(bearer);
    case On.T15:
      return unmap(bearer);
    case On.Suspend:
      bearer.send(Via.General, ControlType.Paging, bearer.quote(ControlField.Group, GROUP_ID));
      return unmap(bearer);
    case On.Close:
      return release(bearer);
  }
}

/** Floor messages are unicast again. Speech takes both ways, for a modem that has yet to wake. */
function unmapping(bearer: Machine, on: On): void {
  switch (on) {
    case On.Speech:
      bearer.passes = true;
      return;
    case On.T17:
      if (bearer.mayRepeat(MachineSetting.T17, MachineSetting.C17)) return sendUnmap(bearer);
      return bearer.enter(MachineState.StartStop);
    case On.Close:
      return release(bearer);
  }
}

export function handle(bearer: Machine, on: On): void {
  bearer.passes = on == On.Floor;
  if (bearer.state == MachineState.Active) active(bearer, on);
  else if (bearer.state == MachineState.Unmapping) unmapping(bearer, on);
  else startStop(bearer, on);
}
