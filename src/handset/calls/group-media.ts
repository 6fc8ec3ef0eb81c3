import type { Route } from "../../net/link.js";
import type { Call } from "../channels/call.js";
import type { Channel } from "../channels/channel.js";
import type { Repertoire } from "./repertoire.js";
import { type Objection, type Terms, describeCall, readTerms } from "./terms.js";

/** A group's ports and codec: its own for the calls that it makes, and for another's call what that names. */
export class GroupMedia {
  /** The SDP in use, and the last one whose ports would not open. */
  private inUse: string | undefined;
  private failed: { sdp: string; reason: string } | undefined;
  /** Most announcements repeat the one before. */
  private judged: { sdp: string; isProtected: boolean; terms: Terms | Objection } | undefined;
  private readonly home: Route;
  private readonly isMulticast: boolean;

  constructor(
    private readonly channel: Channel,
    private readonly repertoire: Repertoire,
    private readonly reserved: Route[],
  ) {
    const link = channel.parts.setup.links["off-network"];
    this.isMulticast = link?.kind === "group";
    this.home = (this.isMulticast ? link?.to[0] : link?.listen) as Route;
  }

  get ownSdp(): string {
    // With peers the ports are never used, but 0 would mean that there is no stream.
    const [speech, floor] = [this.home.speech, this.home.floor].map(({ host, port }) => ({ host, port: port || 9 }));
    return describeCall(this.channel, { speech, floor } as Route, [this.repertoire.own]);
  }

  termsOf(sdp: string): Terms | Objection {
    if (sdp === this.failed?.sdp) return { verdict: "unusable", reason: this.failed.reason };
    const { repertoire, reserved, home, judged } = this;
    const isProtected = this.channel.parts.keys.protectsDirectSpeech;
    if (sdp === judged?.sdp && isProtected === judged.isProtected) return judged.terms;
    const host = this.isMulticast ? home.speech.host : undefined;
    const terms = readTerms(sdp, { repertoire, host, reserved, home, isProtected });
    this.judged = { sdp, isProtected, terms };
    return terms;
  }

  /** Without an SDP, the channel's own. Returns why the call's ports will not open, if they will not. */
  use(call: Call, sdp: string | undefined): string | undefined {
    if (sdp === this.inUse) return undefined;
    const { channel } = this;
    const judged = sdp === undefined ? undefined : this.termsOf(sdp);
    const terms = judged && "codec" in judged ? judged : undefined;
    const faultBefore = channel.direct?.fault;
    this.inUse = sdp;
    call.useCodec(terms?.codec);
    if (this.isMulticast) channel.direct?.redirect([terms?.route ?? this.home]);
    if (terms && !terms.isSecure && channel.parts.keys.protectsDirectSpeech)
      channel.host.warn(
        "the call is not announced as protected; this radio keeps its key, so those without it hear nothing",
      );
    const reason = faultBefore ? undefined : channel.direct?.fault;
    if (sdp === undefined || !terms?.route || !reason) return undefined;
    this.failed = { sdp, reason };
    this.use(call, undefined);
    return reason;
  }
}
