// Three radios in one instance of a module, driven through its raw exports so that their memory can be swapped.

import { Input, Limit, MessageRecord, Output, OutputRecord, Setting, Status } from "../../../assembly/abi.js";
import { Instance } from "../../../src/core/instance.js";
import type { RadioExports } from "../../../src/core/radio.js";
import { type Layout, type Member, ssrcOf } from "./casts.js";
import { FIRST_USER, type Packet, messageOf } from "./packet.js";

const OUTBOX_ENTRIES = 16;

export class Violation extends Error {}

export interface Reaction {
  status: number;
  /** `name` is the radio whose user ID comes with the output. */
  outputs: { kind: Output; value: number; name: number | undefined }[];
  sent: Packet[];
}

export class Bench {
  mostOutputs = 0;
  private readonly instance: Instance<RadioExports>;
  private readonly places: { address: number; size: number }[];

  constructor(
    core: WebAssembly.Instance,
    readonly cast: Member[],
    readonly hears: Layout["hears"],
  ) {
    const instance = (this.instance = new Instance<RadioExports>(core.exports));
    const { exports } = instance;
    this.places = cast.map(({ queueCapacity, priority = 0, standard }, radio) => {
      const size = exports.radioSize(queueCapacity);
      const address = instance.allocate(size);
      exports.radioInit(address, queueCapacity, ssrcOf(radio), instance.put(Uint8Array.of(FIRST_USER + radio)), 1);
      exports.radioSet(address, Setting.Priority, priority);
      exports.radioSet(address, Setting.Standard, Number(standard ?? false));
      return { address, size };
    });
  }

  snapshot(radio: number) {
    const { address, size } = this.places[radio]!;
    return this.instance.bytes.slice(address + Limit.RadioScratch, address + size);
  }

  /** Spoils the scratch, so that nothing outside the snapshot can carry over. */
  restore(radio: number, snapshot: Uint8Array) {
    const { address } = this.places[radio]!;
    this.instance.bytes.fill(0xa5, address, address + Limit.RadioScratch).set(snapshot, address + Limit.RadioScratch);
  }

  /** Infinity if no timer runs. */
  wait(radio: number, now: number) {
    const wait = this.instance.exports.radioWait(this.places[radio]!.address, now);
    return wait < 0 ? Infinity : wait;
  }

  /** One call of the core. With Status.TimerFired, the input has yet to be taken. */
  input(radio: number, now: number, input: Input, value = 0) {
    return this.drain(radio, this.instance.exports.radioInput(this.places[radio]!.address, now, input, value));
  }

  hear(radio: number, now: number, { from, datagram }: Packet) {
    if (!datagram) return this.input(radio, now, Input.Media, ssrcOf(from));
    const { instance } = this;
    const used = instance.exports.radioReceive(
      this.places[radio]!.address,
      now,
      instance.put(datagram),
      datagram.length,
    );
    if (used !== datagram.length && used !== Status.TimerFired) throw new Violation("a sent message is malformed");
    return this.drain(radio, used && Status.Ok);
  }

  private drain(radio: number, status: number): Reaction {
    const { instance } = this;
    const { address } = this.places[radio]!;
    const reaction: Reaction = { status, outputs: [], sent: [] };
    for (let at; (at = instance.exports.radioOutput(address));) {
      const kind = instance.word(at + OutputRecord.Kind);
      const [start, length] = [instance.word(at + OutputRecord.Bytes), instance.word(at + OutputRecord.Length)];
      const name = length === 1 ? instance.bytes[start]! - FIRST_USER : undefined;
      const count = reaction.outputs.push({ kind, value: instance.word(at + OutputRecord.Value), name });
      if (count > OUTBOX_ENTRIES) throw new Violation("the outbox overflows with outputs");
      this.mostOutputs = Math.max(this.mostOutputs, count);
      if (kind !== Output.Send) continue;
      reaction.sent.push(messageOf(radio, instance.copy(start, length)));
      const fits = length <= Limit.SentDatagram && start + length <= address + Limit.RadioScratch - MessageRecord.Size;
      if (!fits || reaction.sent.length > 2) throw new Violation("the outbox overflows with messages");
    }
    return reaction;
  }
}
