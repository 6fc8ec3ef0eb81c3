// What a Floor Taken says of its talkers besides their names: aliases and locations, and the lists of a multi-talker call.

import { FieldId } from "../../abi";
import { LONGEST_VALUE, entryLength, lengthOctet } from "../../wire/field";
import { writeField, writeItem, writeText } from "../../wire/writer";
import { Claim } from "./claim";
import { Seats } from "./seats";

/** With more, a Floor Taken that echoes the longest Track Info would pass Limit.SentDatagram. */
const ROOM_FOR_ALIASES: usize = 200;

@inline function typeOf(location: usize): u32 {
  return location ? load<u8>(location, 2) : 0;
}

@inline function sizeOf(location: usize): usize {
  return entryLength(FieldId.Locations, typeOf(location));
}

export function writeAliasAndLocation(at: usize, talker: Claim): usize {
  const location = talker.location;
  if (talker.aliasLength) at = writeText(at, FieldId.FunctionalAlias, talker.alias, talker.aliasLength);
  return location ? writeField(at, FieldId.Location, typeOf(location), location + 3, sizeOf(location)) : at;
}

/** A text that does not fit gets an empty entry, so that the lists keep one order. */
function writeTexts(field: usize, id: FieldId, seats: Seats): usize {
  const isUsers = id == FieldId.GrantedUsers;
  const room = isUsers ? LONGEST_VALUE : ROOM_FOR_ALIASES;
  let end = writeField(field, id, 0, 0, 0);
  for (let index = 0; index < seats.length; index++) {
    const user = seats.at(index).user;
    const length = isUsers ? user.nameLength : user.aliasLength;
    const fits = lengthOctet(field) + usize(seats.length - index) + length <= room;
    end = writeItem(field, 0, isUsers ? user.name : user.alias, fits ? length : 0);
  }
  return end;
}

function writeSsrcs(field: usize, seats: Seats): usize {
  let end = writeField(field, FieldId.Ssrcs, 0, 0, 0);
  for (let index = 0; index < seats.length; index++) end = writeItem(field, seats.at(index).user.audioSsrc, 0, 0);
  return end;
}

function writeLocations(field: usize, seats: Seats): usize {
  let end = writeField(field, FieldId.Locations, 0, 0, 0);
  for (let index = 0; index < seats.length; index++) {
    const location = seats.at(index).user.location;
    end = writeItem(field, typeOf(location), location + 3, sizeOf(location));
  }
  return end;
}

/** Readers disagree on the List of SSRCs, so it comes last, where a misreading costs no other field. */
export function writeTalkerLists(at: usize, seats: Seats): usize {
  let hasAlias = false;
  let hasLocation = false;
  for (let index = 0; index < seats.length; index++) {
    if (seats.at(index).user.aliasLength) hasAlias = true;
    if (seats.at(index).user.location) hasLocation = true;
  }
  at = writeTexts(at, FieldId.GrantedUsers, seats);
  if (hasAlias) at = writeTexts(at, FieldId.FunctionalAliases, seats);
  if (hasLocation) at = writeLocations(at, seats);
  return writeSsrcs(at, seats);
}
