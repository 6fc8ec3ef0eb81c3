// Every number that the core shares with its hosts. This file is both AssemblyScript and TypeScript, and the C header
// is generated from it. A released number never changes.

export const ABI_VERSION = 1;

/** Sizes in bytes, and counts. */
export enum Limit {
  /** The frame before a message's first field. */
  Header = 12,
  SentDatagram = 1400,
  ReceivedDatagram = 1500,
  UserId = 255,
  /** The last position that Queue Info can express. */
  QueueCapacity = 253,
  /** The start of a radio's memory that holds nothing from one input to the next. */
  RadioScratch = 2368,
  /** The most outputs that one input gives in a radio. */
  RadioOutputs = 16,
}

/** What a call of the core came to. A fault is negative, and changes no state. */
export enum Status {
  /** A timer was due, and fired instead. Drain the outputs, then give the same input again. */
  TimerFired = 0,
  Ok = 1,
  /** The media in question must not be played or sent. */
  Muted = 2,

  /** Shorter than an RTCP header, or than its length says. */
  Truncated = -1,
  BadVersion = -2,
  /** Version 2, but the packet type is outside RTCP's range. */
  NotRtcp = -3,
  BadPadding = -4,
  /** A field runs past the end of its message. */
  FieldOverrun = -5,
  /** A message's body is not made of fields; or, from a writer, the value does not suit the field. */
  BadFieldLength = -6,
  /** From a writer: the field is not a list. */
  BadList = -7,
  /** A datagram or a value is over its limit. */
  TooLong = -8,
  UnknownInput = -9,
  UnknownSetting = -10,
  OutOfRange = -11,
}

/** The low four bits of the subtype (8.2.2). */
export enum MessageType {
  /** Another kind of RTCP packet, or a subtype that the standard does not define. */
  None = -1,
  Request = 0,
  Granted = 1,
  Taken = 2,
  Deny = 3,
  Release = 4,
  Idle = 5,
  Revoke = 6,
  RevokeRequest = 7,
  QueuePositionRequest = 8,
  QueuePositionInfo = 9,
  Ack = 10,
  MediaFlowControl = 11,
  QueuedRequests = 14,
  ReleaseMultiTalker = 15,
}

/** 8.2.3.1 */
export enum FieldId {
  Unknown = -1,
  Priority = 0,
  Duration = 1,
  RejectCause = 2,
  QueueInfo = 3,
  GrantedParty = 4,
  PermissionToRequest = 5,
  UserId = 6,
  QueueSize = 7,
  SequenceNumber = 8,
  QueuedUserId = 9,
  Source = 10,
  TrackInfo = 11,
  MessageType = 12,
  FloorIndicator = 13,
  Ssrc = 14,
  GrantedUsers = 15,
  Ssrcs = 16,
  FunctionalAlias = 17,
  FunctionalAliases = 18,
  Location = 19,
  Locations = 20,
  QueuedRequestsPurpose = 21,
  QueuedUsers = 22,
  ResponseState = 23,
  MediaFlow = 24,
  RevokeRequestUserId = 25,
}

export enum WireFlag {
  /** In a subtype. */
  AckRequired = 0x10,
  /** Added to the ID given to writeField: write the bytes as they are. */
  Raw = 0x100,
  /** In Track Info's number: its length counts only the queueing octet and the references, as 8.2.3.13 words it. */
  ShortTrackLength = 0x200,
}

/** The bits of Floor Indicator (8.2.3.15). */
export enum Indicator {
  Normal = 0x8000,
  Broadcast = 0x4000,
  System = 0x2000,
  Emergency = 0x1000,
  ImminentPeril = 0x0800,
  Queueing = 0x0400,
  DualFloor = 0x0200,
  TemporaryGroup = 0x0100,
  MultiTalker = 0x0080,
}

/** Who sends a Floor Ack (8.2.3.12). */
export enum Source {
  Participant = 0,
  Participating = 1,
  Controlling = 2,
  NonControlling = 3,
}

