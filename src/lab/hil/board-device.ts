// Our firmware as the device. The rig stands in for its modem and its vocoder.

import { InputError } from "../../core/errors.js";
import { FRAME_MS } from "../../media/pcm.js";
import { isRtcp } from "../../media/rtp.js";
import type { Board } from "../board/board.js";
import type { OpenDevice } from "./device.js";
import { speechSource } from "./speech.js";

/** The link has no addresses, so the capture uses those set aside for documentation (RFC 5737). */
const PORTS = { port: 5004, floorPort: 5005 };
const addresses = { rig: { host: "192.0.2.2", ...PORTS }, device: { host: "192.0.2.1", ...PORTS } };

export function boardDevice(openBoard: () => Promise<Board>): OpenDevice {
  return async (config, call, listener) => {
    const board = await openBoard();
    try {
      // An earlier run that was killed may have left the link's contact closed, and the board in its call.
      await board.release();
      await board.buttonReady();
      await board.configure(config);
      board.on("event", (event) => event.event === "send" && listener.datagram(event.datagram));
      board.on("rtp", listener.datagram).on("transmit", listener.transmit).on("lost", listener.lost);
      board.on("started", (cause) => listener.lost(new InputError(`the board restarted, by ${cause}`)));
      await board.input(call);
    } catch (error) {
      await board.close();
      throw error;
    }

    // The microphone is always live, so that it is the firmware that keeps speech off the air.
    const speech = speechSource();
    const microphone = setInterval(() => board.speak(speech(config.ssrc)).catch(listener.lost), FRAME_MS);
    return {
      hasTransmitLine: true,
      addresses,
      setButton: (down) => (down ? board.press() : board.release()),
      send(datagram) {
        (isRtcp(datagram) ? board.input({ in: "datagram", datagram }) : board.hearRtp(datagram)).catch(listener.lost);
      },
      async close() {
        clearInterval(microphone);
        await board.input({ in: "call-release" }).catch(() => undefined); // A lost board has been reported.
        await board.close();
      },
    };
  };
}
