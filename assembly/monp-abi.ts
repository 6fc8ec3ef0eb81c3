// The numbers of off-network call control (TS 24.379), whose protocol is MONP. calls.wasm shares them with its hosts.
// This file too is both AssemblyScript and TypeScript, and a released number never changes.

/** What a machine keeps, in bytes, so that no message of ours exceeds Limit.SentDatagram. The codec takes more. */
export enum MonpLimit {
  /** The ID of a user or a group, and our organization. */
  Id = 128,
  Sdp = 960,
  /** Our own location. */
  Location = 160,
  /** The users in an emergency that are listed at once. */
  Alerts = 32,
}

/** The codec's faults, beside those in Status. */
export enum MonpStatus {
  UnknownType = -48,
  ReservedValue = -49,
}

export enum MonpType {
  Probe = 1,
  Announcement = 2,
  GroupAccept = 3,
  EmergencyEnd = 4,
  PerilEnd = 5,
  Broadcast = 6,
  BroadcastEnd = 7,
  Setup = 8,
  Ringing = 9,
  Accept = 10,
  Reject = 11,
  Release = 12,
  ReleaseAck = 13,
  AcceptAck = 14,
  Cancel = 15,
  CancelAck = 16,
  Alert = 17,
  AlertAck = 18,
  AlertCancel = 19,
  AlertCancelAck = 20,
  /** Another service's message. Only its type is read. */
  DataCarrier = 21,
  VideoCarrier = 22,
}

/**
 * Byte offsets in the record that monpDecode fills in and monpEncode reads. After Flags, each element has two 32-bit
 * words: a number's low and high one; or, from Group on, a text's address and length.
 */
export enum MonpRecord {
  /** A MonpType. */
  Type = 0,
  /** MonpFlag bits. */
  Flags = 4,
  CallId = 8,
  /** A MonpCallType. */
  CallType = 16,
  /** 0 automatic, 1 manual. */
  Mode = 24,
  /** A MonpCause up to Failed. */
  Reason = 32,
  RefreshInterval = 40,
  StartTime = 48,
  ChangeTime = 56,
  Group = 64,
  Originator = 72,
  Changer = 80,
  Sender = 88,
  Caller = 96,
  Callee = 104,
  Organization = 112,
  Sdp = 120,
  Location = 128,
  Size = 136,
}

/** The optional elements that a message has. */
export enum MonpFlag {
  ConfirmMode = 1,
  ProbeResponse = 2,
  Location = 4,
}

/** As on the wire. A machine's inputs and outputs have a CallType instead. */
export enum MonpCallType {
  Basic = 1,
  Broadcast = 2,
  Emergency = 3,
  ImminentPeril = 4,
  Private = 5,
  EmergencyPrivate = 6,
}

/** Why a call or an alert ended. Up to Failed, these are the Reason of a PRIVATE CALL REJECT. */
export enum MonpCause {
  Rejected = 0,
  MediaFailure = 1,
  Busy = 2,
  SecurityFailure = 3,
  Failed = 4,
  /** By this radio's user. */
  Left = 5,
  /** By the other user. */
  Released = 6,
  NoAnswer = 7,
  Expired = 8,
  /** Another call, or in a full list another alert, took its place. */
  Displaced = 9,
}

export enum MonpKind {
  /** One group's calls, with their type (10.2). */
  Group = 0,
  /** One group's broadcasts (10.3). */
  Broadcast = 1,
  /** The calls with one other user (11.2). */
  Private = 2,
  /** One group's emergency alerts (12.2). */
  Alert = 3,
}

export enum MonpState {
  /** S1, B1, P0, E1. */
  Idle = 0,
  /** S2, P2. */
  Calling = 1,
  /** S3, B2, P4. */
  InCall = 2,
  /** S4, S5, B3, and P5 until the user answers. */
  Ringing = 3,
  /** S6, B4, P1. */
  Ignoring = 4,
  /** S7, P3. */
  Leaving = 5,
  /** P5 once ACCEPT is sent. */
  Answering = 6,
  /** E2. */
  Alerting = 7,
}

