// Datagrams that go on over several lines with no offsets.

import { LARGEST_DATAGRAM } from "../../core/instance.js";

const ARRAY_START = /=\s*\{$/;
const PLAIN_ROW = /^(?:[0-9a-f]{2}){1,30}$/i;
const FULL_ROW_DIGITS = 60;
const STARTS_A_MESSAGE = /^[89].cc.{12}4d43/i;

/** What `xxd -p` prints: rows of 30 bytes, and a shorter one. No floor message has 30 bytes. */
export class PlainRows {
  private constructor(
    private digits: string,
    private readonly isWhole: (bytes: Buffer) => boolean,
  ) {}

  static startedBy(line: string, isWhole: (bytes: Buffer) => boolean): PlainRows | undefined {
    return line.length === FULL_ROW_DIGITS && PLAIN_ROW.test(line) ? new PlainRows(line, isWhole) : undefined;
  }

  /** Returns false if the line is not a part of this datagram. */
  take(line: string): boolean {
    const { length } = this.digits;
    const goesOn = length % FULL_ROW_DIGITS === 0 && length <= 2 * LARGEST_DATAGRAM && PLAIN_ROW.test(line);
    if (!goesOn || STARTS_A_MESSAGE.test(line) || this.isWhole(this.bytes())) return false;
    this.digits += line;
    return true;
  }

  bytes(): Buffer {
    return Buffer.from(this.digits, "hex");
  }
}

/** An array in C, as `xxd -i` and Wireshark print it. */
export class ArrayRows {
  private text = "";

  private constructor(private readonly parse: (text: string) => Buffer) {}

  static startedBy(line: string, parse: (text: string) => Buffer): ArrayRows | undefined {
    return ARRAY_START.test(line) ? new ArrayRows(parse) : undefined;
  }

  take(line: string): boolean {
    if (/\};?$/.test(this.text.slice(-2)) || this.text.length > "0x00, ".length * LARGEST_DATAGRAM) return false;
    this.text += ` ${line.replace(/\/\*.*\*\/|\/\/.*/, "").trim()}`;
    return true;
  }

  bytes(): Buffer {
    return this.parse(this.text);
  }
}
