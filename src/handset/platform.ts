import { openChannel } from "../net/channel.js";
import { type Clock, realClock } from "./clock.js";
import { openButton, openMicrophone, openOutputLine, openSpeaker } from "./devices/index.js";

/** All that a handset takes from the world outside, apart from files. A simulation gives its own. */
export interface Platform {
  clock: Clock;
  openChannel: typeof openChannel;
  openButton: typeof openButton;
  openOutputLine: typeof openOutputLine;
  openMicrophone: typeof openMicrophone;
  openSpeaker: typeof openSpeaker;
}

export function realPlatform(): Platform {
  return { clock: realClock(), openChannel, openButton, openOutputLine, openMicrophone, openSpeaker };
}
