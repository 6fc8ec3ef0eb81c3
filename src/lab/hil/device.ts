// What the rig needs of a device under test.

import type { InputError } from "../../core/errors.js";
import type { CheckedRadioConfig } from "../../core/radio-config.js";
import type { Endpoint } from "../../net/address.js";
import type { CallStart } from "./scenario.js";

export interface DeviceListener {
  /** Floor control or RTP. */
  datagram(datagram: Uint8Array): void;
  transmit(on: boolean): void;
  /** The device can no longer be reached, or has restarted. */
  lost(error: InputError): void;
}

/** A radio whose microphone never falls silent. */
export interface Device {
  readonly hasTransmitLine: boolean;
  /** For the capture. */
  readonly addresses: { rig: Endpoint; device: Endpoint };
  /** Calls take effect in the order in which they are made. */
  setButton(down: boolean): Promise<void>;
  send(datagram: Uint8Array): void;
  close(): Promise<void>;
}

/** Resolves once the device has these settings, and is in a fresh call. */
export type OpenDevice = (
  config: CheckedRadioConfig,
  call: CallStart,
  listener: DeviceListener,
  signal?: AbortSignal,
) => Promise<Device>;
