import { defined, type NegotiatedFloor } from "./negotiated.js";
import { parseFmtp } from "./fmtp.js";

/** What a server is told about one leg of a call. */
export type Leg = Partial<Omit<NegotiatedFloor, "address" | "port" | "ttl" | "granted">>;

/** From the parameters of a server's own answer, in which mc_floor_ssrc is what the client will send. */
export function legOfAnswer(fmtp: string): Leg {
  const { queueing, priority, implicitRequest, ssrc: audioSsrc, floorSsrc: receiveSsrc } = parseFmtp(fmtp);
  return defined({ queueing, priority, implicitRequest, audioSsrc, receiveSsrc });
}
