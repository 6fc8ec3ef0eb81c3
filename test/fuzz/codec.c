/* Any bytes are refused, or else read without a stray access; and what is read, written again, reads the same. */

#define MODULE radio
#include "radio.h"

#include "harness.h"

/* All that a walk over a message gives. */
typedef struct {
  uint8_t bytes[16 * LONGEST];
  uint32_t length;
} Reading;

static void note(Reading *reading, const void *bytes, uint32_t length) {
  memcpy(reading->bytes + reading->length, bytes, length);
  reading->length += length;
}

#define MESSAGE(name) word(message_record + MCPTT_MESSAGE_RECORD_##name)
#define FIELD(name) word(field_record + MCPTT_FIELD_RECORD_##name)

static void note_value(Reading *reading) {
  const uint32_t numbers[] = {FIELD(ID), FIELD(MEANING), FIELD(NUMBER), FIELD(LENGTH)};
  REQUIRE(FIELD(BYTES) >= MESSAGE(FIELDS) && FIELD(BYTES) + FIELD(LENGTH) <= MESSAGE(END));
  note(reading, numbers, sizeof numbers);
  note(reading, memory + FIELD(BYTES), FIELD(LENGTH));
}

/* Walks the decoded message, checks its index, and writes it again at `draft`. Returns the size of that. */
static uint32_t walk(Reading *reading) {
  const uint32_t frame[] = {MESSAGE(TYPE), MESSAGE(ACK_REQUIRED), MESSAGE(SSRC)};
  reading->length = 0;
  note(reading, frame, sizeof frame);
  uint32_t present = 0, seen = 0;
  int32_t out = draft + MCPTT_LIMIT_HEADER;
  for (uint32_t at = MESSAGE(FIELDS), next; (next = readField(&core, field_record, at, MESSAGE(END))); at = next) {
    const int32_t meaning = FIELD(MEANING);
    const uint32_t kind = 1u << (fieldMeaning(&core, FIELD(ID)) & 31), is_first = !(seen & kind);
    seen |= kind;
    if (meaning != MCPTT_FIELD_ID_UNKNOWN && is_first) {
      const uint32_t indexed = word(message_record + MCPTT_MESSAGE_RECORD_INDEX + 4 * meaning);
      REQUIRE(indexed >= at && indexed < next && memory[indexed] == FIELD(ID));
      present |= 1u << meaning;
    }
    note_value(reading);
    const uint32_t field = out, id = FIELD(ID) | (meaning == MCPTT_FIELD_ID_UNKNOWN ? MCPTT_WIRE_FLAG_RAW : 0);
    REQUIRE((out = writeField(&core, field, id, FIELD(NUMBER), FIELD(BYTES), FIELD(LENGTH))) > 0);
    while (readItem(&core, field_record)) {
      note_value(reading);
      REQUIRE((out = writeItem(&core, field, FIELD(NUMBER), FIELD(BYTES), FIELD(LENGTH))) > 0);
    }
  }
  REQUIRE(present == MESSAGE(PRESENT));
  const uint32_t subtype = MESSAGE(TYPE) | (MESSAGE(ACK_REQUIRED) ? MCPTT_WIRE_FLAG_ACK_REQUIRED : 0);
  return writeHeader(&core, draft, out, subtype, MESSAGE(SSRC));
}

static int32_t decode(const uint8_t *bytes, uint32_t length) {
  const uint32_t at = place(bytes, length);
  memset(memory + message_record, 0xa5, MCPTT_MESSAGE_RECORD_SIZE);
  const int32_t used = decodeMessage(&core, message_record, at, length);
  REQUIRE(used != 0 && used <= (int32_t)length && memcmp(memory + at, bytes, length) == 0);
  return used;
}

static void require_reads(const Reading *expected, const uint8_t *bytes, uint32_t length) {
  static Reading reading;
  REQUIRE(decode(bytes, length) > 0);
  walk(&reading);
  REQUIRE(reading.length == expected->length && memcmp(reading.bytes, expected->bytes, reading.length) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static uint8_t packet[2 * LONGEST];
  static Reading reading;
  if (size == 0 || size > MCPTT_LIMIT_RECEIVED_DATAGRAM) return 0;
  begin_case(data, size);

  /* The frame starts valid, which a search would take long to find. After an odd first byte, the next flip its bits. */
  const uint32_t skipped = data[0] & 1 ? 0 : MCPTT_LIMIT_HEADER;
  const uint32_t length = skipped + size - 1;
  memset(packet, 0, MCPTT_LIMIT_HEADER);
  memcpy(packet + skipped, data + 1, size - 1);
  writeHeader(&core, draft, draft + length, 0, 1);
  for (int i = 0; i < MCPTT_LIMIT_HEADER; i++) packet[i] ^= memory[draft + i];
  if (decode(packet, length) < 0 || (int32_t)MESSAGE(TYPE) == MCPTT_MESSAGE_TYPE_NONE) return 0;
  const uint32_t written = walk(&reading);

  /* A zero after the message keeps the decoder from its loop for plain fields. */
  static uint8_t again[2 * LONGEST];
  memcpy(again, memory + draft, written);
  packet[length] = 0;
  require_reads(&reading, packet, length + 1);
  require_reads(&reading, again, written);
  return 0;
}
