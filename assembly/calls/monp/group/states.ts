// A group call (10.2.2): one function a state. A trigger without a case is ignored.

import { MonpCause, MonpOutput, MonpSetting, MonpState } from "../../../monp-abi";
import { Control } from "../control";
import { On } from "../trigger";
import {
  accept,
  announce,
  hearAnnouncement,
  ignore,
  join,
  leave,
  noteWanted,
  offer,
  originate,
  oweReply,
  probe,
  startProbing,
  store,
  storeAndJoin,
} from "./actions";
import { handleType } from "./call-type";

/** S1 */
function startStop(group: Control, on: On): void {
  switch (on) {
    case On.UserCalls:
      return startProbing(group);
    case On.Announcement:
      return offer(group);
  }
}

/** S2 */
function probing(group: Control, on: On): void {
  switch (on) {
    case On.Tfg3:
      return probe(group);
    case On.Announcement:
      return storeAndJoin(group);
    case On.Tfg1:
      return originate(group);
    case On.UserCalls:
      return noteWanted(group);
    case On.UserLeaves:
      group.stop(MonpSetting.Tfg3);
      group.end(MonpCause.Left);
      return group.become(MonpState.Leaving);
  }
}

/** S3 */
function inCall(group: Control, on: On): void {
  switch (on) {
    case On.Tfg2:
      return announce(group, 0);
    case On.Probe:
      return oweReply(group);
    case On.Announcement:
      return hearAnnouncement(group);
    case On.GroupAccept:
      return group.tellText(MonpOutput.Acknowledged, 0, group.heard.sender);
    case On.UserLeaves:
      return leave(group, MonpCause.Left);
    case On.Tfg6:
      return leave(group, MonpCause.Expired);
    default:
      return handleType(group, on);
  }
}

/** S4 and S5 */
function ringing(group: Control, on: On): void {
  switch (on) {
    case On.UserAccepts:
      return accept(group);
    case On.UserLeaves:
      return leave(group, MonpCause.Left);
    case On.Tfg4:
      return leave(group, MonpCause.NoAnswer);
  }
}

/** S6 */
function ignoring(group: Control, on: On): void {
  switch (on) {
    case On.Announcement:
      store(group);
      return ignore(group);
    case On.UserCalls:
      noteWanted(group);
      return join(group);
    case On.Tfg5:
      return group.enter(MonpState.Idle);
  }
}

/** S7 */
function probeGivenUp(group: Control, on: On): void {
  switch (on) {
    case On.UserCalls:
      return startProbing(group);
    case On.Announcement:
      return ignoring(group, on);
    case On.Tfg1:
      return group.enter(MonpState.Idle);
  }
}

export function handle(group: Control, on: On): void {
  switch (group.state) {
    case MonpState.Idle:
      return startStop(group, on);
    case MonpState.Calling:
      return probing(group, on);
    case MonpState.InCall:
      return inCall(group, on);
    case MonpState.Ringing:
      return ringing(group, on);
    case MonpState.Ignoring:
      return ignoring(group, on);
    default:
      return probeGivenUp(group, on);
  }
}
