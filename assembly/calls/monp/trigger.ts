import { MonpInput, MonpSetting, MonpType } from "../../monp-abi";

/** The extensions' timers, numbered after the standard's. */
export enum Timer {
  /** The next of a few quick repeats. */
  Repeat = MonpSetting.Tfe2 + 1,
  /** The next probe for a call whose traffic is heard. */
  Seek = Repeat + 1,
  /** Runs while there has lately been traffic. */
  Traffic = Seek + 1,
  Acknowledge = Traffic + 1,
  Count = Acknowledge + 1,
}

export const FIRST_MESSAGE = MonpInput.LinkUp;
export const FIRST_TIMER = FIRST_MESSAGE + MonpType.VideoCarrier + 1;

/** Whatever can make a machine act: an input, a message or a timer. */
export enum On {
  Nothing = MonpInput.Tick,
  UserCalls = MonpInput.Call,
  UserAccepts = MonpInput.Accept,
  UserLeaves = MonpInput.Leave,
  UserDowngrades = MonpInput.Downgrade,
  Media = MonpInput.Media,
  Floor = MonpInput.Floor,
  LinkUp = MonpInput.LinkUp,

  Probe = FIRST_MESSAGE + MonpType.Probe,
  Announcement = FIRST_MESSAGE + MonpType.Announcement,
  GroupAccept = FIRST_MESSAGE + MonpType.GroupAccept,
  EmergencyEnd = FIRST_MESSAGE + MonpType.EmergencyEnd,
  PerilEnd = FIRST_MESSAGE + MonpType.PerilEnd,
  Broadcast = FIRST_MESSAGE + MonpType.Broadcast,
  BroadcastEnd = FIRST_MESSAGE + MonpType.BroadcastEnd,
  Setup = FIRST_MESSAGE + MonpType.Setup,
  Ringing = FIRST_MESSAGE + MonpType.Ringing,
  Accept = FIRST_MESSAGE + MonpType.Accept,
  Reject = FIRST_MESSAGE + MonpType.Reject,
  Release = FIRST_MESSAGE + MonpType.Release,
  ReleaseAck = FIRST_MESSAGE + MonpType.ReleaseAck,
  AcceptAck = FIRST_MESSAGE + MonpType.AcceptAck,
  Cancel = FIRST_MESSAGE + MonpType.Cancel,
  CancelAck = FIRST_MESSAGE + MonpType.CancelAck,
  Alert = FIRST_MESSAGE + MonpType.Alert,
  AlertAck = FIRST_MESSAGE + MonpType.AlertAck,
  AlertCancel = FIRST_MESSAGE + MonpType.AlertCancel,

  Tfg1 = FIRST_TIMER + MonpSetting.Tfg1,
  Tfg2 = FIRST_TIMER + MonpSetting.Tfg2,
  Tfg3 = FIRST_TIMER + MonpSetting.Tfg3,
  Tfg4 = FIRST_TIMER + MonpSetting.Tfg4,
  Tfg5 = FIRST_TIMER + MonpSetting.Tfg5,
  Tfg6 = FIRST_TIMER + MonpSetting.Tfg6,
  Tfg11 = FIRST_TIMER + MonpSetting.Tfg11,
  Tfg12 = FIRST_TIMER + MonpSetting.Tfg12,
  Tfg13 = FIRST_TIMER + MonpSetting.Tfg13,
  Tfg14 = FIRST_TIMER + MonpSetting.Tfg14,
  Tfb1 = FIRST_TIMER + MonpSetting.Tfb1,
  Tfb2 = FIRST_TIMER + MonpSetting.Tfb2,
  Tfb3 = FIRST_TIMER + MonpSetting.Tfb3,
  Tfp1 = FIRST_TIMER + MonpSetting.Tfp1,
  Tfp2 = FIRST_TIMER + MonpSetting.Tfp2,
  Tfp3 = FIRST_TIMER + MonpSetting.Tfp3,
  Tfp4 = FIRST_TIMER + MonpSetting.Tfp4,
  Tfp5 = FIRST_TIMER + MonpSetting.Tfp5,
  Tfp6 = FIRST_TIMER + MonpSetting.Tfp6,
  Tfp7 = FIRST_TIMER + MonpSetting.Tfp7,
  Tfp8 = FIRST_TIMER + MonpSetting.Tfp8,
  Tfp9 = FIRST_TIMER + MonpSetting.Tfp9,
  Tfe1 = FIRST_TIMER + MonpSetting.Tfe1,
  Tfe2 = FIRST_TIMER + MonpSetting.Tfe2,
  RepeatDue = FIRST_TIMER + Timer.Repeat,
  SeekDue = FIRST_TIMER + Timer.Seek,
  AcknowledgeDue = FIRST_TIMER + Timer.Acknowledge,
}
