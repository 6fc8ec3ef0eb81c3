// Tells floor, session and bearer control from other RTCP. The module's codec does all the decoding.

import type { CallsCore } from "../../core/calls/calls-core.js";
import { CONTROL_NAMES, type ControlMessage } from "../../core/calls/codec.js";
import type { FloorMessage } from "../../core/codec.js";
import { InputError } from "../../core/errors.js";
import type { RadioCore } from "../../core/radio-core.js";
import { RTCP_APP, isRtcp } from "../../media/rtp.js";

export type Reading<Message = FloorMessage> = { messages: Message[] } | { error: string };
export type RtcpMessage = FloorMessage | ControlMessage;
export interface Decoders {
  floor: RadioCore;
  calls: CallsCore;
}
export interface Payload {
  payload: Buffer;
  /** How many bytes at its end the capture lacks. */
  missing: number;
}

const NAME = "MCPT";
const NAME_OFFSET = 8;

function hasApp(payload: Buffer, name: string, offset = NAME_OFFSET): boolean {
  for (let at = payload.indexOf(name, offset); at >= 0; at = payload.indexOf(name, at + 1)) {
    if (at % 4 === 0 && payload[at - offset + 1] === RTCP_APP) return true;
  }
  return false;
}

/** Whether a datagram means to be floor control, sound or not: RTCP with an APP packet named MCPT in it. */
export const claimsFloor = (payload: Buffer): boolean => isRtcp(payload) && hasApp(payload, NAME);

/** The same for pre-established sessions and MBMS. A Bearer Announcement has no SSRC before its name. */
const claimsControl = (payload: Buffer): boolean =>
  isRtcp(payload) && (CONTROL_NAMES.some((name) => hasApp(payload, name)) || hasApp(payload, "MCMC", 4));

export const claimsAny = (payload: Buffer): boolean => claimsFloor(payload) || claimsControl(payload);

export function attempt<Message>(action: () => Reading<Message>): Reading<Message> {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { error: error.message };
  }
}

export function incomplete({ payload, missing }: Payload): { error: string } | undefined {
  if (missing === 0) return undefined;
  return { error: `incomplete: ${payload.length} of its ${payload.length + missing} bytes are there` };
}

export function readFloor(core: RadioCore, datagram: Payload): Reading {
  const { payload } = datagram;
  return (
    incomplete(datagram) ??
    attempt(() => {
      const messages = core.decode(payload);
      const unknown = messages.length === 0 && claimsFloor(payload);
      return unknown ? { error: "unknown-subtype: the standard defines no such floor message" } : { messages };
    })
  );
}

/** Of a datagram with both kinds, the control messages come first. */
export function readRtcp({ floor, calls }: Decoders, datagram: Payload): Reading<RtcpMessage> {
  const { payload, missing } = datagram;
  if (missing > 0 || !claimsControl(payload)) return readFloor(floor, datagram);
  return attempt<RtcpMessage>(() => {
    const messages = [...calls.decode(payload), ...(claimsFloor(payload) ? floor.decode(payload) : [])];
    return messages.length > 0 ? { messages } : { error: "unknown-subtype: the standard defines no such message" };
  });
}
