// Plays a turn's speech. The samples go straight to Web Audio, so the page's policy need allow no media.

import type { Call, Clip } from "../call.js";
import type { Chart } from "./chart.js";
import { byId, element } from "./dom.js";
import { clock, duration } from "./timeline.js";

const SAMPLE_RATE = 16_000;

function bufferOf({ sound }: Clip): AudioBuffer {
  const bytes = atob(sound);
  const buffer = new AudioBuffer({ length: bytes.length, sampleRate: SAMPLE_RATE });
  const samples = buffer.getChannelData(0);
  for (let at = 0; at < bytes.length; at++) {
    const level = (bytes.charCodeAt(at) << 24) >> 24;
    samples[at] = (Math.sign(level) * (256 ** (Math.abs(level) / 127) - 1)) / 255;
  }
  return buffer;
}

/** A button for each turn. It starts the turn, or stops it, and a line on the lanes follows the sound. */
export function fillTurns({ clips, lanes }: Call, chart: Chart): void {
  let audio: AudioContext | undefined;
  let playing: { button: HTMLElement; source: AudioBufferSourceNode } | undefined;

  function stop(): void {
    playing?.source.stop();
    playing?.button.setAttribute("aria-pressed", "false");
    playing = undefined;
    chart.follow(undefined);
  }

  function play(clip: Clip, button: HTMLElement): void {
    const context = (audio ??= new AudioContext());
    const source = new AudioBufferSourceNode(context, { buffer: bufferOf(clip) });
    const started = context.currentTime;
    source.connect(context.destination);
    source.addEventListener("ended", () => playing?.source === source && stop());
    source.start();
    playing = { button, source };
    button.ariaPressed = "true";
    const follow = (): void => {
      if (playing?.source !== source) return;
      chart.follow(clip.span[0] + 1000 * (context.currentTime - started));
      requestAnimationFrame(follow);
    };
    follow();
  }

  for (const clip of clips) {
    const { lane, span, codec } = clip;
    const words = `${lanes[lane]?.name}, ${duration(span[1] - span[0])}`;
    const button = element("button", element("time", clock(span[0], 1)), element("span", words));
    Object.assign(button, { title: `Play this turn (${codec})`, ariaPressed: "false" });
    button.addEventListener("click", () => {
      const wasPlaying = playing?.button === button;
      stop();
      if (!wasPlaying) play(clip, button);
    });
    byId("turns").append(element("li", button));
  }
}