/** A machine discards an input that its state has no use for. */
export enum MonpInput {
  /** Only lets time pass. */
  Tick = 0,
  /** Bytes: a datagram that was heard. Value: MonpVerdict bits. */
  Datagram = 1,
  /** The user calls, upgrades the call, or raises the alert. Value: a CallType. */
  Call = 2,
  Accept = 3,
  /** The user leaves, rejects, hangs up, or cancels the alert. */
  Leave = 4,
  Downgrade = 5,
  /** Floor control gets the button from MonpOutput.Floor. Outside a group call, a press makes one. */
  PttDown = 6,
  PttUp = 7,
  /** An RTP packet of the group, or of the other user, was heard. Value: its SSRC. */
  Media = 8,
  /** A floor message of the group was heard. */
  Floor = 9,
  /** The radio has started, or its link is back. */
  LinkUp = 10,
}

/** What the host has found out about a datagram. */
export enum MonpVerdict {
  /** Its SDP may be used. Without this, a message with an SDP is refused. */
  Usable = 1,
  /** It is refused because of its key. */
  Insecure = 2,
  /** An alert's originator is a user whom the host knows. */
  KnownUser = 4,
}

export enum MonpOutput {
  /** Bytes: a datagram for the group, or for the other user. */
  Send = 0,
  /** Value: the new MonpState. */
  State = 1,
  /** For radioInput. Value: the Input in the low octet, and its value above. */
  Floor = 2,
  /** Bytes: the SDP to use from now on, until Ended. */
  Media = 3,
  /** The radio is in this call, in place of any other. Value: the call ID. Bytes: its originator or caller. */
  Started = 4,
  /** Value: a MonpCause. */
  Ended = 5,
  /** Value: the call's CallType. Bytes: who made it so. */
  Type = 6,
  /** Bytes: the message that brings a call or a private emergency. Value: 1 if the user must answer. */
  Incoming = 7,
  /** The other user's radio rings. */
  Ringback = 8,
  /** Bytes: a user who has confirmed the call, or acknowledged our alert. The same user may come again. */
  Acknowledged = 9,
  /** Bytes: an ALERT. Value: 1 if its user is newly listed. */
  Alert = 10,
  /** Bytes: the user who is no longer listed. Value: a MonpCause. */
  AlertEnded = 11,
  /** Bytes: a message for this machine whose SDP was refused, or that has a text past MonpLimit. */
  Refused = 12,
}

/** The keys of monpSetText. */
export enum MonpText {
  User = 0,
  /** The group; for private calls, the other user. */
  Party = 1,
  Organization = 2,
  /** For a call that this radio makes, and as its answer to a private one. */
  Sdp = 3,
  /** Empty for none. */
  Location = 4,
}

/** The keys of monpSet. Timers are in milliseconds; a counter is the number of transmissions; the rest are 0 or 1. */
export enum MonpSetting {
  Tfg1 = 0,
  /** The refresh interval, of at most 65535. */
  Tfg2 = 1,
  Tfg3 = 2,
  Tfg4 = 3,
  Tfg5 = 4,
  Tfg6 = 5,
  Tfg11 = 6,
  Tfg12 = 7,
  Tfg13 = 8,
  Tfg14 = 9,
  Tfb1 = 10,
  Tfb2 = 11,
  Tfb3 = 12,
  Tfp1 = 13,
  Tfp2 = 14,
  Tfp3 = 15,
  Tfp4 = 16,
  Tfp5 = 17,
  Tfp6 = 18,
  Tfp7 = 19,
  Tfp8 = 20,
  Tfp9 = 21,
  Tfe1 = 22,
  Tfe2 = 23,
  Cfg11 = 24,
  Cfg12 = 25,
  Cfp1 = 26,
  Cfp3 = 27,
  Cfp4 = 28,
  Cfp6 = 29,
  /** Only the standard's transitions. */
  Standard = 30,
  /** The user must answer group calls and broadcasts. */
  MustAnswer = 31,
  /** Our group calls ask members to confirm. */
  Confirm = 32,
  /** Our private calls ring. */
  Manual = 33,
  /** New private calls are rejected. */
  Busy = 34,
  /** Every rejection says "failed". */
  HidesCause = 35,
  /** The user's alert is on, which makes each call of theirs an emergency. */
  Alerting = 36,
  /** The group's clocks agree, so a call's limits may count from the times that it announces. */
  TrustsClock = 37,
}
