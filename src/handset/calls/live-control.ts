import type { CallControl, CallControlHost } from "../../core/calls/monp/call-control.js";
import type { CallControlEvent, CallControlState } from "../../core/calls/monp/events.js";
import type { CallControlConfig, CallControlInput } from "../../core/calls/monp/inputs.js";
import { randomSsrc } from "../../core/radio-config.js";
import type { ChannelParts } from "../channels/channel.js";

export interface ControlOwner extends Pick<CallControlHost, "judgeSdp" | "knowsUser"> {
  /** Takes the events of one input together. It may give further inputs. */
  act(events: CallControlEvent[]): void;
}

/** One machine of call control, on the handset's clock. Once it is closed, it takes nothing. */
export class LiveControl {
  private readonly machine: CallControl;
  private alarm: { deadline: number; cancel(): void } | undefined;
  private isClosed = false;

  constructor(
    private readonly parts: Pick<ChannelParts, "calls" | "clock">,
    config: CallControlConfig,
    private readonly owner: ControlOwner,
  ) {
    this.machine = parts.calls.createCallControl(config, { ...owner, utc: () => Date.now(), random: randomSsrc });
  }

  get state(): CallControlState {
    return this.machine.state;
  }

  handle(input: CallControlInput): void {
    if (this.isClosed) return;
    const { clock } = this.parts;
    const events = this.machine.handle(clock.now(), input);
    const { deadline } = this.machine;
    // A timer that turns out early costs less than moving it for every RTP packet.
    if (deadline !== undefined && deadline < (this.alarm?.deadline ?? Infinity)) {
      this.alarm?.cancel();
      this.alarm = { deadline, cancel: clock.at(deadline, () => this.wake()) };
    }
    if (events.length > 0) this.owner.act(events);
  }

  close(): void {
    this.isClosed = true;
    this.alarm?.cancel();
    this.machine.close();
  }

  private wake(): void {
    this.alarm = undefined;
    this.handle({ in: "tick" });
  }
}
