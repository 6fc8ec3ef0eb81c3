import { ABI_VERSION } from "../../assembly/abi.js";
import { InputError } from "./errors.js";

/** What every module exports. docs/embedding/abi.md describes each function. */
export interface ModuleExports {
  memory: WebAssembly.Memory;
  abiVersion(): number;
  memoryStart(): number;
}

export interface CodecExports extends ModuleExports {
  decodeMessage(message: number, at: number, length: number): number;
  readField(field: number, at: number, end: number): number;
  readItem(field: number): number;
  fieldMeaning(id: number): number;
  writeField(at: number, id: number, number: number, bytes: number, length: number): number;
  writeItem(field: number, number: number, bytes: number, length: number): number;
  writeHeader(at: number, end: number, subtype: number, ssrc: number): number;
}

const PAGE = 1 << 16;
export const LARGEST_DATAGRAM = 0xffff;

/** An instantiated module and its memory, which the host divides and grows. */
export class Instance<Exports extends ModuleExports = CodecExports> {
  readonly exports: Exports;
  /** Replaced whenever the memory grows, so do not keep it across `allocate`. */
  bytes: Uint8Array;
  private words: Uint32Array;
  private top: number;
  private readonly freed = new Map<number, number[]>();
  private readonly inbox: number;

  constructor(exports: WebAssembly.Exports) {
    this.exports = exports as unknown as Exports;
    const version = this.exports.abiVersion?.();
    if (version !== ABI_VERSION) throw new InputError(`the module has ABI version ${version}, not ${ABI_VERSION}`);
    this.top = this.exports.memoryStart();
    this.bytes = new Uint8Array(this.exports.memory.buffer);
    this.words = new Uint32Array(this.exports.memory.buffer);
    this.inbox = this.allocate(LARGEST_DATAGRAM);
  }

  /** The address of `size` bytes, aligned to 8. */
  allocate(size: number): number {
    const reused = this.freed.get(size)?.pop();
    if (reused !== undefined) return reused;
    const address = this.top;
    const top = address + Math.ceil(size / 8) * 8;
    if (top > this.bytes.length) {
      const { memory } = this.exports;
      memory.grow(Math.ceil((top - this.bytes.length) / PAGE));
      this.bytes = new Uint8Array(memory.buffer);
      this.words = new Uint32Array(memory.buffer);
    }
    this.top = top;
    return address;
  }

  free(address: number, size: number): void {
    const blocks = this.freed.get(size) ?? [];
    blocks.push(address);
    this.freed.set(size, blocks);
  }

  /** Copies at most LARGEST_DATAGRAM bytes into the module, where they stay until the next call. Returns the address. */
  put(bytes: Uint8Array): number {
    this.bytes.set(bytes.length > LARGEST_DATAGRAM ? bytes.subarray(0, LARGEST_DATAGRAM) : bytes, this.inbox);
    return this.inbox;
  }

  word(address: number): number {
    return this.words[address >>> 2] ?? 0;
  }

  setWord(address: number, value: number): void {
    this.words[address >>> 2] = value;
  }

  copy(address: number, length: number): Uint8Array {
    return this.bytes.slice(address, address + length);
  }
}
