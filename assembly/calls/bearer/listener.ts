// What a bearer's client knows beside what every machine does, and which packets it lets through (10.3).

import { FieldId, Limit, MessageType } from "../../abi";
import { ControlField, MachineSetting, SpeechFlag } from "../../calls-abi";
import { copyBytes, load16, load32, sameBytes } from "../../wire/bytes";
import { Machine, NONE } from "../machine";
import { COPIES_SIZE, isSecondCopy } from "./copies";

/** A number further behind than this is from a server that has started afresh. */
const FEW_BEHIND = 8;
const NAME_SIZE = 1 + Limit.UserId;

/** A length octet, and that many bytes. */
@unmanaged
class Name {
  private length: u8;

  set(bytes: usize, length: usize): void {
    this.length = u8(length);
    copyBytes(changetype<usize>(this) + 1, bytes, length);
  }

  /** An empty name is nobody's. */
  is(bytes: usize, length: usize): bool {
    return length != 0 && length == this.length && sameBytes(changetype<usize>(this) + 1, bytes, length);
  }
}

/** `| Machine | Listener | group | user | TMGI | copies |` */
@unmanaged
export class Listener {
  isInCall: bool;
  /** The host is in a group's subchannel, or on its way there. */
  hasJoined: bool;

  @inline static get size(): i32 {
    return NAMES + 3 * NAME_SIZE + COPIES_SIZE;
  }

  @inline static of(client: Machine): Listener {
    return client.at<Listener>(Machine.size);
  }

  @inline get group(): Name {
    return changetype<Name>(changetype<usize>(this) + NAMES);
  }

  @inline get user(): Name {
    return changetype<Name>(changetype<usize>(this.group) + NAME_SIZE);
  }

  /** Of the bearer that was announced. */
  @inline get tmgi(): Name {
    return changetype<Name>(changetype<usize>(this.user) + NAME_SIZE);
  }

  @inline get copies(): usize {
    return changetype<usize>(this.tmgi) + NAME_SIZE;
  }
}

const NAMES = (i32(offsetof<Listener>()) + 3) & ~3;

export function namesOurGroup(client: Machine): bool {
  const field = client.field;
  return client.message.find(field, ControlField.Group) && Listener.of(client).group.is(field.bytes, field.length);
}

export function namesOurBearer(client: Machine): bool {
  const field = client.field;
  for (let at = client.message.fields; (at = client.message.findFrom(at, field, ControlField.Tmgi));) {
    if (Listener.of(client).tmgi.is(field.bytes, field.length)) return true;
  }
  return false;
}

/** The bearer reaches the talker too, and both paths carry speech during a switch. */
export function admitsSpeech(client: Machine): bool {
  const listener = Listener.of(client);
  const ssrc = load32(client.bytes + 8);
  const isOnBearer = (client.value & SpeechFlag.OnBearer) != 0;
  if (isOnBearer && (!listener.hasJoined || ssrc == client.setting(MachineSetting.AudioSsrc))) return false;
  return !isSecondCopy(listener.copies, client.now, ssrc, load16(client.bytes + 2), isOnBearer);
}

/** Notes the number too. Unicast may be numbered apart, so its numbers do not count. */
function isOld(client: Machine): bool {
  const number = client.floorNumber;
  if (number == NONE) return false;
  if (client.sequenceNumber != NONE && ((client.sequenceNumber - number) & 0xffff) <= FEW_BEHIND) return true;
  client.sequenceNumber = number;
  return false;
}

/** It travels apart from our Floor Granted, and could cancel our request or end our next turn. */
function namesUs(client: Machine, name: FieldId): bool {
  const field = client.field;
  const ours = client.setting(MachineSetting.AudioSsrc);
  if (client.floor.find(field, FieldId.Ssrc, 4) && load32(field.bytes) == ours) return true;
  return client.floor.find(field, name, 1) && Listener.of(client).user.is(field.bytes, field.length);
}

/** Any other message would be for one user, yet every listener gets it. */
export function admitsFloorMessage(client: Machine): bool {
  if (!Listener.of(client).hasJoined) return false;
  const talksOrIsQueued = client.value != 0;
  switch (client.floor.type) {
    case MessageType.Taken:
      return !isOld(client) && !namesUs(client, FieldId.GrantedParty);
    case MessageType.Idle:
      return !isOld(client) && !talksOrIsQueued; // It may be from before our request.
    default:
      return client.floor.type == MessageType.ReleaseMultiTalker && !namesUs(client, FieldId.UserId);
  }
}
