import { closeSync, fstatSync, openSync, writeFileSync, writeSync } from "node:fs";
import { systemFault } from "../input/files.js";
import { SAMPLE_RATE } from "./pcm.js";

const HEADER_BYTES = 44;
/** The size that tells a reader to go on to the end: for a pipe, and past 4 GiB (37 hours). */
const OPEN_ENDED = 0xffffffff;

function header(dataBytes: number): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.write("RIFF");
  bytes.writeUInt32LE(Math.min(OPEN_ENDED, HEADER_BYTES - 8 + dataBytes), 4);
  bytes.write("WAVEfmt ", 8);
  bytes.writeUInt32LE(16, 16);
  bytes.writeUInt16LE(1, 20); // PCM
  bytes.writeUInt16LE(1, 22); // channels
  bytes.writeUInt32LE(SAMPLE_RATE, 24);
  bytes.writeUInt32LE(2 * SAMPLE_RATE, 28); // bytes a second
  bytes.writeUInt16LE(2, 32); // bytes a sample
  bytes.writeUInt16LE(16, 34); // bits a sample
  bytes.write("data", 36);
  bytes.writeUInt32LE(Math.min(OPEN_ENDED, dataBytes), 40);
  return bytes;
}

/** Records to a WAV file that is valid after every write, so that it survives the death of the process. */
export class WavWriter {
  readonly #path: string;
  readonly #seekable: boolean;
  #descriptor: number | undefined;
  #dataBytes = 0;

  constructor(path: string) {
    this.#path = path;
    try {
      this.#descriptor = openSync(path, "w");
      this.#seekable = fstatSync(this.#descriptor).isFile();
      writeFileSync(this.#descriptor, header(this.#seekable ? 0 : OPEN_ENDED));
    } catch (error) {
      this.close();
      throw systemFault(`write ${path}`, error);
    }
  }

  write(sound: Int16Array): void {
    if (this.#descriptor === undefined) throw new Error(`${this.#path} is closed`);
    try {
      // The sound goes first, so that the header never promises more than the file holds.
      writeFileSync(this.#descriptor, sound);
      this.#dataBytes += sound.byteLength;
      if (this.#seekable) writeSync(this.#descriptor, header(this.#dataBytes), 0, HEADER_BYTES, 0);
    } catch (error) {
      throw systemFault(`write ${this.#path}`, error);
    }
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
