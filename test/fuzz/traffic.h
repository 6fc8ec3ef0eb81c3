/* Datagrams and time for the targets that run a state machine, and what must hold for all that they send. */

#include "harness.h"

typedef struct {
  uint8_t bytes[2 * LONGEST];
  uint32_t length;
} Datagram;

static Datagram last_sent;
static uint32_t now, own_user;

/* The states that any case reached, which tells the test that the search got somewhere. */
static uint32_t states_reached;
__attribute__((destructor)) static void report(void) {
  fprintf(stderr, "states reached: %#x\n", states_reached);
}

static void start_clock(void) {
  static const uint32_t starts[] = {0, 0x7fffff00, 0xffffff00};
  now = starts[below(COUNT(starts))];
  last_sent.length = 0;
}

static void pass_time(int32_t wait) {
  REQUIRE(wait >= -1);
  const uint32_t how = byte();
  now += how < 128 && wait > 0 ? (uint32_t)wait : how < 240 ? how % 64 : number() % 100000000;
}

/* Puts one of a few user IDs at `text`, so that messages often name the same. Returns its length. */
static uint32_t choose_user(uint32_t choice) {
  static const uint8_t lengths[] = {1, 255, 26, 254, 2, 131, 64, 7};
  const uint32_t length = lengths[choice / 8 % COUNT(lengths)];
  memset(memory + text, 'a' + choice % 8, length);
  return length;
}

static uint32_t compose_field(uint32_t at) {
  static const uint8_t usual[] = {MCPTT_FIELD_ID_USER_ID, MCPTT_FIELD_ID_PRIORITY, MCPTT_FIELD_ID_QUEUED_USER_ID};
  const uint32_t kind = byte();
  const uint32_t id = kind < 96 ? usual[kind % COUNT(usual)] : kind % (MCPTT_FIELD_ID_REVOKE_REQUEST_USER_ID + 2);
  const uint32_t choice = byte();
  /* Of two octets, the first matters in some fields and the second in others. */
  const uint32_t value = choice < 128 ? choice % 8 : choice < 192 ? choice % 8 << 8 : byte() << 8 | byte();
  int32_t end = writeField(&core, at, id, value, text, choice == 255 ? 0 : choose_user(choice));
  const int has_items = id == MCPTT_FIELD_ID_TRACK_INFO || id == MCPTT_FIELD_ID_QUEUED_USERS;
  for (uint32_t items = has_items && end > 0 ? number() % 64 : 0; items; items--) {
    const uint32_t item = byte();
    const int32_t longer = writeItem(&core, at, item % 8, text, choose_user(item));
    if (longer > 0) end = longer;
  }
  return end > 0 ? (uint32_t)end : at;
}

/* From one of 64 users, mostly a Floor Request that may be queued. With a number, it comes in the middle of a turn. */
static uint32_t compose_request(void) {
  static const uint8_t types[] = {MCPTT_MESSAGE_TYPE_REQUEST, MCPTT_MESSAGE_TYPE_REQUEST, MCPTT_MESSAGE_TYPE_TAKEN,
                                  MCPTT_MESSAGE_TYPE_QUEUE_POSITION_REQUEST};
  const uint32_t choice = byte(), user = choice % 64, how = choice < 128 ? 0 : byte();
  const uint32_t call_type =
      (how & 4 ? MCPTT_INDICATOR_EMERGENCY : MCPTT_INDICATOR_NORMAL) | (how & 32 ? MCPTT_INDICATOR_MULTI_TALKER : 0);
  uint32_t at = writeField(&core, draft + MCPTT_LIMIT_HEADER, MCPTT_FIELD_ID_USER_ID, 0, text, choose_user(user));
  at = writeField(&core, at, MCPTT_FIELD_ID_FLOOR_INDICATOR, call_type | (how & 8 ? 0 : MCPTT_INDICATOR_QUEUEING), 0, 0);
  if (how & 16) at = writeField(&core, at, MCPTT_FIELD_ID_SEQUENCE_NUMBER, number() & 0xffff, 0, 0);
  return writeHeader(&core, draft, at, types[how % COUNT(types)], 2 + user);
}

