export interface Scheduled {
  /** Infinity when nothing is due. */
  deadline: number;
  /** The rest is the heap's. */
  key: number;
  index: number;
}

/**
 * A binary heap of deadlines. Most changes put a deadline off, as each RTP packet does to T1: those cost nothing until
 * the old deadline reaches the top.
 */
export class Deadlines<T extends Scheduled> {
  private readonly heap: T[] = [];

  add(item: T): void {
    item.key = item.deadline = Infinity;
    item.index = this.heap.push(item) - 1;
  }

  set(item: T, deadline: number): void {
    item.deadline = deadline;
    if (deadline < item.key) this.move(item, deadline);
  }

  remove(item: T): void {
    const last = this.heap.pop();
    if (!last || last === item) return;
    last.index = item.index;
    this.move(last, last.key);
  }

  first(): T | undefined {
    let top = this.heap[0];
    for (; top && top.key !== top.deadline; top = this.heap[0]) this.move(top, top.deadline);
    return top;
  }

  private keyAt(index: number): number {
    return this.heap[index]?.key ?? Infinity;
  }

  /** The neighbour that should take the place `index` from an item with this key, or -1. */
  private better(index: number, key: number): number {
    const parent = (index - 1) >> 1;
    if (index > 0 && this.keyAt(parent) > key) return parent;
    const left = 2 * index + 1;
    const child = this.keyAt(left + 1) < this.keyAt(left) ? left + 1 : left;
    return this.keyAt(child) < key ? child : -1;
  }

  private move(item: T, key: number): void {
    item.key = key;
    for (let next; (next = this.better(item.index, key)) >= 0; item.index = next) {
      const other = this.heap[next] as T;
      other.index = item.index;
      this.heap[item.index] = other;
    }
    this.heap[item.index] = item;
  }
}
