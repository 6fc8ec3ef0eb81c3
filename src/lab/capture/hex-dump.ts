// Dumps with offsets, as Wireshark, tshark -x, tcpdump -X, xxd, hexdump -C and od -Ax -tx1 print them.
//
//   0010   06 15 73 69 70 3a 61 6c 69 63 65 40 65 78 61 6d   ..sip:alice@exam

import { InputError } from "../../core/errors.js";
import { LARGEST_DATAGRAM } from "../../core/instance.js";

const LONGEST_ROW = 400;
/** A colon or single bytes must follow the offset, or it could be a datagram in groups of two or four bytes. */
const ROW = /^(?:0x)?([0-9a-f]{4,8})(?::\s+|\s+(?=[0-9a-f]{2}(?:\s|$)))(.+)$/i;
const GROUP = /^((?:[0-9a-f]{2})+)(\s+|$)/i;
const ONLY_HEX = /^[0-9a-f\s]+$/i;

/** Whether `column` shows these bytes as characters. Spaces are not compared, since mail and web pages change them. */
function isTextOf(bytes: Buffer, column: string): boolean {
  const expected = bytes.toString("latin1").replace(/[^ -~]/g, ".");
  const shown = column.replaceAll("·", ".").replace(/\s/g, "");
  const forms = [expected.replaceAll(" ", ""), expected.replaceAll(" ", ".")];
  return forms.some((form) => [form, `|${form}|`, `>${form}<`].includes(shown));
}

/** The text column can look like hex itself, so it is recognised by spelling the bytes before it. */
function rowBytes(row: string): Buffer {
  let bytes = Buffer.alloc(0);
  for (let rest = row; rest !== "";) {
    const [whole, digits = "", gap = ""] = GROUP.exec(rest) ?? [];
    if (!whole) throw new InputError(`"${rest.slice(0, 20)}" is neither hex nor the text of the bytes before it`);
    bytes = Buffer.concat([bytes, Buffer.from(digits, "hex")]);
    rest = rest.slice(whole.length);
    if ((gap.length > 1 || gap === "\t" || !ONLY_HEX.test(rest)) && isTextOf(bytes, rest)) break;
  }
  return bytes;
}

const rowOf = (line: string): string[] => (line.length <= LONGEST_ROW && ROW.exec(line)) || [];

/** Collects the rows of one dump. */
export class HexDump {
  private readonly rows: Buffer[] = [];
  private size = 0;
  private repeats = false;
  private fault: InputError | undefined;

  private constructor(private readonly offsetDigits: number) {}

  /** A dump, if `line` is a row at offset 0. No datagram starts with zeros. */
  static startedBy(line: string): HexDump | undefined {
    const [, offset] = rowOf(line);
    if (offset === undefined || parseInt(offset, 16) !== 0) return undefined;
    const dump = new HexDump(offset.length);
    dump.take(line);
    return dump;
  }

  /** Returns false if the line is not a part of this dump. */
  take(line: string): boolean {
    // hexdump and od put a star for rows that repeat, and end with the size.
    if (line === "*") return (this.repeats = true);
    const [, digits = line, row = ""] = rowOf(line);
    if (digits.length !== this.offsetDigits || !/^[0-9a-f]+$/i.test(digits)) return false;
    const offset = parseInt(digits, 16);
    const startsNext = offset === 0 && (this.rows.length > 0 || this.fault);
    if (startsNext || (row === "" && offset > LARGEST_DATAGRAM)) return false;
    try {
      if (!this.fault) this.addRow(offset, row);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fault = error;
    }
    return true;
  }

  /** Throws an InputError if a row was wrong. */
  bytes(): Buffer {
    if (this.fault) throw this.fault;
    if (this.repeats) throw new InputError("the dump ends in a star, so its size is unknown");
    return Buffer.concat(this.rows);
  }

  private addRow(offset: number, row: string): void {
    if (offset > LARGEST_DATAGRAM) throw new InputError(`the dump is over the limit of ${LARGEST_DATAGRAM} bytes`);
    const last = this.rows.at(-1);
    while (this.repeats && last && this.size < offset) this.append(last);
    this.repeats = false;
    if (offset !== this.size) {
      throw new InputError(`the dump has offset 0x${offset.toString(16)} after 0x${this.size.toString(16)} bytes`);
    }
    if (row !== "") this.append(rowBytes(row));
  }

  private append(bytes: Buffer): void {
    this.rows.push(bytes);
    this.size += bytes.length;
  }
}
