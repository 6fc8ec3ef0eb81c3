// A private call (11.2.2): one function a state. A trigger without a case is ignored.

import { MonpCause, MonpOutput, MonpSetting, MonpState, MonpType } from "../../../monp-abi";
import { Control } from "../control";
import { On } from "../trigger";
import {
  answer,
  connect,
  end,
  hangUp,
  hearAnswer,
  hearRelease,
  hearRequest,
  ignoreOldCall,
  request,
  send,
  sendAgain,
  sendReject,
} from "./actions";
import { handleType } from "./call-type";

/** P0 */
function startStop(line: Control, on: On): void {
  switch (on) {
    case On.UserCalls:
      return request(line);
    case On.Setup:
      return hearRequest(line);
  }
}

/** P1 */
function ignoring(line: Control, on: On): void {
  switch (on) {
    case On.Setup:
      if (!line.hearsOwnCallId) hearRequest(line);
      return;
    case On.UserCalls:
      return request(line);
    case On.Release:
      return send(line, MonpType.ReleaseAck);
    case On.Tfp7:
      return line.enter(MonpState.Idle);
  }
}

/** P2 */
function calling(line: Control, on: On): void {
  switch (on) {
    case On.Tfp1:
      if (sendAgain(line, MonpType.Setup, MonpSetting.Tfp1, MonpSetting.Cfp1)) return;
      return line.call.mode ? line.start(MonpSetting.Tfp9) : end(line, MonpCause.NoAnswer);
    case On.Ringing:
      return line.tell(MonpOutput.Ringback, 0);
    case On.Accept:
      return hearAnswer(line);
    case On.Reject:
      return end(line, i32(line.heard.reason));
    case On.Tfp9:
      return end(line, MonpCause.NoAnswer);
    case On.UserLeaves:
      return hangUp(line, MonpCause.Left);
  }
}

/** P3 */
function releasing(line: Control, on: On): void {
  switch (on) {
    case On.ReleaseAck:
      return ignoreOldCall(line);
    case On.Tfp3:
      if (!sendAgain(line, MonpType.Release, MonpSetting.Tfp3, MonpSetting.Cfp3)) ignoreOldCall(line);
  }
}

/** P4 */
function inCall(line: Control, on: On): void {
  switch (on) {
    case On.UserLeaves:
      return hangUp(line, MonpCause.Left);
    case On.Release:
      return hearRelease(line);
    case On.Tfp5:
      return end(line, MonpCause.Expired);
    default:
      return handleType(line, on);
  }
}

/** P5, until the user answers. No message can answer for them. */
function ringing(line: Control, on: On): void {
  switch (on) {
    case On.UserAccepts:
      return answer(line);
    case On.UserLeaves:
      sendReject(line, MonpCause.Rejected);
      return end(line, MonpCause.Left);
    case On.Tfp2:
      sendReject(line, MonpCause.Failed);
      return end(line, MonpCause.NoAnswer);
    case On.Release:
      return hearRelease(line);
  }
}

/** P5, once ACCEPT is sent. */
function answering(line: Control, on: On): void {
  switch (on) {
    case On.Tfp4:
      if (!sendAgain(line, MonpType.Accept, MonpSetting.Tfp4, MonpSetting.Cfp4)) end(line, MonpCause.NoAnswer);
      return;
    case On.AcceptAck:
    case On.Media:
      return connect(line);
    case On.UserLeaves:
      return hangUp(line, MonpCause.Left);
    case On.Release:
      return hearRelease(line);
  }
}

export function handle(line: Control, on: On): void {
  switch (line.state) {
    case MonpState.Idle:
      return startStop(line, on);
    case MonpState.Ignoring:
      return ignoring(line, on);
    case MonpState.Calling:
      return calling(line, on);
    case MonpState.Leaving:
      return releasing(line, on);
    case MonpState.InCall:
      return inCall(line, on);
    case MonpState.Ringing:
      return ringing(line, on);
    default:
      return answering(line, on);
  }
}
