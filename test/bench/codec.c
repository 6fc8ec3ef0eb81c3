/*
 * Encodes and decodes three messages through the module, as a C host would. Callgrind counts the functions named
 * counted_*, which take the values from a struct or leave them in one. Everything is checked outside them.
 */

#include <stdio.h>
#include <valgrind/callgrind.h>

#include "mcptt_floor.h"
#include "radio.h"

#define BIND(result, name, parameters, arguments) \
  static inline result name parameters {          \
    return (result)Z_radioZ_##name arguments;     \
  }
MCPTT_CODEC_EXPORTS(BIND)

#define COUNTED __attribute__((noipa))
#define INLINE static inline __attribute__((always_inline))
#define ROUNDS 1000

/* The host's division of the module's memory. */
enum { MESSAGE = 1024, USER = 2048, PACKET = 4096 };

static const char user[] = "sip:alice@example.org";

typedef struct {
  uint32_t type, ack_required, ssrc;
  uint32_t user;
  uint16_t duration, permission, sequence, indicator;
  uint8_t priority, user_length;
} Values;

static Z_radio_instance_t module;
static uint8_t *memory;

/* These take the place of the C library's in the whole process. */
static volatile unsigned allocations;
#define COUNT_CALLS(name, parameters, arguments)   \
  void *__libc_##name parameters;                  \
  void *name parameters {                          \
    return allocations++, __libc_##name arguments; \
  }
COUNT_CALLS(malloc, (size_t size), (size))
COUNT_CALLS(calloc, (size_t count, size_t size), (count, size))
COUNT_CALLS(realloc, (void *old, size_t size), (old, size))

static void require(int holds, const char *what) {
  if (holds) return;
  fprintf(stderr, "wrong: %s\n", what);
  exit(1);
}

INLINE uint32_t write_number(uint32_t at, uint32_t id, uint32_t number) {
  return writeField(&module, at, id, number, 0, 0);
}

/* A text is the only field here that can be refused. Returns 0 then. */
INLINE uint32_t write_user(uint32_t at, uint32_t id, const Values *values) {
  const int32_t end = writeField(&module, at, id, 0, values->user, values->user_length);
  return end < 0 ? 0 : end;
}

INLINE uint32_t finish(uint32_t at, const Values *values) {
  at = write_number(at, MCPTT_FIELD_ID_FLOOR_INDICATOR, values->indicator);
  return writeHeader(&module, PACKET, at, values->type | values->ack_required << 4, values->ssrc);
}

COUNTED static uint32_t counted_encode_request(const Values *values) {
  uint32_t at = write_number(PACKET + MCPTT_LIMIT_HEADER, MCPTT_FIELD_ID_PRIORITY, values->priority << 8);
  at = write_user(at, MCPTT_FIELD_ID_USER_ID, values);
  return at ? finish(at, values) : 0;
}

COUNTED static uint32_t counted_encode_taken(const Values *values) {
  uint32_t at = write_user(PACKET + MCPTT_LIMIT_HEADER, MCPTT_FIELD_ID_GRANTED_PARTY, values);
  if (!at) return 0;
  at = write_number(at, MCPTT_FIELD_ID_PERMISSION_TO_REQUEST, values->permission);
  return finish(write_number(at, MCPTT_FIELD_ID_SEQUENCE_NUMBER, values->sequence), values);
}

COUNTED static uint32_t counted_encode_granted(const Values *values) {
  const uint32_t at = write_number(PACKET + MCPTT_LIMIT_HEADER, MCPTT_FIELD_ID_DURATION, values->duration);
  return finish(write_number(at, MCPTT_FIELD_ID_PRIORITY, values->priority << 8), values);
}

INLINE uint32_t word(const uint8_t *base, uint32_t offset) {
  return mcptt_word(base + MESSAGE, offset);
}

INLINE uint32_t field(const uint8_t *base, uint32_t id) {
  return word(base, MCPTT_MESSAGE_RECORD_INDEX + 4 * id);
}

INLINE uint32_t number(const uint8_t *base, uint32_t id) {
  const uint8_t *value = base + field(base, id) + 2;
  return value[0] << 8 | value[1];
}

INLINE void read_user(const uint8_t *base, uint32_t id, Values *values) {
  values->user = field(base, id) + 2;
  values->user_length = base[values->user - 1];
}

/* Validates the packet, and reads what all three have. Returns the memory, or NULL if a field in `needed` is absent. */
INLINE const uint8_t *decode(uint32_t size, uint32_t needed, Values *values) {
  if (decodeMessage(&module, MESSAGE, PACKET, size) < 0) return NULL;
  const uint8_t *base = memory;
  needed |= 1 << MCPTT_FIELD_ID_FLOOR_INDICATOR;
  if ((word(base, MCPTT_MESSAGE_RECORD_PRESENT) & needed) != needed) return NULL;
  values->type = word(base, MCPTT_MESSAGE_RECORD_TYPE);
  values->ack_required = word(base, MCPTT_MESSAGE_RECORD_ACK_REQUIRED);
  values->ssrc = word(base, MCPTT_MESSAGE_RECORD_SSRC);
  values->indicator = number(base, MCPTT_FIELD_ID_FLOOR_INDICATOR);
  return base;
}

