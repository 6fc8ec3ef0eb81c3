// The numbers of the link between a board and its modem. The firmware's build turns them into C, and
// docs/embedding/firmware.md explains them. A released number never changes.

export enum Link {
  Version = 1,
  Baud = 921600,
  /** A little over the longest datagram, so that it is the core that refuses a longer one. */
  LongestPayload = 1504,
  QueueCapacity = 8,
  /** The bytes from the line, still escaped, that a board keeps while it is busy. */
  BufferSize = 2048,
  /** The value of Command.TestMode: "TEST". */
  TestKey = 0x54534554,
}

/** To the board. Each is answered with Notice.Done, after all that it caused. */
export enum Command {
  Report = 1,
  Configure = 2,
  Set = 3,
  Input = 4,
  Datagram = 5,
  Rtp = 6,
  Speech = 7,
  Contact = 8,
  TestMode = 9,
  Sabotage = 10,
}

/** From the board. None is a Command too, so an echo on the line does nothing. */
export enum Notice {
  Done = 65,
  Started = 66,
  Output = 67,
  Rtp = 68,
  Speech = 69,
  Button = 70,
  Transmit = 71,
}

/** The codes of Notice.Done, beside the core's statuses. */
export enum Refusal {
  UnknownCommand = -100,
  NotConfigured = -101,
  NotRtp = -102,
  Locked = -103,
}

/** The code of Notice.Started. */
export enum StartCause {
  PowerOn = 0,
  Reset = 1,
  Trap = 2,
  Fault = 3,
  Hang = 4,
}

/** The code of Command.Sabotage. */
export enum Sabotage {
  /** The core reads a datagram at the address in the value. */
  Read = 0,
  Fault = 1,
  Hang = 2,
  HangWithoutInterrupts = 3,
  StackOverflow = 4,
}

/** The 32-bit words in the answer to Command.Report. */
export enum ReportWord {
  LinkVersion = 0,
  /** The CRC-32 of the radio.wasm that the image was made from. */
  ModuleChecksum = 1,
  MemorySize = 2,
  Ssrc = 3,
  /** The button's level now, whether or not the press counts. */
  ContactClosed = 4,
  /** A press would count: the button has been seen released, and is not bouncing. */
  ButtonReady = 5,
  BadFrames = 6,
  StackUsed = 7,
  /** In test mode: the processor cycles of the costliest input to the core since the last report, and of them all. */
  LongestInput = 8,
  AllInputs = 9,
  Count = 10,
}
