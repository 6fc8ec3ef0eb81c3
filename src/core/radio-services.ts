// What an on-network radio does beside its floor participant. It stands between the user and the module, whichever
// engine runs that: `prepare` sees each input first, and `complete` the outputs.

import { DenyCause, FieldId, MessageType } from "../../assembly/abi.js";
import { type Codec, type FloorMessage, typeIn } from "./codec.js";
import { InputError } from "./errors.js";
import { type RadioLocation, locationField } from "./location.js";
import type { CheckedRadioConfig } from "./radio-config.js";
import type { ModuleEvent, RadioEvent, RadioState } from "./radio-events.js";
import { type ModuleInput, type RadioInput, SERVICE_INPUTS } from "./radio-inputs.js";
import { Cancellation, MediaFlow, type Send, cancelResult } from "./server-errands.js";
import { TalkerList, fieldsOf, roleAndPlace } from "./talker-list.js";

const TICK = { in: "tick" } as const;

export class RadioServices {
  private ssrc: number;
  private state: RadioState = "start-stop";
  private isOnNetwork = false;
  private location: RadioLocation | undefined;
  private readonly talkers = new TalkerList();
  private readonly cancellation: Cancellation;
  private readonly mediaFlow: MediaFlow;

  constructor(
    private readonly codec: Pick<Codec, "decode" | "encode">,
    private readonly config: CheckedRadioConfig,
  ) {
    const send: Send = (type, fields, ackRequired) => ({
      event: "send",
      datagram: codec.encode({ type, ackRequired, ssrc: this.ssrc, fields }),
    });
    this.ssrc = config.ssrc;
    this.location = config.location;
    this.cancellation = new Cancellation(config, send);
    this.mediaFlow = new MediaFlow(config, send);
  }

  /** Infinity if nothing is awaited. */
  get deadline(): number {
    return Math.min(this.cancellation.deadline, this.mediaFlow.deadline);
  }

  /** Returns the module's share of the input. Throws an InputError, and then nothing has changed. */
  prepare(input: RadioInput): ModuleInput {
    switch (input.in) {
      case "location":
        this.location = SERVICE_INPUTS.location({ location: input.location }, "").location;
        return TICK;
      case "media-flow":
        this.mediaFlow.want(SERVICE_INPUTS["media-flow"]({ paused: input.paused }, "").paused);
        return TICK;
      case "cancel-queued":
        SERVICE_INPUTS["cancel-queued"]({ users: input.users }, "");
        return TICK;
      case "call-start":
        if (input.ambient) checkAmbientListening(this.config, input.onNetwork === true);
    }
    return input;
  }

  complete(now: number, input: RadioInput, outputs: ModuleEvent[]): RadioEvent[] {
    const wasOnNetwork = this.isOnNetwork;
    this.follow(input, outputs);
    if (!wasOnNetwork && !this.isOnNetwork && input.in !== "cancel-queued") return outputs as RadioEvent[];

    const { cancellation, mediaFlow, isOnNetwork } = this;
    const isHeard = input.in === "datagram" && outputs.at(-1)?.event !== "dropped";
    const messages = isHeard ? this.codec.decode(input.datagram) : [];
    const events = outputs.flatMap((output) => this.explain(output, messages));
    if (now >= cancellation.deadline) events.push(...cancellation.end(DenyCause.NoAnswer));
    if (!isOnNetwork) events.push(...cancellation.end(DenyCause.NoCall));
    if (input.in === "cancel-queued") {
      events.push(isOnNetwork ? cancellation.ask(now, input.users) : cancelResult(DenyCause.NoCall));
    }
    if (!wasOnNetwork) mediaFlow.restart();
    for (const message of messages) events.push(...cancellation.hear(message), ...mediaFlow.hear(message));
    events.push(...mediaFlow.tend(now, isOnNetwork ? this.state : undefined));
    return events;
  }

  private follow(input: RadioInput, outputs: ModuleEvent[]): void {
    for (const output of outputs) if (output.event === "state") this.state = output.state;
    if (input.in === "ssrc") this.ssrc = input.ssrc;
    if (input.in === "call-start") this.isOnNetwork = input.onNetwork === true;
    if (this.state === "start-stop" || this.state === "releasing") this.isOnNetwork = false;
  }

  private explain(output: ModuleEvent, heard: FloorMessage[]): RadioEvent[] {
    if (output.event === "talker-list") {
      const [message] = output.message.length > 0 ? this.codec.decode(output.message) : [];
      return this.talkers.follow(message, { ssrc: output.audioSsrc, userId: this.config.userId });
    }
    if (output.event === "talker") {
      const taken = heard.filter(({ type }) => type === "Floor Taken").map(fieldsOf);
      const own = taken.find(
        ({ ssrc = 0, grantedPartyId }) => ssrc === output.ssrc && grantedPartyId === output.userId,
      );
      return [{ ...output, ...(own && roleAndPlace(own)) }];
    }
    const isOurs = output.event === "send" && this.isOnNetwork;
    return [isOurs ? { ...output, datagram: this.described(output.datagram) } : output];
  }

  /** Puts our location and alias into a Floor Request. */
  private described(datagram: Uint8Array): Uint8Array {
    const { location } = this;
    const { functionalAlias } = this.config;
    const isRequest = typeIn(datagram[0]) === MessageType.Request;
    const [request] = isRequest && (location ?? functionalAlias) ? this.codec.decode(datagram) : [];
    if (!request) return datagram;
    const fields = request.fields.map((field) =>
      field.id === FieldId.Location && location ? locationField(location) : field,
    );
    if (functionalAlias) fields.push({ id: FieldId.FunctionalAlias, functionalAlias });
    return this.codec.encode({ ...request, fields });
  }
}

/** Throws an InputError unless this radio may be listened to. */
export function checkAmbientListening({ allowAmbientListening }: CheckedRadioConfig, isOnNetwork: boolean): void {
  if (!allowAmbientListening) throw new InputError('ambient listening needs the setting "allowAmbientListening"');
  if (!isOnNetwork) throw new InputError("ambient listening needs a call through a server");
}
