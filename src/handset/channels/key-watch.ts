// Takes the protection off what a channel receives, and tells the user what its keys do and fail to do.

import { isKeepAlive } from "../../media/keep-alive.js";
import type { Refusal } from "../../media/keys/secret.js";
import { isRtcp } from "../../media/rtp.js";
import type { Clock } from "../clock.js";
import type { HandsetEvent } from "../events.js";
import type { Call } from "./call.js";
import type { ChannelKeys } from "./keys.js";
import { UnreadableSpeech } from "./unreadable.js";

export interface KeyWatchHost {
  tell(event: HandsetEvent): void;
  /** A warning with a tone. */
  alert(message: string): void;
  /** A server answers under the CSK that it last heard. */
  showKey(): void;
}

/** The server may get a new key a little after the radio. */
const SHOWINGS = 5;

export class KeyWatch {
  private showingsLeft = 0;
  private readonly unreadable = new UnreadableSpeech();
  private told: string | null;

  constructor(
    private readonly keys: ChannelKeys,
    private readonly clock: Clock,
    private readonly host: KeyWatchHost,
  ) {
    this.told = keys.description;
    keys.ring.listener = {
      changed: () => this.tellKeys(),
      warn: (message) => host.tell({ event: "warning", message }),
    };
  }

  /** Call it each second, and before a press: the file may have changed, or a key's time may have come. */
  check(): void {
    this.keys.ring.look();
    if (this.keys.description !== this.told) this.tellKeys();
    else if (this.showingsLeft > 0) this.showKey();
  }

  /** The datagram in clear, or why it must be dropped. Undefined for a keep-alive, which need not be protected. */
  unwrap(call: Call, received: Uint8Array): Uint8Array | Refusal | undefined {
    if (isKeepAlive(received)) return undefined;
    const { talkers } = call.board;
    const result = this.keys.unprotect(
      call.mode,
      received,
      talkers.flatMap(({ userId }) => userId ?? []),
    );
    if (isRtcp(received)) return result;
    const fate = typeof result === "string" ? result : result === received ? "clear" : "opened";
    const news = this.unreadable.note(received, fate, this.clock.now());
    const name = talkers.find(({ ssrc }) => ssrc === news?.ssrc)?.userId ?? "a talker";
    if (news) this.host.alert(`cannot hear the speech of ${name}: ${news.cause}`);
    return result;
  }

  private tellKeys(): void {
    this.told = this.keys.description;
    this.host.tell({ event: "keys", protection: this.told });
    this.showingsLeft = SHOWINGS;
    this.showKey();
  }

  private showKey(): void {
    this.showingsLeft--;
    this.host.showKey();
  }
}
