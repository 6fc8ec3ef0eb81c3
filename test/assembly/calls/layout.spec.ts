// The offsets that hosts are given must be those that the compiler chose.

import { ControlFieldRecord, ControlRecord } from "../../../assembly/calls-abi";
import { Field } from "../../../assembly/calls/wire/field";
import { Control } from "../../../assembly/calls/wire/message";

describe("calls: layout", () => {
  it("ControlRecord", () => {
    expect<i32>(i32(offsetof<Control>("type"))).toBe(ControlRecord.Type);
    expect<i32>(i32(offsetof<Control>("name"))).toBe(ControlRecord.Name);
    expect<i32>(i32(offsetof<Control>("ackRequired"))).toBe(ControlRecord.AckRequired);
    expect<i32>(i32(offsetof<Control>("ssrc"))).toBe(ControlRecord.Ssrc);
    expect<i32>(i32(offsetof<Control>("fields"))).toBe(ControlRecord.Fields);
    expect<i32>(i32(offsetof<Control>("end"))).toBe(ControlRecord.End);
    expect<i32>(i32(offsetof<Control>())).toBe(ControlRecord.Size);
  });

  it("ControlFieldRecord", () => {
    expect<i32>(i32(offsetof<Field>("id"))).toBe(ControlFieldRecord.Id);
    expect<i32>(i32(offsetof<Field>("meaning"))).toBe(ControlFieldRecord.Meaning);
    expect<i32>(i32(offsetof<Field>("number"))).toBe(ControlFieldRecord.Number);
    expect<i32>(i32(offsetof<Field>("bytes"))).toBe(ControlFieldRecord.Bytes);
    expect<i32>(i32(offsetof<Field>("length"))).toBe(ControlFieldRecord.Length);
    expect<i32>(i32(offsetof<Field>("mediaPort"))).toBe(ControlFieldRecord.MediaPort);
    expect<i32>(i32(offsetof<Field>("floorPort"))).toBe(ControlFieldRecord.FloorPort);
    expect<i32>(i32(offsetof<Field>())).toBe(ControlFieldRecord.Size);
  });
});
