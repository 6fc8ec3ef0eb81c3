// The Reject Phrase of a Floor Deny (8.2.3.4). The MCOP SDK crashes on a Floor Deny that has only a bare cause.

import { DenyCause, FieldId } from "../../abi";
import { fieldSize } from "../../wire/field";
import { writeNumber } from "../../wire/writer";

/** String literals lie in the module's static data, so these allocate nothing. */
function phraseOf(cause: DenyCause): string {
  switch (cause) {
    case DenyCause.FloorTaken:
      return "floor taken";
    case DenyCause.OnlyOneParticipant:
      return "only one participant";
    case DenyCause.RetryTimerRunning:
      return "too soon";
    case DenyCause.ReceiveOnly:
      return "receive only";
    case DenyCause.NoResources:
      return "no resources";
    case DenyCause.QueueFull:
      return "queue full";
    default:
      return "not now";
  }
}

export function writeCauseAndPhrase(field: usize, cause: DenyCause): usize {
  const phrase = phraseOf(cause);
  const text = writeNumber(field, FieldId.RejectCause, cause);
  const end = field + fieldSize(2 + phrase.length);
  store<u8>(field, 2 + phrase.length, 1);
  store<u32>(end - 4, 0);
  for (let index = 0; index < phrase.length; index++) store<u8>(text + index, phrase.charCodeAt(index));
  return end;
}
