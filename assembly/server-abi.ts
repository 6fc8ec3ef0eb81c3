// The numbers that server.wasm shares with its hosts, beside those in abi.ts. This file too is both AssemblyScript and
// TypeScript, and goes into the C header. A released number never changes.

/** Sizes in bytes, and counts. */
export enum ServerLimit {
  /** A server's memory: its policy, and what its calls need during one input. */
  Size = 24576,
  Rules = 64,
  Levels = 16,
  ParticipantType = 64,
  /** The longest Track Info field that a request can be queued or granted with. */
  TrackInfo = 320,
  /** How many a multi-talker call can let talk at once. */
  Talkers = 8,
}

/** The faults that only a server has. Like those in Status, they change no state. */
export enum ServerStatus {
  /** The member has not joined this call. */
  NotMember = -32,
  /** The member is in a call already, or another has its reference. */
  Duplicate = -33,
  NotAuthorised = -34,
  /** The input does not fit the call's state or role. */
  WrongState = -35,
  /** The policy has ServerLimit.Rules rules. */
  PolicyFull = -36,
}

/** The general machine's states (6.3.4). A non-controlling function reports what it last heard. */
export enum CallState {
  StartStop = 0,
  /** Requests are collected, and none is granted. */
  Initialising = 1,
  Idle = 2,
  Taken = 3,
  PendingRevoke = 4,
  Releasing = 5,
}

/** What a request comes to while someone of a lower level talks (4.1.1.4). The last two are pre-emptive. */
export enum PolicyOutcome {
  Queue = 0,
  Reject = 1,
  Revoke = 2,
  Override = 3,
}

/** Whom a member listens to on a dual floor. */
export enum Hears {
  Both = 0,
  Overriding = 1,
  Overridden = 2,
}

/** When a non-controlling function acknowledges a Floor Idle or Floor Taken that was for all its clients (6.5.4.5). */
export enum CombinedAck {
  AtOnce = 0,
  AfterFirst = 1,
  AfterAll = 2,
}

export enum CallInput {
  /** Only lets time pass. */
  Tick = 0,
  /** Starts the call as its floor control server. */
  Start = 1,
  /** Member: the controlling function. Starts the call as a non-controlling function, or switches to it (6.5.2.3). */
  Attach = 2,
  /** The first step of a release: everything stops. The second is the host's, which takes the memory back. */
  Release = 3,
  /** An idle floor is granted to nobody until Proceed. */
  Hold = 4,
  Proceed = 5,
  /** Member: who joins. */
  Join = 6,
  /** As Join, with an accepted implicit floor request. Value: its CallType. */
  JoinRequesting = 7,
  /** Member: who leaves. Its memory is the host's again once the outputs are drained. */
  Leave = 8,
  /** As Leave, because the network gave the member's bearer to someone else. */
  PreEmpted = 9,
  /** Member: who made an implicit floor request in a later offer. Value: its CallType. */
  Request = 10,
  /** Member: whose queued request is dropped. */
  Cancel = 11,
  /** Member: who asks, or 0 for call control. Value: the audio SSRC of the talker to stop, or 0 for every talker. */
  Revoke = 12,
  /** Member: who sent an RTP packet. Value: its SSRC. The result is Status.Muted if it may not be forwarded. */
  Media = 13,
}

export enum CallOutput {
  /** Bytes: a datagram for the member's floor control port. */
  Send = 0,
  /** The RTP packet goes to the member. */
  Forward = 1,
  /** Value: the new CallState. */
  State = 2,
  /** The member has the floor. Value: the audio SSRC. */
  Talker = 3,
  /** Value: as in Talker. */
  TalkerFinished = 4,
  /** Value: the position, from 1. */
  Queued = 5,
  /** Value: a DenyCause. */
  Denied = 6,
  /** Value: a RevokeCause. */
  Revoked = 7,
  /** Value: 1 if the member may go on talking (dual floor). */
  Overridden = 8,
  /** Value: the milliseconds left to talk. */
  TimeWarning = 9,
  /** T4 expired. Call control may release the call. */
  Inactive = 10,
  /** The member answered none of C8 Floor Revokes. Call control should disconnect it. */
  Unresponsive = 11,
  /** The member is a talker, and has lost a receiver. Value: the receiver's audio SSRC. */
  ReceiverPreEmpted = 12,
  /** Call control should try again to add those who are absent. */
  Invite = 13,
  /** The member's message was refused, as its Track Info has no room for another reference. */
  ReferencesFull = 14,
  /** Unicast Media Flow Control. Value: 0 if the member is sent no media from now on, 1 if it is again. */
  MediaFlow = 15,
  /** The member's queued request was cancelled by another member. */
  Cancelled = 16,
}

