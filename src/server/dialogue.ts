// Answers a member's SDP offers on the server's behalf.

import { InputError } from "../core/errors.js";
import type { LegSettings } from "../core/server-inputs.js";
import { formatAddress } from "../net/address.js";
import type { AnswerOptions } from "../sdp/floor-rules.js";
import type { Leg } from "../sdp/leg.js";
import { defined } from "../sdp/negotiated.js";
import { type SdpNegotiator, createSdpNegotiator } from "../sdp/negotiator.js";
import type { SdpSettings } from "../sdp/settings.js";

/** The server's own end of every leg. */
export type Answerer = Pick<SdpSettings, "address" | "audioPort" | "floorPort" | "formats" | "secure">;

export interface Agreement {
  answer: string;
  address: string;
  leg: Leg;
}

export class Dialogue {
  private readonly negotiator: SdpNegotiator;

  constructor(answerer: Answerer, floorSsrc: number, upstream?: LegSettings) {
    if (["0.0.0.0", "::"].includes(answerer.address)) {
      throw new InputError('an answer needs an address of this machine; set "advertise"');
    }
    const above = {
      address: "",
      port: 0,
      queueing: upstream?.queueing ?? false,
      implicitRequest: false,
      granted: false,
    };
    this.negotiator = createSdpNegotiator({
      ...answerer,
      ...(upstream ? { role: "non-controlling", upstream: { floor: above } } : { role: "controlling" }),
      floorSsrc,
    });
  }

  /** `highest` is the member's configured priority: the most that it can negotiate (14.3.3). */
  answer(offer: string, highest: number, options: AnswerOptions): Agreement {
    this.negotiator.change({ priority: highest });
    const { sdp, negotiated } = this.negotiator.answer(offer, options);
    const { audio, floor } = negotiated;
    if (!audio || !floor) throw new InputError(`the offer has no ${audio ? "floor control" : "audio"} line`);
    if (audio.address !== floor.address)
      throw new InputError("the offer has audio and floor control on different hosts");
    const { queueing, priority, implicitRequest, audioSsrc, sendSsrc, receiveSsrc } = floor;
    return {
      answer: sdp,
      address: formatAddress({ host: audio.address, port: audio.port, floorPort: floor.port }),
      leg: defined({ queueing, priority, implicitRequest, audioSsrc, sendSsrc, receiveSsrc }),
    };
  }
}
