// The offsets that hosts are given must be those that the compiler chose.

import { Limit } from "../../../assembly/abi";
import { ControlFieldRecord, ControlRecord } from "../../../assembly/calls-abi";
import { Message } from "../../../assembly/calls/monp/wire";
import { Field } from "../../../assembly/calls/wire/field";
import { Control } from "../../../assembly/calls/wire/message";
import { Outbox } from "../../../assembly/floor/outbox";
import { MonpRecord } from "../../../assembly/monp-abi";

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

describe("call control: layout", () => {
  it("MonpRecord", () => {
    expect<i32>(i32(offsetof<Message>("type"))).toBe(MonpRecord.Type);
    expect<i32>(i32(offsetof<Message>("flags"))).toBe(MonpRecord.Flags);
    expect<i32>(i32(offsetof<Message>("callId"))).toBe(MonpRecord.CallId);
    expect<i32>(i32(offsetof<Message>("callType"))).toBe(MonpRecord.CallType);
    expect<i32>(i32(offsetof<Message>("mode"))).toBe(MonpRecord.Mode);
    expect<i32>(i32(offsetof<Message>("reason"))).toBe(MonpRecord.Reason);
    expect<i32>(i32(offsetof<Message>("refreshInterval"))).toBe(MonpRecord.RefreshInterval);
    expect<i32>(i32(offsetof<Message>("startTime"))).toBe(MonpRecord.StartTime);
    expect<i32>(i32(offsetof<Message>("changeTime"))).toBe(MonpRecord.ChangeTime);
    expect<i32>(i32(offsetof<Message>("group"))).toBe(MonpRecord.Group);
    expect<i32>(i32(offsetof<Message>("originator"))).toBe(MonpRecord.Originator);
    expect<i32>(i32(offsetof<Message>("changer"))).toBe(MonpRecord.Changer);
    expect<i32>(i32(offsetof<Message>("sender"))).toBe(MonpRecord.Sender);
    expect<i32>(i32(offsetof<Message>("caller"))).toBe(MonpRecord.Caller);
    expect<i32>(i32(offsetof<Message>("callee"))).toBe(MonpRecord.Callee);
    expect<i32>(i32(offsetof<Message>("organization"))).toBe(MonpRecord.Organization);
    expect<i32>(i32(offsetof<Message>("sdp"))).toBe(MonpRecord.Sdp);
    expect<i32>(i32(offsetof<Message>("location"))).toBe(MonpRecord.Location);
    expect<i32>(i32(offsetof<Message>())).toBe(MonpRecord.Size);
  });

  it("the outbox fits the room that a machine has for it", () => {
    expect<i32>(Outbox.size).toBeLessThanOrEqual(Limit.RadioScratch);
  });
});
