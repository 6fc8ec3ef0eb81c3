// One machine of call control on the bench, as the user "me". Each action returns what came of it in words.
// Every random draw is one half, and the call ID that it makes is 7.

import { CallType, Input, Start, Status } from "../../../assembly/abi";
import {
  monpDecode,
  monpEncode,
  monpInit,
  monpInput,
  monpOutput,
  monpSet,
  monpSetText,
  monpSize,
  monpWait,
} from "../../../assembly/calls";
import { Control } from "../../../assembly/calls/monp/control";
import { Text, addressOf, lengthOf, textAt } from "../../../assembly/calls/monp/text";
import { Message } from "../../../assembly/calls/monp/wire";
import { OutputEntry } from "../../../assembly/floor/outbox";
import {
  MonpCallType,
  MonpFlag,
  MonpInput,
  MonpKind,
  MonpOutput,
  MonpRecord,
  MonpSetting,
  MonpText,
  MonpType,
  MonpVerdict,
} from "../../../assembly/monp-abi";

/** UTC when the bench's clock is 0. */
export const EPOCH = 1000;
export const OUR_ID = 7;

const STATES = "idle calling in-call ringing ignoring leaving answering alerting".split(" ");
const CAUSES = "rejected media busy security failed left released no-answer expired displaced".split(" ");
const URGENCIES = "normal peril emergency".split(" ");
const TYPES = (
  "- PROBE ANNOUNCEMENT GROUP-ACCEPT EMERGENCY-END PERIL-END BROADCAST BROADCAST-END SETUP RINGING ACCEPT REJECT " +
  "RELEASE RELEASE-ACK ACCEPT-ACK CANCEL CANCEL-ACK ALERT ALERT-ACK ALERT-CANCEL ALERT-CANCEL-ACK"
).split(" ");

function textOf(words: string): Text {
  const at = heap.alloc(words.length + 1);
  for (let index = 0; index < words.length; index++) store<u8>(at + index, words.charCodeAt(index));
  return textAt(at, words.length);
}

export function wordsOf(text: Text): string {
  return String.UTF8.decodeUnsafe(addressOf(text), lengthOf(text));
}

const newMessage = (): Message => changetype<Message>(heap.alloc(MonpRecord.Size));

/** A message from "bob", who has made the call, and for the group "g" or for me. */
export class Draft {
  readonly message: Message = newMessage();

  constructor(type: MonpType, callId: i32 = OUR_ID) {
    const message = this.message;
    memory.fill(changetype<usize>(message), 0, MonpRecord.Size);
    message.type = type;
    message.callId = callId;
    message.callType = MonpCallType.Basic;
    if (type == MonpType.Broadcast) message.callType = MonpCallType.Broadcast;
    if (type == MonpType.Setup) message.callType = MonpCallType.Private;
    message.startTime = message.changeTime = EPOCH;
    message.group = textOf("g");
    message.originator = message.changer = message.sender = message.caller = textOf("bob");
    message.callee = textOf("me");
    message.sdp = textOf("theirs");
  }

  number(element: MonpRecord, value: u64): Draft {
    this.message.set(element, value);
    return this;
  }

  text(element: MonpRecord, words: string): Draft {
    return this.number(element, textOf(words));
  }

  of(type: MonpCallType): Draft {
    return this.number(MonpRecord.CallType, type);
  }

  from(originator: string): Draft {
    return this.text(MonpRecord.Originator, originator);
  }

  changed(changer: string, time: i64): Draft {
    return this.text(MonpRecord.Changer, changer).number(MonpRecord.ChangeTime, time);
  }

  flagged(flag: MonpFlag): Draft {
    this.message.flags |= flag;
    return this;
  }
}

export class Bench {
  readonly control: Control;
  /** The last message that was sent. */
  readonly sent: Message = newMessage();
  now: u32 = 0;

  constructor(kind: MonpKind, isStandard: bool) {
    this.control = changetype<Control>(heap.alloc(monpSize(kind)));
    monpInit(this.control, kind);
    this.set(MonpSetting.Standard, u32(isStandard));
    this.setText(MonpText.User, "me");
    this.setText(MonpText.Party, kind == MonpKind.Private ? "bob" : "g");
    this.setText(MonpText.Sdp, "ours");
  }

