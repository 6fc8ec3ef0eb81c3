/*
 * Decodes each packet that is given in hex, and encodes five messages, through the module as a C host would.
 * Callgrind counts the functions named counted_*. Everything is checked outside them.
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

typedef struct {
  uint32_t type, ack_required, ssrc, granted_ssrc;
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

COUNTED static uint32_t counted_encode_radios_taken(const Values *values) {
  uint32_t at = write_user(PACKET + MCPTT_LIMIT_HEADER, MCPTT_FIELD_ID_GRANTED_PARTY, values);
  if (!at) return 0;
  at = write_user(write_number(at, MCPTT_FIELD_ID_PERMISSION_TO_REQUEST, values->permission), MCPTT_FIELD_ID_USER_ID,
                  values);
  return at ? finish(write_number(at, MCPTT_FIELD_ID_SSRC, values->granted_ssrc), values) : 0;
}

COUNTED static uint32_t counted_encode_radios_granted(const Values *values) {
  uint32_t at = write_number(PACKET + MCPTT_LIMIT_HEADER, MCPTT_FIELD_ID_DURATION, values->duration);
  at = write_user(write_number(at, MCPTT_FIELD_ID_SSRC, values->granted_ssrc), MCPTT_FIELD_ID_USER_ID, values);
  return at ? finish(write_number(at, MCPTT_FIELD_ID_PRIORITY, values->priority << 8), values) : 0;
}

COUNTED static int32_t counted_decode(uint32_t size) {
  return decodeMessage(&module, MESSAGE, PACKET, size);
}

#define TYPE(name) .type = MCPTT_MESSAGE_TYPE_##name, .indicator = MCPTT_INDICATOR_NORMAL | MCPTT_INDICATOR_QUEUEING

static const struct {
  uint32_t (*encode)(const Values *);
  const char *user;
  Values values;
} messages[] = {
    {counted_encode_request, "sip:alice@example.org", {TYPE(REQUEST), .ssrc = 1, .priority = 5}},
    {counted_encode_taken, "sip:alice@example.org", {TYPE(TAKEN), .ssrc = 1, .permission = 1, .sequence = 7}},
    {counted_encode_granted, "", {TYPE(GRANTED), .ssrc = 1, .duration = 30, .priority = 5}},
    {counted_encode_radios_taken,
     "sip:engine-1@example.org",
     {TYPE(TAKEN), .ssrc = 0x1111, .granted_ssrc = 0x1111, .permission = 1}},
    {counted_encode_radios_granted,
     "sip:ladder-2@example.org",
     {TYPE(GRANTED), .ssrc = 0x1111, .granted_ssrc = 0x2222, .duration = 30}},
};

static unsigned allocated(void) {
  return allocations + Z_radioZ_memory(&module)->pages;
}

/* Ends a job: callgrind dumps its count, and a line of JSON says what it made. */
static void report(const char *job, unsigned before, uint32_t address, uint32_t size) {
  CALLGRIND_DUMP_STATS;
  printf("{\"job\":\"%s\",\"allocations\":%u,\"hex\":\"", job, allocated() - before);
  for (uint32_t at = 0; at < size; at++) printf("%02x", memory[address + at]);
  puts("\"}");
}

static void decode(const char *hex) {
  uint32_t size = 0;
  while (sscanf(hex + 2 * size, "%2hhx", memory + PACKET + size) == 1) size++;
  const unsigned before = allocated();
  for (int round = 0; round < ROUNDS; round++) {
    memset(memory + MESSAGE, 0, MCPTT_MESSAGE_RECORD_SIZE);
    require(counted_decode(size) == (int32_t)size, "the decoder's result");
  }
  report("decode", before, MESSAGE, MCPTT_MESSAGE_RECORD_SIZE);
}

static void encode(size_t index) {
  Values values = messages[index].values;
  values.user = USER;
  values.user_length = strlen(messages[index].user);
  memcpy(memory + USER, messages[index].user, values.user_length);
  const unsigned before = allocated();
  uint32_t size = 0;
  for (int round = 0; round < ROUNDS; round++) {
    memset(memory + PACKET, 0xff, 128);
    size = messages[index].encode(&values);
  }
  report("encode", before, PACKET, size);
}

int main(int count, char **arguments) {
  wasm_rt_init();
  Z_radio_init_module();
  Z_radio_instantiate(&module);
  memory = Z_radioZ_memory(&module)->data;
  require(memoryStart(&module) <= MESSAGE, "the division of the memory");
  printf("{\"rounds\":%d}\n", ROUNDS);
  require(allocations > 0, "the count of allocations, which missed the buffer of stdout");

  for (int index = 1; index < count; index++) decode(arguments[index]);
  for (size_t index = 0; index < sizeof messages / sizeof *messages; index++) encode(index);
  return 0;
}
