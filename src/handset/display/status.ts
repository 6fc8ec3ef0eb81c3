import type { CallTypeName } from "../../core/radio-config.js";
import type { RadioState, TalkerDetails } from "../../core/radio-events.js";
import type { CallsStatus } from "../calls/events.js";
import type { Loss, Mode } from "../events.js";

export interface Talker extends TalkerDetails {
  /** There only for an emergency or imminent peril. */
  callType?: CallTypeName;
}

/** What a display shows. `mode` and `state` are those of the call that a press would go to. */
export interface HandsetStatus extends CallsStatus {
  mode: Mode;
  state: RadioState;
  callType: CallTypeName;
  /** The others who talk: two on a dual floor, or more in a multi-talker group. */
  talkers: Talker[];
  /** While queued, if the arbitrator has told it. */
  queuePosition?: number;
  /** The milliseconds left to talk or, while queued, to accept a grant. */
  timeLeft?: number;
  /** If the settings list `channels`: the one that is selected, that a press would go to, and that the talkers are on. */
  channels?: { selected: string; talking: string; hearing: string };
  /** There only while a server has never answered, though it does not count as lost. */
  isServerSilent?: true;
  /** There only while the server is asked to send no speech on the selected channel. */
  paused?: true;
  /** There only while a pre-established session has no call. */
  awaitsCall?: true;
  /** There only while something does not work. */
  lost?: Loss[];
}