  set(key: MonpSetting, value: u32 = 1): Bench {
    monpSet(this.control, key, value);
    return this;
  }

  setText(key: MonpText, words: string): void {
    const text = textOf(words);
    monpSetText(this.control, key, addressOf(text), lengthOf(text));
  }

  /** The milliseconds until the next timer. */
  get due(): i32 {
    return monpWait(this.control, this.now);
  }

  input(input: MonpInput, value: u32 = 0, bytes: usize = 0, length: usize = 0): string {
    const lines: string[] = [];
    let status: i32;
    do {
      const utc = EPOCH + this.now / 1000;
      status = monpInput(this.control, this.now, utc, (OUR_ID << 16) | 0x8000, input, value, bytes, length);
      for (let output: usize; (output = monpOutput(this.control));)
        lines.push(this.describe(changetype<OutputEntry>(output)));
    } while (status == Status.TimerFired);
    return status < 0 ? `fault ${status}` : lines.join(", ");
  }

  call(urgency: CallType = CallType.Normal): string {
    return this.input(MonpInput.Call, urgency);
  }

  leave(): string {
    return this.input(MonpInput.Leave);
  }

  hear(draft: Draft, verdict: u32 = MonpVerdict.Usable): string {
    const bytes = heap.alloc(1500);
    return this.input(MonpInput.Datagram, verdict, bytes, monpEncode(draft.message, bytes));
  }

  get(type: MonpType): string {
    return this.hear(new Draft(type));
  }

  /** Each timer fires at its own time. */
  wait(duration: u32): string {
    const lines: string[] = [];
    const end = this.now + duration;
    while (this.due >= 0 && this.now + this.due <= end) {
      this.now += this.due;
      const line = this.input(MonpInput.Tick);
      if (line.length) lines.push(line);
    }
    this.now = end;
    return lines.join(", ");
  }

  private describeSent(output: OutputEntry): string {
    const copy = heap.alloc(output.length);
    memory.copy(copy, output.bytes, output.length);
    const sent = this.sent;
    assert(monpDecode(sent, copy, output.length) == Status.Ok);
    let words = TYPES[sent.type];
    if (sent.type == MonpType.Reject) words += " " + CAUSES[i32(sent.reason)];
    if (sent.flags & MonpFlag.ConfirmMode) words += "+confirm";
    if (sent.flags & MonpFlag.ProbeResponse) words += "+response";
    if (sent.flags & MonpFlag.Location) words += "+location";
    return words;
  }

  private describe(output: OutputEntry): string {
    const text = wordsOf(textAt(output.bytes, output.length));
    const value = output.value;
    switch (output.kind) {
      case MonpOutput.Send:
        return this.describeSent(output);
      case MonpOutput.State:
        return STATES[value];
      case MonpOutput.Floor:
        return describeFloor(value & 0xff, value >> 8);
      case MonpOutput.Media:
        return `use ${text}`;
      case MonpOutput.Started:
        return `call ${value} of ${text}`;
      case MonpOutput.Ended:
        return `ended ${CAUSES[value]}`;
      case MonpOutput.Type:
        return `by ${text}`;
      case MonpOutput.Incoming:
        return value ? "ring" : "incoming";
      case MonpOutput.Ringback:
        return "ringback";
      case MonpOutput.Acknowledged:
        return `ack of ${text}`;
      case MonpOutput.Alert:
        return value ? "alarm" : "update";
      case MonpOutput.AlertEnded:
        return `${text} ${CAUSES[value]}`;
      default:
        return "refused";
    }
  }
}

function describeFloor(input: Input, value: u32): string {
  if (input == Input.CallStart) return value == Start.Originator ? "take floor" : "start floor";
  if (input == Input.CallType) return URGENCIES[value];
  if (input == Input.CallRelease) return "stop floor";
  return input == Input.PttDown ? "down" : "up";
}

export function says(actual: string, expected: string): void {
  expect<string>(actual).toBe(expected);
}

export function times(count: i32, line: string): string {
  return new Array<string>(count).fill(line).join(", ");
}
