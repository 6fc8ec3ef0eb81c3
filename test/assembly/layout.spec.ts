// The offsets that hosts are given must be those that the compiler chose.

import { FieldId, FieldRecord, Limit, MessageRecord, OutputRecord } from "../../assembly/abi";
import { OutputEntry } from "../../assembly/floor/outbox";
import { Session } from "../../assembly/session/session";
import { Message } from "../../assembly/wire/message";
import { Field } from "../../assembly/wire/reader";

describe("layout", () => {
  it("MessageRecord", () => {
    expect<i32>(i32(offsetof<Message>("type"))).toBe(MessageRecord.Type);
    expect<i32>(i32(offsetof<Message>("ackRequired"))).toBe(MessageRecord.AckRequired);
    expect<i32>(i32(offsetof<Message>("ssrc"))).toBe(MessageRecord.Ssrc);
    expect<i32>(i32(offsetof<Message>("fields"))).toBe(MessageRecord.Fields);
    expect<i32>(i32(offsetof<Message>("end"))).toBe(MessageRecord.End);
    expect<i32>(i32(offsetof<Message>("present"))).toBe(MessageRecord.Present);
    expect<i32>(i32(offsetof<Message>())).toBe(MessageRecord.Index);
    expect<i32>(MessageRecord.Index + 4 * (FieldId.RevokeRequestUserId + 1)).toBe(MessageRecord.Size);
  });

  it("FieldRecord", () => {
    expect<i32>(i32(offsetof<Field>("id"))).toBe(FieldRecord.Id);
    expect<i32>(i32(offsetof<Field>("meaning"))).toBe(FieldRecord.Meaning);
    expect<i32>(i32(offsetof<Field>("number"))).toBe(FieldRecord.Number);
    expect<i32>(i32(offsetof<Field>("bytes"))).toBe(FieldRecord.Bytes);
    expect<i32>(i32(offsetof<Field>("length"))).toBe(FieldRecord.Length);
    expect<i32>(i32(offsetof<Field>())).toBe(FieldRecord.Size);
  });

  it("OutputRecord", () => {
    expect<i32>(i32(offsetof<OutputEntry>("kind"))).toBe(OutputRecord.Kind);
    expect<i32>(i32(offsetof<OutputEntry>("value"))).toBe(OutputRecord.Value);
    expect<i32>(i32(offsetof<OutputEntry>("bytes"))).toBe(OutputRecord.Bytes);
    expect<i32>(i32(offsetof<OutputEntry>("length"))).toBe(OutputRecord.Length);
    expect<i32>(i32(offsetof<OutputEntry>())).toBe(OutputRecord.Size);
  });

  it("the scratch holds what lies in it", () => {
    expect<i32>(Session.scratchUsed).toBeLessThanOrEqual(Limit.RadioScratch);
  });
});
