/** An echo comes back at once, so this need only cover what is sent between two reads. */
const REMEMBERED = 256;

/** A group hands each datagram back to its sender, since other radios may run on the same host. */
export class Echoes {
  private readonly awaited: Uint8Array[] = [];

  expect(datagram: Uint8Array): void {
    if (this.awaited.push(datagram) > REMEMBERED) this.awaited.shift();
  }

  /** True once for each datagram that was expected. */
  isEcho(datagram: Uint8Array): boolean {
    const index = this.awaited.findIndex((sent) => Buffer.compare(sent, datagram) === 0);
    if (index >= 0) this.awaited.splice(index, 1);
    return index >= 0;
  }
}
