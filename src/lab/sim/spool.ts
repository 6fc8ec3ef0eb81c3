import { appendFileSync, writeFileSync } from "node:fs";
import { systemFault } from "../../input/files.js";

/** A file that is written a buffer at a time. It is open only meanwhile, since a crowd has more traces than a process may open. */
export class Spool {
  private readonly buffer: Buffer;
  private used = 0;

  /** Empties the file. */
  constructor(
    private readonly path: string,
    size: number,
  ) {
    this.buffer = Buffer.allocUnsafe(size);
    this.store(writeFileSync, "");
  }

  write(data: string | Buffer): void {
    const length = Buffer.byteLength(data);
    if (this.used + length > this.buffer.length) this.flush();
    if (length > this.buffer.length) return this.store(appendFileSync, data);
    this.used += typeof data === "string" ? this.buffer.write(data, this.used) : data.copy(this.buffer, this.used);
  }

  flush(): void {
    this.store(appendFileSync, this.buffer.subarray(0, this.used));
    this.used = 0;
  }

  private store(action: typeof appendFileSync, data: string | Buffer): void {
    try {
      action(this.path, data);
    } catch (error) {
      throw systemFault(`write ${this.path}`, error);
    }
  }
}