/** The positions in Queue Info that are not places in a queue (8.2.3.5). */
export enum QueuePosition {
  NotQueued = 254,
  Undisclosed = 255,
}

/** Why a request failed: the causes of Floor Deny (8.2.6.2), then those that the radio finds itself. */
export enum DenyCause {
  FloorTaken = 1,
  ServerError = 2,
  OnlyOneParticipant = 3,
  RetryTimerRunning = 4,
  ReceiveOnly = 5,
  NoResources = 6,
  QueueFull = 7,
  Other = 255,
  NoCall = 0x10000,
  NoAnswer = 0x10001,
  /** The user did not accept the grant in time. */
  GrantExpired = 0x10002,
  /** The server dropped the queued request. */
  Cancelled = 0x10003,
  /** The radio is still giving the floor back, or handing it over. */
  StillReleasing = 0x10004,
  /** For a host that refuses a press itself, because it has lost its link or a device. The core never gives it. */
  CannotSend = 0x10005,
}

/** 8.2.10.2 */
export enum RevokeCause {
  OnlyOneClient = 1,
  TalkedTooLong = 2,
  NoPermission = 3,
  PreEmpted = 4,
  NoResources = 6,
  ByAnotherClient = 7,
  Other = 255,
}

/** What a Queued Floor Requests message is for. */
export enum QueuePurpose {
  Cancel = 0,
  Result = 1,
  /** To one whose request was cancelled. */
  Notification = 2,
}

/** The Response State of a QueuePurpose.Result. */
export enum CancelResult {
  Removed = 0,
  NotAuthorised = 1,
  QueueEmpty = 2,
  NoneQueued = 3,
  SomeNotRemoved = 4,
  SomeNotQueued = 5,
  Other = 255,
}

/** Byte offsets of the 32-bit words that decodeMessage fills in. */
export enum MessageRecord {
  /** A MessageType. */
  Type = 0,
  AckRequired = 4,
  Ssrc = 8,
  /** The address of the first field. */
  Fields = 12,
  /** The address at which the fields end. */
  End = 16,
  /** Bit n is set if the message has the FieldId n, and the first such field is well formed. */
  Present = 20,
  /** For each FieldId that is present, the address of its first occurrence. */
  Index = 24,
  Size = 128,
}

/** Byte offsets of the 32-bit words that readField and readItem fill in. */
export enum FieldRecord {
  /** As on the wire. */
  Id = 0,
  /** The FieldId that it stands for. */
  Meaning = 4,
  Number = 8,
  Bytes = 12,
  Length = 16,
  Size = 28,
}

/** Byte offsets of an output's 32-bit words. */
export enum OutputRecord {
  /** An Output. */
  Kind = 0,
  Value = 4,
  Bytes = 8,
  Length = 12,
  Size = 16,
}

/** In rising order of rank. */
export enum CallType {
  Normal = 0,
  ImminentPeril = 1,
  Emergency = 2,
}

export enum CallKind {
  Group = 0,
  Private = 1,
  Broadcast = 2,
}

/** The bits of Input.CallStart's value. */
export enum Start {
  Originator = 1,
  OnNetwork = 2,
  /** On the network: the call request was a floor request too (mc_implicit_request). */
  ImplicitRequest = 4,
  /** On the network: the answer granted the floor (mc_granted). */
  Granted = 8,
  /** On the network: ambient listening to this radio, with no time limit. Give it only if the user's settings allow. */
  Ambient = 16,
}

/** The floor participant's states, off the network (7.2.3) and on it (6.2.4). */
export enum State {
  StartStop = 0,
  Silence = 1,
  HasNoPermission = 2,
  PendingRequest = 3,
  HasPermission = 4,
  PendingGranted = 5,
  Queued = 6,
  PendingRelease = 7,
  Releasing = 8,
}

