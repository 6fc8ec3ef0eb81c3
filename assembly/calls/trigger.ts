import { ControlType, MachineInput, MachineSetting } from "../calls-abi";

export const FIRST_MESSAGE = 32;
export const FIRST_TIMER = 48;

/** Whatever can make a machine act: an input, a control message or a timer. */
export enum On {
  Floor = MachineInput.Floor,
  Speech = MachineInput.Speech,
  Open = MachineInput.Open,
  Close = MachineInput.Close,
  CallStart = MachineInput.CallStart,
  CallEnd = MachineInput.CallEnd,
  Invite = MachineInput.Invite,
  Answered = MachineInput.Answered,
  Release = MachineInput.Release,
  Group = MachineInput.Group,
  User = MachineInput.User,
  Joined = MachineInput.Joined,
  Suspend = MachineInput.Suspend,

  /** An RTCP receiver report, in place of a floor message. */
  Report = FIRST_MESSAGE - 1,
  Connect = FIRST_MESSAGE + ControlType.Connect,
  Disconnect = FIRST_MESSAGE + ControlType.Disconnect,
  Acknowledgement = FIRST_MESSAGE + ControlType.Acknowledgement,
  Map = FIRST_MESSAGE + ControlType.Map,
  Unmap = FIRST_MESSAGE + ControlType.Unmap,
  Paging = FIRST_MESSAGE + ControlType.Paging,
  Announcement = FIRST_MESSAGE + ControlType.Announcement,

  T55 = FIRST_TIMER + MachineSetting.T55,
  T56 = FIRST_TIMER + MachineSetting.T56,
  T15 = FIRST_TIMER + MachineSetting.T15,
  T16 = FIRST_TIMER + MachineSetting.T16,
  T17 = FIRST_TIMER + MachineSetting.T17,
  SpeechGap = FIRST_TIMER + MachineSetting.SpeechGap,
  Silence = FIRST_TIMER + MachineSetting.Silence,
  Linger = FIRST_TIMER + MachineSetting.Linger,
}
