/*
 * What the libFuzzer targets share. Each defines MODULE, and includes wasm2c's header for it, first.
 *
 * To AddressSanitizer the module's memory is one block, so a stray access inside it would pass unseen. All of it is
 * therefore poisoned but what a target claims, and a datagram ends where the memory does, so that reading on traps.
 */

#include <sanitizer/asan_interface.h>
#include <stdio.h>

#include "mcptt_floor.h"

#define PASTE_(module, name) Z_##module##name
#define PASTE(module, name) PASTE_(module, name)
#define BIND(result, name, parameters, arguments)     \
  static inline result name parameters {              \
    return (result)PASTE(MODULE, Z_##name) arguments; \
  }
/* A module without the floor codec names its list instead. */
#ifndef OWN_EXPORTS
#define OWN_EXPORTS MCPTT_CODEC_EXPORTS
#endif
OWN_EXPORTS(BIND)

#define REQUIRE(holds) \
  ((holds) ? (void)0 : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #holds), abort()))
#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { PAGES = 3, MEMORY_SIZE = PAGES << 16, GAP = 512, LONGEST = 2048 };

static PASTE(MODULE, _instance_t) core;
static uint8_t *memory;
static uint32_t top, first_free;
/* For the harness's own calls of the codec. */
static uint32_t message_record, field_record, text, draft;

static uint32_t word(uint32_t address) {
  return mcptt_word(memory, address);
}

/* Memory that the module may use until the next case. It starts as rubbish. */
static uint32_t claim(uint32_t size) {
  const uint32_t address = (top + GAP + 7) & ~7u;
  top = address + size;
  REQUIRE(top + GAP + LONGEST < MEMORY_SIZE);
  ASAN_UNPOISON_MEMORY_REGION(memory + address, size);
  memset(memory + address, 0xa5, size);
  return address;
}

/* The bytes of the case, as a source of choices. After its end every choice is 0. */
static const uint8_t *choices;
static size_t choices_left;

static uint32_t byte(void) {
  return choices_left ? choices_left--, *choices++ : 0;
}
static uint32_t below(uint32_t limit) {
  return byte() % limit;
}

/* Mostly small, and sometimes any. */
static uint32_t number(void) {
  const uint32_t first = byte();
  uint32_t value = first < 0xe0 ? first % 16 : 0;
  for (int octets = first < 0xe0 ? 0 : first % 4 + 1; octets; octets--) value = value << 8 | byte();
  return value;
}

static void begin_case(const uint8_t *data, size_t size) {
  static uint8_t constants[1024];
  if (!memory) {
    PASTE(MODULE, _init_module)();
    PASTE(MODULE, _instantiate)(&core);
    wasm_rt_grow_memory(PASTE(MODULE, Z_memory)(&core), PAGES - 1);
    memory = PASTE(MODULE, Z_memory)(&core)->data;
    top = memoryStart(&core);
    REQUIRE(top <= sizeof constants);
    memcpy(constants, memory, top);
    ASAN_POISON_MEMORY_REGION(memory + top, MEMORY_SIZE - top);
    ASAN_POISON_MEMORY_REGION(memory, 16); /* So that a null record is caught. */
    message_record = claim(MCPTT_MESSAGE_RECORD_SIZE);
    field_record = claim(MCPTT_FIELD_RECORD_SIZE);
    text = claim(256);
    draft = claim(2 * LONGEST);
    first_free = top;
  }
  REQUIRE(memcmp(constants + 16, memory + 16, memoryStart(&core) - 16) == 0);
  ASAN_POISON_MEMORY_REGION(memory + first_free, top - first_free);
  top = first_free;
  choices = data;
  choices_left = size;
}

/* Returns the address of a copy of the bytes, which end with the memory. */
static uint32_t place(const uint8_t *bytes, uint32_t length) {
  const uint32_t address = MEMORY_SIZE - length;
  ASAN_POISON_MEMORY_REGION(memory + MEMORY_SIZE - LONGEST, LONGEST);
  ASAN_UNPOISON_MEMORY_REGION(memory + address, length);
  memcpy(memory + address, bytes, length);
  return address;
}
