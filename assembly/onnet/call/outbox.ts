import { Limit } from "../../abi";
import { CallOutput, CallOutputRecord, MemberFlag, MemberSetting } from "../../server-abi";
import { store32 } from "../../wire/bytes";
import { Member } from "./member";

/** More than any one input gives, and as many as Member.mail has bits. */
const CAPACITY = 32;
/** No input gives more than twelve messages, and only one that is relayed is over 1,024 bytes. */
const DATAGRAM_BYTES = 14 * 1024;

/** CallOutputRecord gives the layout. */
@unmanaged
class Entry {
  kind: CallOutput;
  value: u32;
  bytes: usize;
  length: usize;
  member: Member | null;
}

/**
 * What one input led to. A message for many is written once and its receivers are marked, so the outbox is as small
 * for a thousand members as for two. Reading it walks the members.
 *
 *   | CallOutbox | Entry × CAPACITY | datagrams |
 */
@unmanaged
export class CallOutbox {
  private written: i32;
  private read: i32;
  /** Bit n is set if entry n is for each member that is marked, from its own member on. */
  private shared: u32;
  /** Where the next datagram starts. */
  free: usize;

  @inline static get size(): i32 {
    return offsetof<CallOutbox>() + CAPACITY * CallOutputRecord.Size + DATAGRAM_BYTES;
  }

  clear(): void {
    this.written = this.read = this.shared = 0;
    this.free = changetype<usize>(this.at(CAPACITY));
  }

  /** Where to write the fields of the next message. */
  @inline get fields(): usize {
    return this.free + Limit.Header;
  }

  /** With CallOutput.Send, the value is our SSRC and the datagram ends at `end`. */
  add(kind: CallOutput, member: Member | null, value: u32, end: usize): void {
    const entry = this.at(this.written++);
    entry.kind = kind;
    entry.value = value;
    entry.bytes = this.free;
    entry.length = end - this.free;
    entry.member = member;
    this.free = end;
  }

  /** Makes the entry just added one for many. Returns the bit to set or clear in the mail of every member. */
  share(): u32 {
    const mark: u32 = 1 << (this.written - 1);
    this.shared |= mark;
    return mark;
  }

  /** Fills in the next output, and returns false if there is none. */
  next(output: usize): bool {
    for (; this.read < this.written; this.read++) {
      const entry = this.at(this.read);
      const mark: u32 = 1 << this.read;
      let member = entry.member;
      if (this.shared & mark) {
        while (member && !(member.mail & mark)) member = member.next;
        if (!member) continue;
        entry.member = member.next;
      } else {
        this.read++;
      }
      deliver(changetype<Entry>(output), entry, member);
      return true;
    }
    return false;
  }

  @inline private at(index: i32): Entry {
    return changetype<Entry>(changetype<usize>(this) + offsetof<CallOutbox>() + index * CallOutputRecord.Size);
  }
}

function deliver(output: Entry, entry: Entry, member: Member | null): void {
  output.kind = entry.kind;
  output.value = entry.value;
  output.bytes = entry.bytes;
  output.length = entry.length;
  output.member = member;
  if (entry.kind != CallOutput.Send || !member) return;
  store32(entry.bytes + 4, member.is(MemberFlag.OwnSendSsrc) ? member.setting(MemberSetting.SendSsrc) : entry.value);
}
