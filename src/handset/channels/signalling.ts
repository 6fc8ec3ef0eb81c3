import type { DenyCause } from "../../../assembly/abi.js";
import type { Traffic } from "../../net/link.js";

export interface Refusal {
  cause: DenyCause;
  phrase?: string;
}

/** Call control, as a channel's direct side sees it. */
export interface Signalling<Call> {
  /** Why its messages cannot be sent. */
  readonly fault: string | undefined;
  /** The direct side comes into use, with this call. */
  start(call: Call): void;
  stop(): void;
  /** Why a turn cannot start, or go on. */
  refusal(): Refusal | undefined;
  /** It gets the button in place of floor control. */
  button(isDown: boolean): void;
  /** Sees each authentic datagram of the call's ports, and says whether floor control and the ear get it. */
  admits(traffic: Traffic, datagram: Uint8Array): boolean;
}
