// Answers a member's SDP offers on the server's behalf.

import { InputError, within } from "../core/errors.js";
import type { LegSettings } from "../core/server-inputs.js";
import { formatAddress, isWildcard } from "../net/address.js";
import type { AnswerOptions } from "../sdp/floor-rules.js";
import type { Leg } from "../sdp/leg.js";
import { type NegotiatedAudio, defined, readSdp } from "../sdp/negotiated.js";
import { type SdpNegotiator, createSdpNegotiator } from "../sdp/negotiator.js";
import type { SdpSettings } from "../sdp/settings.js";

/** The server's own end of every leg. */
export interface Answerer extends Pick<SdpSettings, "address" | "audioPort" | "floorPort" | "formats"> {
  separateFloorPort(): number;
}

export interface Agreement {
  answer: string;
  /** Undefined if the offer has the old sign of a call on hold in its place (RFC 3264 section 8.4). */
  address?: string;
  /** The answer's port for floor control is not the server's usual one. */
  usesSparePort: boolean;
  audio: NegotiatedAudio;
  leg: Leg;
}

export class Dialogue {
  private readonly negotiator: SdpNegotiator;

  constructor(
    private readonly answerer: Answerer,
    secure: boolean,
    upstream?: LegSettings,
  ) {
    const { address, audioPort, floorPort, formats } = answerer;
    if (isWildcard(address)) {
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
      ...{ address, audioPort, floorPort, formats, secure },
      ...(upstream ? { role: "non-controlling", upstream: { floor: above } } : { role: "controlling" }),
    });
  }

  /** `highest` is the member's configured priority: the most that it can negotiate (14.3.3). */
  answer(offer: string, highest: number, floorSsrc: number, options: AnswerOptions): Agreement {
    const floorPort = this.floorPortFor(offer);
    this.negotiator.change({ priority: highest, floorSsrc, floorPort });
    const { sdp, negotiated } = this.negotiator.answer(offer, options);
    const { audio, floor } = negotiated;
    if (!audio || !floor) throw new InputError(`the offer has no ${audio ? "floor control" : "audio"} line`);
    if (audio.address !== floor.address && !isWildcard(audio.address))
      throw new InputError("the offer has audio and floor control on different hosts");
    const { queueing, priority, implicitRequest, audioSsrc, sendSsrc, receiveSsrc } = floor;
    return {
      answer: sdp,
      address: isWildcard(floor.address)
        ? undefined
        : formatAddress({ host: floor.address, port: audio.port, floorPort: floor.port }),
      usesSparePort: floorPort !== this.answerer.floorPort,
      audio,
      leg: defined({ queueing, priority, implicitRequest, audioSsrc, sendSsrc, receiveSsrc }),
    };
  }

  /** Only a peer that has one port for both can be trusted to take that of us. */
  private floorPortFor(offer: string): number {
    const { audio, floor } = within("the offer", () => readSdp(offer));
    return audio && floor && audio.port !== floor.port ? this.answerer.separateFloorPort() : this.answerer.floorPort;
  }
}