/** Byte offsets of an output's 32-bit words. The first four are those of OutputRecord. */
export enum CallOutputRecord {
  /** A CallOutput. */
  Kind = 0,
  Value = 4,
  Bytes = 8,
  Length = 12,
  /** The member's address, or 0. */
  Member = 16,
  Size = 20,
}

/** Byte offsets of the 32-bit words of a granted or queued request. */
export enum ClaimRecord {
  Member = 0,
  AudioSsrc = 4,
  Priority = 8,
  Level = 12,
}

/** The indexes of callClaim that are not places in the queue. */
export enum ClaimIndex {
  Talker = -1,
  Overriding = -2,
  /** Of a multi-talker call's talkers, the one granted first. The others follow downwards. */
  MultiTalker = -3,
}

/** The keys of callSet. Timers (11.1.3) are in milliseconds; a counter (11.2.3) is the number of transmissions. */
export enum CallSetting {
  /** May be 0. */
  T3 = 0,
  T1 = 1,
  T2 = 2,
  T11 = 3,
  T12 = 4,
  T4 = 5,
  T7 = 6,
  T8 = 7,
  T20 = 8,
  /** The time between CallOutput.Invite. */
  InviteInterval = 9,
  /** How long before T2 or T12 expires the warning comes. */
  TimeWarning = 10,
  C7 = 11,
  /** Not the standard's: how often a Floor Revoke is sent when no T3 ends it. */
  C8 = 12,
  C20 = 13,
  /** A CallKind. */
  CallKind = 14,
  /** A CallType, for Floor Indicator. */
  CallType = 15,
  /** A CombinedAck. */
  CombinedAck = 16,
  // The rest, but for T9, are 0 or 1.
  TemporaryGroup = 17,
  /** Every request pre-empts, with no grace. */
  AudioCutIn = 18,
  /** Ask for a Floor Ack, and repeat what is not acknowledged. */
  AckRequired = 19,
  /** Write Track Info's length as 8.2.3.13 words it. */
  ShortTrackLength = 20,
  /** Floor Priority is four bits of group priority and four of user priority. */
  SplitPriority = 21,
  /** Media on an idle floor is revoked from anyone, not only from who has released. */
  RevokeIdleMedia = 22,
  /** CallInput.PreEmpted releases the call. */
  ReleaseOnPreEmption = 23,
  /** Some affiliated members are not in the call. */
  HasAbsentees = 24,
  /** Only the member with MemberFlag.ListenedTo talks: from when it joins, and with no time limit. */
  AmbientListening = 25,
  /** How long a talker who was revoked at the time limit must wait to ask again. With 0, not at all. */
  T9 = 26,
}

/** The keys of memberSet. */
export enum MemberSetting {
  /** MemberFlag bits. */
  Flags = 0,
  /** mc_priority */
  MaxPriority = 1,
  /** As configured for the user, and for the user's group. */
  UserPriority = 2,
  GroupPriority = 3,
  /** The highest CallType that a request of this member counts as. */
  MaxCallType = 4,
  /** A Hears. */
  Hears = 5,
  /** The SSRC of the member's RTP (mc_ssrc). */
  AudioSsrc = 6,
  /** Our SSRC in floor messages to the member (its mc_floor_ssrc), with MemberFlag.OwnSendSsrc. */
  SendSsrc = 7,
}

export enum MemberFlag {
  /** mc_queueing was negotiated. */
  Queueing = 1,
  /** mc_priority was negotiated. */
  Priority = 2,
  ReceiveOnly = 4,
  /** The one who may talk in a broadcast call. */
  Initiator = 8,
  /** May end another's transmission, and cancel others' queued requests. */
  Authorised = 16,
  /** Floor Taken does not name this member. */
  Anonymous = 32,
  /** A non-controlling function: it is believed about the identity, SSRC and type of the users behind it. */
  NonControlling = 64,
  OwnSendSsrc = 128,
  /** In a multi-talker call, it is not granted beside others, unless its request is pre-emptive. */
  NoMultiTalker = 256,
  /** The one who talks in an ambient listening call. */
  ListenedTo = 512,
}
