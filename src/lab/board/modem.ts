// Plays a board's modem: it configures the board, starts its call, and carries its packets to and from UDP.

import { FieldId } from "../../../assembly/abi.js";
import { InputError } from "../../core/errors.js";
import { type RadioConfig, randomSsrc } from "../../core/radio-config.js";
import type { RadioEvent, RadioState } from "../../core/radio-events.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import { isRtcp, viewOf } from "../../media/rtp.js";
import { loadRadioCore } from "../../modules.js";
import type { Address } from "../../net/address.js";
import { type Channel, type ChannelOptions, openChannel } from "../../net/channel.js";
import type { Board } from "./board.js";

export interface ModemOptions {
  radio: RadioConfig;
  /** Off the network, and not as its originator, unless this says otherwise. */
  call?: Omit<Extract<RadioInput, { in: "call-start" }>, "in">;
  /** For RTP, and for floor control too unless that has a channel of its own. */
  channel: ChannelOptions;
  floorChannel?: ChannelOptions;
  /** A packet did not reach the board or the network. The call goes on. */
  fault?(error: InputError): void;
}

export interface Modem {
  /** Where the others reach the board. */
  readonly local: Address;
  readonly floorLocal: Address;
  /** Gives up the floor and ends the call. The board stays open. */
  close(): Promise<void>;
}

/** Past this, heard packets are dropped as a full modem would drop them, which leaves room for call control. */
const LONGEST_BACKLOG = 64;
const ENGAGED: RadioState[] = ["pending-request", "has-permission", "queued", "pending-release"];

/** Resolves once the board is in the call. Whenever it restarts, it is put back in, as a listener. */
export async function connectModem(board: Board, options: ModemOptions): Promise<Modem> {
  const radio = { ...options.radio, ssrc: options.radio.ssrc ?? randomSsrc() };
  const { onNetwork } = options.call ?? {};
  const core = await loadRadioCore();
  let state: RadioState = "start-stop";
  let inCall = false;

  function fault(error: unknown): void {
    if (!(error instanceof InputError)) throw error;
    options.fault?.(error);
  }

  function datagram(packet: Uint8Array): void {
    if (!inCall) return;
    if (board.link.backlog >= LONGEST_BACKLOG) return fault(new InputError("the board is not keeping up"));
    (isRtcp(packet) ? board.input({ in: "datagram", datagram: packet }) : board.hearRtp(packet)).catch(fault);
  }

  const media = await openChannel(options.channel, { datagram, fault });
  let floor: Channel = media;

  function onEvent(event: RadioEvent): void {
    if (event.event === "state") state = event.state;
    if (event.event !== "send") return;
    floor.send(event.datagram);
    radio.ssrc = viewOf(event.datagram).getUint32(4); // it changes after a collision
  }

  /** For a board that can no longer do so itself. */
  function releaseFloor(): void {
    const fields = onNetwork ? [] : [{ id: FieldId.UserId, userId: radio.userId }];
    if (ENGAGED.includes(state)) floor.send(core.encode({ type: "Floor Release", ssrc: radio.ssrc, fields }));
    state = "start-stop";
    inCall = false;
  }

  async function join(call: ModemOptions["call"]): Promise<void> {
    await board.configure(radio);
    inCall = true;
    await board.input({ in: "call-start", ...call });
  }

  function onStarted(): void {
    releaseFloor();
    join({ onNetwork }).catch(fault);
  }

  function disconnect(): void {
    board.off("event", onEvent).off("rtp", media.send).off("started", onStarted).off("lost", releaseFloor);
    media.close();
    floor.close();
  }

  try {
    if (options.floorChannel) floor = await openChannel(options.floorChannel, { datagram, fault });
    board.on("event", onEvent).on("rtp", media.send).on("started", onStarted).on("lost", releaseFloor);
    await join(options.call);
  } catch (error) {
    disconnect();
    throw error;
  }

  return {
    local: media.local,
    floorLocal: floor.local,
    async close() {
      inCall = false;
      const steps = ["ptt-up", "cancel-request", "call-release"] as const;
      await Promise.all(steps.map((name) => board.input({ in: name }))).catch(releaseFloor);
      disconnect();
    },
  };
}
