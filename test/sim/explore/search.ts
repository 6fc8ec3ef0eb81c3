// A breadth-first search of every order of moves. A packet once sent may arrive at any radio in range at any
// later step, any number of times or never, which covers loss, delay, reordering and duplicates.

import { MessageType } from "../../../assembly/abi.js";
import { Bench, Violation } from "./bench.js";
import { type Layout, type Member, RADIOS, nameOf } from "./casts.js";
import type { Packet } from "./packet.js";
import { type Move, type RadioState, RadioStates } from "./radio-states.js";
import { checkRecovery } from "./recovery.js";

/** Little can happen at first on an idle floor, so that search goes so many steps deeper. */
const IDLE_STEPS = 2;

interface Node {
  radios: RadioState[];
  air: Packet[];
  previous?: Node;
  radio?: number;
  move?: Move | Packet;
}

export interface Finding {
  states: number;
  mostOutputs: number;
  /** What went wrong, and one of the shortest ways there from the opening. */
  violation?: { fault: string; path: string[] };
}

function pathTo({ previous, radio, move }: Omit<Node, "radios" | "air">): string[] {
  if (!previous || !move) return [];
  const what =
    typeof move === "string"
      ? move
      : `hears ${move.datagram ? MessageType[move.type] : "media"} of ${nameOf(move.from)}`;
  return [...pathTo(previous), `${nameOf(radio!)} ${what}`];
}

class Search {
  readonly seen = new Set<string>();
  /** The step under way, for the report of a violation. */
  attempt: Omit<Node, "radios" | "air"> = {};
  private readonly states: RadioStates;
  private readonly recovered = new Set<string>();
  private readonly packetNumbers = new Map<Packet, number>();

  constructor(private readonly bench: Bench) {
    this.states = new RadioStates(bench);
  }

  run(opening: string, depth: number) {
    let level = [this.open(opening)];
    for (let steps = 1; steps <= depth; steps++) {
      const deeper: Node[] = [];
      for (const node of level) {
        for (const { radio, moves } of node.radios) {
          const isDue = moves.length === 1 && moves[0] === "timer";
          for (const move of [...moves, ...node.air.filter(({ from }) => this.bench.hears(radio, from) && !isDue)]) {
            const next = this.take(node, radio, move);
            if (this.isNew(next) && steps < depth) deeper.push(next);
          }
        }
      }
      level = deeper;
    }
  }

  private open(opening: string): Node {
    let node: Node = { radios: RADIOS.map((radio) => this.states.start(radio)), air: [] };
    for (const step of opening.split(", ").filter(Boolean)) {
      const [who, move, whom] = step.split(" ");
      const heard = node.air.findLast(({ from }) => nameOf(from) === whom);
      node = this.take(node, "ABC".indexOf(who!), heard ?? (move as Move));
    }
    this.isNew(node);
    return { radios: node.radios, air: node.air };
  }

  private take(previous: Node, radio: number, move: Move | Packet): Node {
    this.attempt = { previous, radio, move };
    const { next, sent } = this.states.step(previous.radios[radio]!, move);
    const air = sent.length ? [...previous.air.filter((packet) => !sent.includes(packet)), ...sent] : previous.air;
    return { radios: previous.radios.with(radio, next), air, previous, radio, move };
  }

  private isNew({ radios, air }: Node) {
    const ids = `${radios[0]!.id} ${radios[1]!.id} ${radios[2]!.id}`;
    for (const packet of air)
      if (!this.packetNumbers.has(packet)) this.packetNumbers.set(packet, this.packetNumbers.size);
    const key =
      ids + String.fromCharCode(0, ...air.map((packet) => this.packetNumbers.get(packet)!).sort((a, b) => a - b));
    if (this.seen.has(key)) return false;
    this.seen.add(key);
    if (!this.recovered.has(ids)) checkRecovery(this.bench, radios);
    this.recovered.add(ids);
    return true;
  }
}

/** Visits every state within `depth` steps of the opening, or stops at the first violation. */
export function explore(
  core: WebAssembly.Instance,
  layout: Layout,
  cast: Member[],
  opening: string,
  depth: number,
): Finding {
  const bench = new Bench(core, cast, layout.hears);
  const search = new Search(bench);
  let violation: Finding["violation"];
  try {
    search.run(opening, opening ? depth : depth + IDLE_STEPS);
  } catch (error) {
    if (!(error instanceof Violation || error instanceof WebAssembly.RuntimeError)) throw error;
    const fault = error instanceof Violation ? error.message : `a trap: ${error.message}`;
    violation = { fault, path: pathTo(search.attempt) };
  }
  return { states: search.seen.size, mostOutputs: bench.mostOutputs, violation };
}
