import type { RadioLocation } from "../core/location.js";
import type { CallTypeName } from "../core/radio-config.js";
import type { OperatorKey } from "../media/keys/key.js";
import type { HandsetStatus } from "./display/status.js";
import type { DropCounts, ModeChoice, TimedEvent } from "./events.js";
import type { Signal } from "./lte/signals.js";

/** One radio, with its channels and devices. Once it has stopped, its controls do nothing. */
export interface Handset {
  readonly status: HandsetStatus;
  readonly dropped: DropCounts;
  /** Resolves when the handset has stopped, or rejects with the failure that stopped it. */
  readonly closed: Promise<void>;
  press(): void;
  /** A press on that channel, whichever is selected. Throws an InputError if there is none of that name. */
  pressOn(channel: string): void;
  /** The floor is released once the speech up to now has been sent. */
  release(): void;
  /** Without a name, the next channel. Throws an InputError if there is none of that name. */
  select(channel?: string): void;
  /** With call control, "emergency" also raises the alert, and any other type cancels it. */
  setCallType(callType: CallTypeName): void;
  /** Turns stay as urgent as they are. */
  cancelAlert(): void;
  /** Calls one of the contacts privately, and selects that call. A refusal is an InputError. */
  call(userId: string): void;
  /** These two throw an InputError unless a private call rings. */
  answer(): void;
  reject(): void;
  /** Ends the private call; without one, ends or leaves the selected channel's broadcast. */
  hangUp(): void;
  /** Makes the next turn on the selected channel a broadcast. A refusal is an InputError. */
  broadcast(): void;
  acceptGrant(): void;
  cancelRequest(): void;
  askQueuePosition(): void;
  /** On the selected channel, asks the server to drop these users' queued requests; by default everyone's. */
  cancelQueued(users?: string[]): void;
  /** Asks the selected channel's server to send no speech, or to send it again. */
  setPaused(paused: boolean): void;
  /** For alerts, and later requests to a server. Without it, they tell none. */
  setLocation(location?: RadioLocation): void;
  /**
   * Makes the selected channel's call an ambient listening call, or ends that, as any press does too.
   * Throws an InputError unless the settings have `allowAmbientListening`.
   */
  setAmbient(isOn: boolean): void;
  /** For the selected channel. If the mode cannot be used, it rejects with an InputError, and nothing changes. */
  setMode(mode: ModeChoice): Promise<void>;
  /** What SIP says of a pre-established session or a bearer. A refusal is an InputError, and changes nothing. */
  signal(signal: Signal): void;
  /** For all channels, in place of the keys that were given before. A refusal is an InputError, and changes nothing. */
  setKeys(keys: OperatorKey[]): void;
  /** Releases the button, sends the speech that is left, and then closes. */
  finish(): Promise<void>;
  /** Before it returns, media has stopped, the floor is released and the transmit line is off. */
  close(): Promise<void>;
}

export interface HandsetOptions {
  /** Held beside those of a key file. */
  keys?: OperatorKey[];
  /** It may use the handset. An error that it throws stops the handset. */
  onEvent?(event: TimedEvent): void;
}
