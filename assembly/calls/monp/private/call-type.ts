// The type of a private call (11.2.3), while the radio is in it. A trigger without a case is ignored.

import { CallType } from "../../../abi";
import { MonpCause, MonpOutput, MonpSetting, MonpType } from "../../../monp-abi";
import { Control } from "../control";
import { Text } from "../text";
import { On } from "../trigger";
import {
  causeOfRefusal,
  end,
  isUsable,
  send,
  sendAgain,
  sendCounted,
  sendReject,
  setEmergency,
  upgrade,
} from "./actions";

/** Q1, with the first SDP again. */
export function endEmergency(line: Control, changer: Text): void {
  setEmergency(line, false);
  line.stop(MonpSetting.Tfp1);
  line.stop(MonpSetting.Tfp8);
  line.useSdp(line.firstSdp);
  line.tellType(changer);
}

function hearUpgrade(line: Control): void {
  if (!line.hearsOwnCallId || line.heardUrgency != CallType.Emergency) return;
  line.isOriginator = false;
  if (!isUsable(line)) return sendReject(line, causeOfRefusal(line));
  send(line, MonpType.Accept);
  if (line.urgency == CallType.Emergency) return;
  setEmergency(line, true);
  line.stop(MonpSetting.Tfp6);
  line.start(MonpSetting.Tfp8);
  line.tellHeard(MonpOutput.Incoming, 0);
  line.useSdp(line.heard.sdp);
  line.tellType(line.party);
}

/** Only the answer to an upgrade that is still open has an SDP to use. */
function hearUpgradeAnswer(line: Control): void {
  if (!line.runs(MonpSetting.Tfp1) || !isUsable(line)) return;
  line.stop(MonpSetting.Tfp1);
  line.useSdp(line.heard.sdp);
  if (!line.runs(MonpSetting.Tfp8)) line.start(MonpSetting.Tfp8);
}

/** Q1 */
function normal(line: Control, on: On): void {
  switch (on) {
    case On.UserCalls:
      if (line.value == CallType.Emergency) upgrade(line);
      return;
    case On.Tfp6:
      if (!sendAgain(line, MonpType.Cancel, MonpSetting.Tfp6, MonpSetting.Cfp6)) end(line, MonpCause.NoAnswer);
      return;
    case On.CancelAck:
      return line.stop(MonpSetting.Tfp6);
  }
}

/** Q2 */
function emergency(line: Control, on: On): void {
  switch (on) {
    case On.Accept:
      return hearUpgradeAnswer(line);
    case On.Tfp1:
      if (!sendAgain(line, MonpType.Setup, MonpSetting.Tfp1, MonpSetting.Cfp1)) end(line, MonpCause.NoAnswer);
      return;
    case On.Reject:
      if (line.runs(MonpSetting.Tfp1)) endEmergency(line, line.party);
      return;
    case On.Cancel:
      return endEmergency(line, line.party);
    case On.UserDowngrades:
      sendCounted(line, MonpType.Cancel, MonpSetting.Tfp6);
      return endEmergency(line, line.me);
    case On.Tfp8:
      return endEmergency(line, line.me);
  }
}

export function handleType(line: Control, on: On): void {
  if (on == On.Setup) return hearUpgrade(line);
  if (on == On.Accept) send(line, MonpType.AcceptAck);
  if (on == On.Cancel) send(line, MonpType.CancelAck);
  if (line.urgency == CallType.Emergency) emergency(line, on);
  else normal(line, on);
}
