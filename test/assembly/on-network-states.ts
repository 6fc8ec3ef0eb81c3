// A server's messages, and a radio brought into each on-network state.

import { FieldId, Input, MessageType, Start } from "../../assembly/abi";
import { Bench } from "./bench";
import { Packet, userOf } from "./packet";

const SERVER: u32 = 100;

export function fromServer(type: MessageType): Packet {
  return new Packet(type, SERVER);
}

export function granted(): Packet {
  return fromServer(MessageType.Granted).number(FieldId.Duration, 10);
}

export function idle(): Packet {
  return fromServer(MessageType.Idle);
}

export function deny(cause: u32): Packet {
  return fromServer(MessageType.Deny).number(FieldId.RejectCause, cause);
}

export function revoke(cause: u32): Packet {
  return fromServer(MessageType.Revoke).number(FieldId.RejectCause, cause);
}

export function position(at: u32): Packet {
  return fromServer(MessageType.QueuePositionInfo).number(FieldId.QueueInfo, at << 8);
}

export function taken(by: u32): Packet {
  return fromServer(MessageType.Taken).text(FieldId.GrantedParty, userOf(by)).number(FieldId.Ssrc, by);
}

export function joined(radio: Bench = new Bench()): Bench {
  radio.input(Input.CallStart, Start.OnNetwork);
  return radio;
}

export function requesting(radio: Bench = new Bench()): Bench {
  joined(radio).input(Input.PttDown);
  return radio;
}

export function talking(radio: Bench = new Bench()): Bench {
  requesting(radio).hear(granted());
  return radio;
}

export function releasing(radio: Bench = new Bench()): Bench {
  talking(radio).input(Input.PttUp);
  return radio;
}

export function queued(radio: Bench = new Bench()): Bench {
  requesting(radio).hear(position(1));
  return radio;
}