export enum Input {
  /** Only lets time pass. */
  Tick = 0,
  /** Value: Start bits. During a call, it changes between on and off the network. */
  CallStart = 1,
  CallRelease = 2,
  /** The first step of a release in two (6.2.4.7.2): everything stops until CallRelease. */
  CallReleasing = 3,
  /** Value: a CallType. */
  CallType = 4,
  PttDown = 5,
  PttUp = 6,
  AcceptGrant = 7,
  CancelRequest = 8,
  AskQueuePosition = 9,
  /** Before each RTP packet of our own. Send it only on Status.Ok. */
  MediaSent = 10,
  /** Value: the SSRC of a heard RTP packet. Play it only on Status.Ok. */
  Media = 11,
}

export enum Output {
  /** Bytes: a datagram for the floor control port. */
  Send = 0,
  /** Value: the new State. */
  State = 1,
  /** The microphone may transmit. Value: for how many milliseconds. */
  GoAhead = 2,
  /** The microphone must stop at once. */
  StopTransmitting = 3,
  /** Value: the SSRC whose media is played from now on. */
  Play = 4,
  StopPlaying = 5,
  /** Value: a DenyCause. Bytes: the reject phrase. */
  Denied = 6,
  /** Value: the position, from 1, or a QueuePosition. */
  Queued = 7,
  /** The queued request is granted. Value: the milliseconds left to accept. */
  GrantOffered = 8,
  /** Value: the talker's SSRC, or 0 if the server did not tell. Bytes: the user ID, if known. */
  Talker = 9,
  /** Value: as in Talker. */
  TalkerFinished = 10,
  /** Someone else took the floor from us. Value: 1 if we may go on talking beside them (dual floor). */
  Overridden = 11,
  /** Value: the milliseconds left to talk. */
  TimeWarning = 12,
  TimeOver = 13,
  /** The server took the floor back for another reason. Value: a RevokeCause. Bytes: the reject phrase. */
  Revoked = 14,
  /** For call control: the call has nothing more to carry. */
  Inactive = 15,
  /** Value: the SSRC that the server wants on our RTP. */
  AudioSsrc = 16,
  /** Another radio uses our SSRC. Choose a new one at random and set it (RFC 3550, 8.2). */
  SsrcCollision = 17,
  /** The last Talker has an emergency or imminent peril, or no longer. Value: a CallType. Bytes: as in Talker. */
  TalkerCallType = 18,
  /** The server has told the time limit only after the GoAhead. Value: the milliseconds left to talk. */
  TimeLimit = 19,
  /**
   * In a multi-talker group, in place of Talker and TalkerFinished. Bytes: a Floor Taken with all the talkers, a Floor
   * Release Multi Talker with one who has finished, or none if nobody talks. Value: our own audio SSRC.
   */
  TalkerList = 20,
}

/** The keys of radioSet. Timers (11.1) are in milliseconds; a counter (11.2) is the number of transmissions. */
export enum Setting {
  T201 = 0,
  T203 = 1,
  T204 = 2,
  T205 = 3,
  T206 = 4,
  T207 = 5,
  T230 = 6,
  T233 = 7,
  T100 = 8,
  T101 = 9,
  T103 = 10,
  T104 = 11,
  T132 = 12,
  /** Our own timers, for the off-network extensions. A talker unheard for this long may have been replaced. */
  T901 = 13,
  /** A queued radio asks whether a talker lives that is unheard for this long. */
  T902 = 14,
  /** A queued radio takes a talker for dead that is unheard for this long. */
  T903 = 15,
  C201 = 16,
  C204 = 17,
  C205 = 18,
  C100 = 19,
  C101 = 20,
  C104 = 21,
  Priority = 22,
  /** On the network: the server treats this priority and above as pre-emptive. */
  PreemptivePriority = 23,
  /** A CallKind. */
  CallKind = 24,
  /** 1: only the standard's transitions, none of our extensions. */
  Standard = 25,
  Ssrc = 26,
}

/** The ranges of the settings. Timers and counters start at 1. */
export enum SettingLimit {
  Timer = 86400000,
  Counter = 255,
  Priority = 255,
}
