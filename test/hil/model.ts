// A device made of the core and timers, which can be given faults. Under vitest's fake timers it takes no time.

import { vi } from "vitest";
import type { RadioEvent, RadioInput } from "../../src/index.js";
import type { OpenDevice } from "../../src/lab/hil/device.js";
import { loadScenario } from "../../src/lab/hil/load.js";
import { type RunOptions, runScenario } from "../../src/lab/hil/run.js";
import type { Scenario } from "../../src/lab/hil/scenario.js";
import { speechSource } from "../../src/lab/hil/speech.js";
import { isRtcp, readRtp } from "../../src/media/rtp.js";
import { loadRadioCore } from "../../src/modules.js";

export const core = await loadRadioCore();

export interface Quirks {
  settings?: object;
  hasTransmitLine?: boolean;
  debounce?: number;
  /** How long its messages take. */
  delay?: number;
  /** Rewrites, or drops, what the core takes and gives. */
  input?(input: RadioInput): RadioInput | undefined;
  event?(event: RadioEvent): RadioEvent | undefined;
  /** Whether a packet of speech is sent, given the core's decision. */
  speaks?(allowed: boolean): boolean;
}

const end = { host: "127.0.0.1", port: 5004, floorPort: 5004 };

export function model(quirks: Quirks = {}): OpenDevice {
  const { settings, hasTransmitLine = true, debounce = 20, delay = 1 } = quirks;
  const { input = (same) => same, event = (same) => same, speaks = (allowed) => allowed } = quirks;
  return async (config, call, listener) => {
    const radio = core.createRadio({ ...config, ...settings });
    let tick: NodeJS.Timeout;
    let settled = 0;

    function take(given: RadioInput) {
      const { events, muted } = radio.handle(performance.now(), input(given) ?? { in: "tick" });
      for (const each of events.map(event)) {
        if (each?.event === "send") setTimeout(listener.datagram, delay, each.datagram);
        const isSwitch = each?.event === "go-ahead" || each?.event === "stop-transmitting";
        if (isSwitch && hasTransmitLine) setTimeout(listener.transmit, delay, each.event === "go-ahead");
      }
      clearTimeout(tick);
      if (radio.deadline !== undefined) tick = setTimeout(take, radio.deadline - performance.now(), { in: "tick" });
      return !muted;
    }

    take(call);
    const speech = speechSource();
    const microphone = setInterval(
      () => speaks(take({ in: "media-sent" })) && listener.datagram(speech(radio.ssrc)),
      20,
    );
    return {
      hasTransmitLine,
      addresses: { rig: end, device: end },
      async setButton(down) {
        if (performance.now() < settled) return;
        settled = performance.now() + debounce;
        take({ in: down ? "ptt-down" : "ptt-up" });
      },
      send: (datagram) =>
        take(isRtcp(datagram) ? { in: "datagram", datagram } : { in: "media", ssrc: readRtp(datagram).ssrc }),
      async close() {
        clearInterval(microphone);
        clearTimeout(tick);
      },
    };
  };
}

export async function runAtOnce(source: string | Scenario, device: OpenDevice, options: Partial<RunOptions> = {}) {
  const scenario = typeof source === "string" ? await loadScenario(core, source) : source;
  vi.useFakeTimers();
  try {
    const run = runScenario(core, scenario, device, { tolerance: 25, ...options });
    await vi.runAllTimersAsync();
    return await run;
  } finally {
    vi.useRealTimers();
  }
}
