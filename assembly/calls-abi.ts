// The numbers that calls.wasm shares with its hosts, beside those in abi.ts. This file too is both AssemblyScript and
// TypeScript, and a released number never changes.

/** The name of a control message's APP packet. */
export enum ControlName {
  Mcpc = 0,
  Mcmc = 1,
  /** Early Release 13's name for MCMC. */
  Mccp = 2,
}

/** The messages of pre-established sessions (8.3), then those of MBMS (8.4). */
export enum ControlType {
  /** Another kind of RTCP packet, or a subtype that the standard does not define. */
  None = -1,
  Connect = 0,
  Disconnect = 1,
  Acknowledgement = 2,
  Map = 3,
  Unmap = 4,
  Paging = 5,
  Announcement = 6,
}

/** What a field of a control message stands for. Its ID on the wire depends on the message. */
export enum ControlField {
  /** Also a field that is malformed. */
  Unknown = -1,
  MediaStreams = 0,
  SessionIdentity = 1,
  WarningText = 2,
  Group = 3,
  AnswerState = 4,
  InvitingUser = 5,
  ReasonCode = 6,
  ReasonCause = 7,
  InvitedUser = 8,
  PckMessage = 9,
  Subchannel = 10,
  Tmgi = 11,
  Monitoring = 12,
}

/** Byte offsets of the 32-bit words that controlDecode fills in, and that controlWriteHeader reads. */
export enum ControlRecord {
  /** A ControlType. */
  Type = 0,
  /** A ControlName. */
  Name = 4,
  AckRequired = 8,
  Ssrc = 12,
  /** The address of the first field. */
  Fields = 16,
  /** The address at which the fields end. */
  End = 20,
  Size = 24,
}

/** Byte offsets of the 32-bit words that controlReadField fills in, and that controlWriteField reads. */
export enum ControlFieldRecord {
  /** As on the wire. */
  Id = 0,
  /** A ControlField. */
  Meaning = 4,
  Number = 8,
  Bytes = 12,
  Length = 16,
  /** Of a Subchannel. */
  MediaPort = 20,
  FloorPort = 24,
  Size = 28,
}

/** A client's answer to a Connect. */
export enum ReasonCode {
  Accepted = 0,
  Busy = 1,
  NotAccepted = 2,
  KeyNotAuthentic = 3,
  IntegrityFailed = 4,
  NotDecrypted = 5,
}

export enum MachineKind {
  /** A pre-established session, at the client (9.2.2). */
  SessionClient = 0,
  /** The same at the participating function (9.3.2). */
  SessionFunction = 1,
  /** One group's use of an MBMS bearer, at the client (10.3). */
  BearerClient = 2,
  /** The same at the participating function (10.2). */
  BearerFunction = 3,
}

export enum MachineState {
  StartStop = 0,
  /** Of a session. */
  NotInUse = 1,
  InUse = 2,
  CallReleasing = 3,
  /** Of a bearer's client: it hears the general purpose subchannel. */
  Ready = 4,
  /** It knows the group's subchannel, but is not in the call. */
  Mapped = 5,
  Joining = 6,
  Listening = 7,
  /** It has joined the group's subchannel, but no speech has come by it, or speech has broken off. */
  Silent = 8,
  /** Of a bearer's participating function. */
  Active = 9,
  Unmapping = 10,
}

/** A machine discards an input that its state has no use for. */
export enum MachineInput {
  /** Only lets time pass. */
  Tick = 0,
  /** Bytes: an MCPC or MCMC message that was heard. */
  Control = 1,
  /**
   * Bytes: a floor message, which goes on its usual way only on Status.Ok.
   * A bearer's client is given those from the subchannel, and RTCP reports from there. Value: 1 if it talks or is queued.
   * A bearer's function is given those for a listener. Value: that listener's SSRC.
   * A Floor Release Multi Talker has no number to tell its copies by, so give one copy for all listeners.
   */
  Floor = 2,
  /** Bytes: an RTP packet, or its header. Value: SpeechFlag bits. On Status.Ok, pass it on; a bearer's function, to the subchannel. */
  Speech = 3,
  /** The session is set up. A bearer's client hears the bearer; bytes: its TMGI. A bearer's function starts; bytes: the Map. */
  Open = 4,
  /** The session is released; the bearer is lost or withdrawn; or, at a bearer's function, the call is released. */
  Close = 5,
  /** The client has entered a call by SIP. At a session's function, bytes: a Connect that names the call. */
  CallStart = 6,
  /** The client has left its call. */
  CallEnd = 7,
  /** A call for the client. Bytes: the Connect. */
  Invite = 8,
  /** The controlling function has answered the client's call. Bytes: the Connect. */
  Answered = 9,
  /** The call is released or refused upstream. Value: a Reason Cause, or -1. */
  Release = 10,
  /** Bytes: the group that a bearer's client follows. */
  Group = 11,
  /** Bytes: the user ID of a bearer's client. */
  User = 12,
  /** The host has done what MachineOutput.Join asked. */
  Joined = 13,
  /** A bearer's function moves the call to unicast. */
  Suspend = 14,
}

export enum SpeechFlag {
  /** It came by the subchannel. */
  OnBearer = 1,
  /** It carries no sound, so the next may be a while. */
  Pause = 2,
}

export enum MachineOutput {
  /** Bytes: a datagram. Value: a Via. */
  Send = 0,
  /** Value: the new MachineState. */
  State = 1,
  /** The client is in a call: start the floor participant, unless it runs. Bytes: the Connect, if there was one. */
  Connected = 2,
  /** End the floor participant. Value: a Reason Cause, or -1. */
  Disconnected = 3,
  /** The client has taken the call: answer upstream. */
  Accepted = 4,
  /** Release the call upstream. Value: the client's ReasonCode, or -1 if it did not answer. */
  Refused = 5,
  /** Join this subchannel in place of any other, or stay in it if it is the same. Bytes: the Map. */
  Join = 6,
  Leave = 7,
  /** For the participating function, by SIP. Value: a Listening. */
  Report = 8,
  /** Unicast is about to follow: have the modem leave idle mode. */
  Page = 9,
}

/** Where a datagram goes. */
export enum Via {
  /** The other end of the session, at its floor control port. */
  Session = 0,
  /** The controlling function. */
  Upstream = 1,
  /** The bearer's general purpose subchannel. */
  General = 2,
  /** The group's subchannel, at its floor control port. */
  Subchannel = 3,
}

export enum Listening {
  No = 0,
  /** To the general purpose subchannel. The call must come by unicast. */
  General = 1,
  /** To the group's subchannel too. */
  Call = 2,
}

/** The keys of machineSet. Timers are in milliseconds; a counter is the number of transmissions. */
export enum MachineSetting {
  T55 = 0,
  T56 = 1,
  T15 = 2,
  T16 = 3,
  T17 = 4,
  /** Our own timers, for a bearer's client. The bearer has failed if speech breaks off for this long. */
  SpeechGap = 5,
  /** It has also failed if nothing at all comes by the subchannel for this long. */
  Silence = 6,
  /** After lost speech it is not trusted for this long. */
  Distrust = 7,
  /** A subchannel is left this long after the report, so that unicast can take over. */
  Linger = 8,
  C55 = 9,
  C56 = 10,
  C17 = 11,
  /** The ReasonCode with which a session's client answers a new call. */
  Answer = 12,
  /** 1: only the standard's transitions. */
  Standard = 13,
  /** In the messages that the machine sends. */
  Ssrc = 14,
  /** That of the client's own speech. */
  AudioSsrc = 15,
  /** At a bearer's function: how many of the call's members hear the bearer. */
  Listeners = 16,
}
