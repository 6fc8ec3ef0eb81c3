import type { IpPayload } from "./ip.js";

/** RFC 8200 clause 4.5. After this a sender may use the identification again. */
const PATIENCE_MS = 60_000;
const MOST_HELD_BYTES = 4 << 20;
/** Enough for the largest datagram on the smallest link that IPv4 hosts must accept. */
const MOST_PIECES = 128;
const COST_OF_A_PIECE = 256;

/** What a packet carried, and where in the capture it was. */
export interface Arrival {
  packet: number;
  time: number;
  /** How many tunnels it is in, and which. */
  depth: number;
  route: string;
  ip: IpPayload;
}

interface Assembly {
  /** The first fragment if it came, and otherwise the earliest. */
  head: Arrival;
  pieces: { offset: number; bytes: Buffer }[];
  size: number;
  cost: number;
}

/** How many bytes are there from the start, up to the first gap. */
function reach({ pieces, size }: Assembly): number {
  const extend = (end: number, { offset, bytes }: Assembly["pieces"][0]): number =>
    offset > end ? end : Math.max(end, offset + bytes.length);
  return Math.min(size, pieces.reduce(extend, 0));
}

function join(assembly: Assembly): IpPayload {
  const bytes = Buffer.alloc(reach(assembly));
  for (const piece of assembly.pieces) if (piece.offset < bytes.length) piece.bytes.copy(bytes, piece.offset);
  return { addresses: assembly.head.ip.addresses, protocol: assembly.head.ip.protocol, bytes };
}

/** Joins IP fragments in any order, in bounded memory. Of a datagram that stays incomplete, it gives the start. */
export class Reassembler {
  incomplete = 0;
  private readonly assemblies = new Map<string, Assembly>();
  private held = 0;

  add(arrival: Arrival, { id, offset, length, last }: NonNullable<IpPayload["fragment"]>): Arrival[] {
    const done = this.giveUpWhile(({ head }) => this.held > MOST_HELD_BYTES || arrival.time - head.time > PATIENCE_MS);
    // Copies, so that a fragment does not keep a whole chunk of the file alive.
    const ip = { ...arrival.ip, addresses: Buffer.from(arrival.ip.addresses), bytes: Buffer.from(arrival.ip.bytes) };
    // IPv4 numbers the datagrams of each protocol separately.
    const protocol = ip.addresses.length === 8 ? ip.protocol : "";
    const key = `${arrival.route}${ip.addresses.toString("hex")} ${protocol} ${id}`;
    const assembly = this.assemblies.get(key) ?? { head: { ...arrival, ip }, pieces: [], size: Infinity, cost: 0 };
    this.assemblies.set(key, assembly);
    if (offset === 0) assembly.head = { ...arrival, ip };
    if (last) assembly.size = offset + length;
    if (assembly.pieces.length < MOST_PIECES) {
      assembly.pieces.push({ offset, bytes: ip.bytes });
      assembly.pieces.sort((a, b) => a.offset - b.offset);
      assembly.cost += COST_OF_A_PIECE + ip.bytes.length;
      this.held += COST_OF_A_PIECE + ip.bytes.length;
    }
    if (reach(assembly) === assembly.size) done.push({ ...arrival, ip: this.remove(key, assembly) });
    return done;
  }

  /** At the end of the capture. */
  flush(): Arrival[] {
    return this.giveUpWhile(() => true);
  }

  private giveUpWhile(isDue: (oldest: Assembly) => boolean): Arrival[] {
    const starts: Arrival[] = [];
    for (const [key, assembly] of this.assemblies) {
      if (!isDue(assembly)) break;
      this.incomplete++;
      starts.push({ ...assembly.head, ip: this.remove(key, assembly) });
    }
    return starts;
  }

  private remove(key: string, assembly: Assembly): IpPayload {
    this.assemblies.delete(key);
    this.held -= assembly.cost;
    return join(assembly);
  }
}
