// A handset's devices, each a supervised part.

import { type Source, openSource } from "../audio/microphone.js";
import { type Sink, sinkOpener } from "../audio/speaker.js";
import type { Button, OutputLine } from "../devices/index.js";
import type { Hardware } from "../hardware.js";
import { type Control, controlsOf } from "../settings/controls.js";
import type { HandsetSettings } from "../settings/schema.js";
import type { Part } from "./part.js";
import type { Supervisor } from "./supervisor.js";

export interface EquipmentListener {
  frame(samples: Int16Array): void;
  /** What to call when that button moves. */
  buttonListener(control: Control): (down: boolean) => void;
  warn(message: string): void;
}

/** Keeps a device switched as it should be, across reopenings. A device opens switched off. */
class Switch<D extends { check(): void; close(): void }> {
  private on: D | undefined;

  constructor(
    readonly part: Part<D>,
    private readonly turn: (device: D, isOn: boolean) => void,
  ) {}

  set(isOn: boolean): void {
    this.part.use((device) => {
      if (isOn === (this.on === device)) return;
      this.on = isOn ? device : undefined;
      this.turn(device, isOn);
    });
  }
}

export class Equipment {
  transmitLine: Switch<OutputLine> | undefined;
  receiveLight: Switch<OutputLine> | undefined;
  microphone: Switch<Source> | undefined;
  readonly buttons: { control: Control; part: Part<Button> }[] = [];

  constructor(
    private readonly settings: HandsetSettings,
    private readonly hardware: Hardware,
    private readonly supervisor: Supervisor,
  ) {}

  /** Why nobody would hear the user. The transmit line may be what keys the transmitter. */
  get talkFault(): string | undefined {
    return this.microphone?.part.failure ?? this.transmitLine?.part.failure;
  }

  /** Do this before anything else can fail, since a run that was killed may have left a line on. */
  async openLines(): Promise<void> {
    for (const name of ["transmitLine", "receiveLight"] as const) {
      const wiring = this.settings[name];
      if (!wiring) continue;
      const part = await this.supervisor.openDevice(name, () => this.hardware.openOutputLine(wiring));
      this[name] = new Switch(part, (line, isOn) => line.set(isOn));
    }
  }

  /** Returns the speaker. */
  async openSoundAndButtons(listener: EquipmentListener): Promise<Part<Sink>> {
    const { settings, hardware, supervisor } = this;
    const source = await supervisor.openDevice("microphone", (fail) =>
      openSource(settings.microphone, hardware, { frame: listener.frame, fail }),
    );
    this.microphone = new Switch(source, (microphone, isOn) => microphone.want(isOn));
    const speaker = await supervisor.openDevice("speaker", sinkOpener(settings.speaker, hardware));
    for (const control of controlsOf(settings)) {
      const part = await supervisor.openDevice(control.setting, (fail) => {
        const button = hardware.openButton(control.wiring, { change: listener.buttonListener(control), fail });
        if (button.isDown()) {
          listener.warn(`"${control.setting}" is down, and counts only once released; check its polarity`);
        }
        return button;
      });
      this.buttons.push({ control, part });
    }
    return speaker;
  }
}