/* What an arbitrator or a witness may say to a request of `own_user`. */
static uint32_t compose_answer(void) {
  static const char phrase[] = "out of range";
  static const struct {
    uint8_t type, id, position, ssrc;
  } answers[] = {
      {MCPTT_MESSAGE_TYPE_GRANTED, MCPTT_FIELD_ID_USER_ID, 1, 2},
      {MCPTT_MESSAGE_TYPE_QUEUE_POSITION_INFO, MCPTT_FIELD_ID_QUEUED_USER_ID, 1, 2},
      {MCPTT_MESSAGE_TYPE_QUEUE_POSITION_INFO, MCPTT_FIELD_ID_QUEUED_USER_ID, MCPTT_QUEUE_POSITION_UNDISCLOSED, 3},
      {MCPTT_MESSAGE_TYPE_DENY, MCPTT_FIELD_ID_USER_ID, 0, 3},
  };
  const uint32_t how = byte(), which = how % COUNT(answers);
  uint32_t at = writeField(&core, draft + MCPTT_LIMIT_HEADER, answers[which].id, 0, text, choose_user(own_user));
  if (answers[which].position) {
    at = writeField(&core, at, MCPTT_FIELD_ID_QUEUE_INFO, answers[which].position << 8, 0, 0);
  } else {
    memcpy(memory + text, phrase, strlen(phrase));
    at = writeField(&core, at, MCPTT_FIELD_ID_REJECT_CAUSE, MCPTT_DENY_CAUSE_FLOOR_TAKEN, text, strlen(phrase));
  }
  if (how & 4) at = writeField(&core, at, MCPTT_FIELD_ID_FLOOR_INDICATOR, MCPTT_INDICATOR_EMERGENCY, 0, 0);
  return writeHeader(&core, draft, at, answers[which].type, answers[which].ssrc);
}

/* A well-formed message, the last one sent as if from another, or any bytes; and sometimes several of these. */
static void compose(Datagram *datagram) {
  datagram->length = 0;
  uint32_t how;
  do {
    uint8_t *out = datagram->bytes + datagram->length;
    uint32_t length;
    how = byte();
    if (how % 8 == 7) {
      length = below(64);
      for (uint32_t i = 0; i < length; i++) out[i] = byte();
    } else if (how % 8 == 6 && last_sent.length) {
      memcpy(out, last_sent.bytes, length = last_sent.length);
      out[0] = 0x80 | below(32);
      out[7] = below(8);
    } else if (how % 8 < 3) {
      length = how % 8 ? compose_request() : compose_answer();
      memcpy(out, memory + draft, length);
    } else {
      const uint32_t subtype = how % 8 == 3 ? MCPTT_MESSAGE_TYPE_REQUEST : below(32), ssrc = below(8);
      uint32_t at = draft + MCPTT_LIMIT_HEADER;
      for (uint32_t fields = number() % 128; fields && at - draft < MCPTT_LIMIT_RECEIVED_DATAGRAM; fields--) {
        at = compose_field(at);
      }
      length = writeHeader(&core, draft, at, subtype, ssrc);
      memcpy(out, memory + draft, length);
    }
    datagram->length += length;
  } while (how >= 0xf0 && datagram->length < MCPTT_LIMIT_RECEIVED_DATAGRAM);
  if (datagram->length > LONGEST) datagram->length = LONGEST;
}

static void check_sent(uint32_t bytes, uint32_t length) {
  REQUIRE(length <= MCPTT_LIMIT_SENT_DATAGRAM);
  REQUIRE(decodeMessage(&core, message_record, bytes, length) == (int32_t)length);
  REQUIRE((int32_t)word(message_record + MCPTT_MESSAGE_RECORD_TYPE) != MCPTT_MESSAGE_TYPE_NONE);
  memcpy(last_sent.bytes, memory + bytes, last_sent.length = length);
}

/* An output may point only at memory that the module was given. */
static void check_readable(uint32_t bytes, uint32_t length) {
  REQUIRE(length == 0 ||
          ((uint64_t)bytes + length <= MEMORY_SIZE && !__asan_region_is_poisoned(memory + bytes, length)));
}

/* More than there are timers, and repeats of each. A call that fires more is going round in circles. */
enum { MOST_FIRINGS = 64 };
