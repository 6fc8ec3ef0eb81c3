import { type OpenLink, linkOpener } from "../net/link.js";
import { type Clock, realClock } from "./clock.js";
import { openButton, openMicrophone, openOutputLine, openSpeaker } from "./devices/index.js";

/** All that a handset takes from the world outside, apart from files. A simulation gives its own. */
export interface Hardware {
  clock: Clock;
  openLink: OpenLink;
  openButton: typeof openButton;
  openOutputLine: typeof openOutputLine;
  openMicrophone: typeof openMicrophone;
  openSpeaker: typeof openSpeaker;
}

export function realHardware(): Hardware {
  return { clock: realClock(), openLink: linkOpener(), openButton, openOutputLine, openMicrophone, openSpeaker };
}
