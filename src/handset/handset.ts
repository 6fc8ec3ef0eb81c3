import type { CallTypeName } from "../core/radio-config.js";
import { type HandsetConfig, checkHandsetConfig } from "./config.js";
import type { DropCounts, Mode, TimedEvent } from "./events.js";
import { openHandset } from "./running.js";
import type { HandsetStatus } from "./status.js";

/** One radio in one call, with its devices and sockets. Once it has stopped, its controls do nothing. */
export interface Handset {
  readonly status: HandsetStatus;
  readonly dropped: DropCounts;
  /** Resolves when the handset has stopped, or rejects with the failure that stopped it. */
  readonly closed: Promise<void>;
  press(): void;
  /** The floor is released once the speech up to now has been sent. */
  release(): void;
  setCallType(callType: CallTypeName): void;
  acceptGrant(): void;
  cancelRequest(): void;
  askQueuePosition(): void;
  /** If the other mode cannot be used, it rejects with an InputError, and the radio goes on as it was. */
  setMode(mode: Mode): Promise<void>;
  /** Releases the button, sends the speech that is left, and then closes. */
  finish(): Promise<void>;
  /** Before it returns, media has stopped, the floor is released and the transmit line is off. */
  close(): Promise<void>;
}

export interface HandsetOptions {
  /** It may use the handset. An error that it throws stops the handset. */
  onEvent?(event: TimedEvent): void;
}

/** Rejects with an InputError that names the wrong setting, or the device that would not open. */
export async function startHandset(config: HandsetConfig, options: HandsetOptions = {}): Promise<Handset> {
  return openHandset(checkHandsetConfig(config, ""), options);
}