COUNTED static int counted_index(uint32_t size) {
  return decodeMessage(&module, MESSAGE, PACKET, size) >= 0;
}

#define BIT(name) (1 << MCPTT_FIELD_ID_##name)

COUNTED static void counted_decode_request(uint32_t size, Values *values) {
  const uint8_t *base = decode(size, BIT(PRIORITY) | BIT(USER_ID), values);
  if (!base) return;
  values->priority = base[(size_t)field(base, MCPTT_FIELD_ID_PRIORITY) + 2];
  read_user(base, MCPTT_FIELD_ID_USER_ID, values);
}

COUNTED static void counted_decode_taken(uint32_t size, Values *values) {
  const uint8_t *base = decode(size, BIT(GRANTED_PARTY) | BIT(PERMISSION_TO_REQUEST) | BIT(SEQUENCE_NUMBER), values);
  if (!base) return;
  values->permission = number(base, MCPTT_FIELD_ID_PERMISSION_TO_REQUEST);
  values->sequence = number(base, MCPTT_FIELD_ID_SEQUENCE_NUMBER);
  read_user(base, MCPTT_FIELD_ID_GRANTED_PARTY, values);
}

COUNTED static void counted_decode_granted(uint32_t size, Values *values) {
  const uint8_t *base = decode(size, BIT(DURATION) | BIT(PRIORITY), values);
  if (!base) return;
  values->duration = number(base, MCPTT_FIELD_ID_DURATION);
  values->priority = base[(size_t)field(base, MCPTT_FIELD_ID_PRIORITY) + 2];
}

#define COMMON .ssrc = 1, .indicator = MCPTT_INDICATOR_NORMAL | MCPTT_INDICATOR_QUEUEING
#define NAMED .user = USER, .user_length = sizeof user - 1

static const struct {
  const char *name;
  uint32_t (*encode)(const Values *);
  void (*decode)(uint32_t, Values *);
  Values values;
} cases[] = {
    {"Request",
     counted_encode_request,
     counted_decode_request,
     {.type = MCPTT_MESSAGE_TYPE_REQUEST, COMMON, NAMED, .priority = 5}},
    {"Taken",
     counted_encode_taken,
     counted_decode_taken,
     {.type = MCPTT_MESSAGE_TYPE_TAKEN, COMMON, NAMED, .permission = 1, .sequence = 7}},
    {"Granted",
     counted_encode_granted,
     counted_decode_granted,
     {.type = MCPTT_MESSAGE_TYPE_GRANTED, COMMON, .duration = 30, .priority = 5}},
};

/* Prints a line of JSON for each case. Callgrind dumps three counts for each: encode, decode, index. */
int main(void) {
  wasm_rt_init();
  Z_radio_init_module();
  Z_radio_instantiate(&module);
  memory = Z_radioZ_memory(&module)->data;
  require(memoryStart(&module) <= MESSAGE, "the division of the memory");
  memcpy(memory + USER, user, sizeof user);
  printf("{\"rounds\":%d}\n", ROUNDS);
  require(allocations > 0, "the count of allocations, which missed the buffer of stdout");

  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const unsigned before = allocations + Z_radioZ_memory(&module)->pages;
    uint32_t size = 0;
    for (int round = 0; round < ROUNDS; round++) {
      memset(memory + PACKET, 0xff, 64);
      size = cases[i].encode(&cases[i].values);
    }
    CALLGRIND_DUMP_STATS;
    for (int round = 0; round < ROUNDS; round++) {
      Values got;
      memset(&got, 0, sizeof got); /* Its padding too, for memcmp. */
      memset(memory + MESSAGE, 0, MCPTT_MESSAGE_RECORD_SIZE);
      cases[i].decode(size, &got);
      require(memcmp(memory + got.user, user, got.user_length) == 0, "the decoded user ID");
      if (got.user) got.user = USER;
      require(memcmp(&got, &cases[i].values, sizeof got) == 0, "the decoded values");
    }
    CALLGRIND_DUMP_STATS;
    uint8_t record[MCPTT_MESSAGE_RECORD_SIZE];
    memcpy(record, memory + MESSAGE, sizeof record);
    for (int round = 0; round < ROUNDS; round++) {
      memset(memory + MESSAGE, 0, sizeof record);
      require(counted_index(size) && memcmp(record, memory + MESSAGE, sizeof record) == 0, "the index");
    }
    CALLGRIND_DUMP_STATS;
    const unsigned made = allocations + Z_radioZ_memory(&module)->pages - before;
    printf("{\"name\":\"%s\",\"allocations\":%u,\"hex\":\"", cases[i].name, made);
    for (uint32_t at = 0; at < size; at++) printf("%02x", memory[PACKET + at]);
    puts("\"}");
  }
  return 0;
}
