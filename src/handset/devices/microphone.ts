import type { InputError } from "../../core/errors.js";
import { FRAME_MS, FRAME_SAMPLES } from "../../media/pcm.js";
import { AlsaProcess, FRAME_BYTES } from "./alsa.js";
import type { SoundSettings } from "./settings.js";

export interface MicrophoneListener {
  /** 20 ms at 16 kHz, yours to keep. Frames come at the sound card's pace, from opening until closing. */
  frame(samples: Int16Array): void;
  /** The device has failed or stalled, and is closed. */
  fail(error: InputError): void;
}

export interface Microphone {
  close(): void;
}

/** No sound card's clock runs 0.1 % fast, so this pace holds back only devices that have no clock, such as "null". */
const FASTEST_FRAME_MS = FRAME_MS * 0.999;

/** Resolves once sound has arrived, or rejects with an InputError that says how to mend the fault. */
export function openMicrophone(settings: SoundSettings, listener: MicrophoneListener): Promise<Microphone> {
  return new Promise((resolve, reject) => {
    let due = performance.now();
    let pause: NodeJS.Timeout | undefined;
    let state: "opening" | "open" | "closed" = "opening";

    const recorder = new AlsaProcess(
      "microphone",
      settings,
      "ignore",
      () => true,
      (error) => {
        const report = state === "open" ? (): void => listener.fail(error) : (): void => reject(error);
        close();
        report();
      },
    );

    function close(): void {
      state = "closed";
      clearTimeout(pause);
      recorder.stop(0);
    }

    function deliver(): void {
      clearTimeout(pause);
      while (state !== "closed") {
        const early = due - performance.now();
        if (early > 0) {
          pause = setTimeout(deliver, early);
          return;
        }
        const bytes = recorder.child.stdout?.read(FRAME_BYTES) as Buffer | null;
        if (bytes?.length !== FRAME_BYTES) return;
        due += FASTEST_FRAME_MS;
        recorder.progress();
        state = "open";
        resolve({ close });
        listener.frame(Int16Array.from({ length: FRAME_SAMPLES }, (_, index) => bytes.readInt16LE(2 * index)));
      }
    }

    recorder.child.stdout?.on("readable", deliver);
  });
}
