#include "core.h"

#include "port.h"

// An address with a constant offset. A sum past 32 bits is out of bounds too.
static inline uint32_t offset_address(uint32_t base, uint32_t offset) {
  if (offset > CORE_MEMORY_SIZE || base > CORE_MEMORY_SIZE - offset) port_restart(START_CAUSE_TRAP);
  return base + offset;
}

// wasm2c's output. Every load and store in it is checked against the size below.
#define WASM_RT_MEMCHECK_SIGNAL_HANDLER 0
// The stack lies where running out of it is a processor fault, so calls need no counting.
#define WASM_RT_USE_STACK_DEPTH_COUNT 0
#include <radio.wasm.c>

_Alignas(8) uint8_t core_memory[CORE_MEMORY_SIZE];

// The memory is far smaller than the page that the module declares. Its place and size are constants, and so is the
// radio's address, which lets the compiler decide most of the checks before the firmware runs.
static const Z_radio_instance_t instance = {
    {.data = core_memory, .pages = 1, .max_pages = 1, .size = CORE_MEMORY_SIZE}};
#define INSTANCE ((Z_radio_instance_t *)&instance)

// The part of wasm2c's runtime that this module uses.

void wasm_rt_trap(wasm_rt_trap_t trap) {
  (void)trap;
  port_restart(START_CAUSE_TRAP);
}

void wasm_rt_allocate_memory(wasm_rt_memory_t *memory, uint32_t pages, uint32_t most_pages) {
  (void)memory, (void)pages, (void)most_pages;
}

void core_start(void) {
  Z_radio_instantiate(INSTANCE);
}

int32_t core_configure(uint32_t queue_capacity, uint32_t ssrc, uint32_t user_id, uint32_t length) {
  if (queue_capacity > LINK_QUEUE_CAPACITY) return MCPTT_STATUS_OUT_OF_RANGE;
  return Z_radioZ_radioInit(INSTANCE, CORE_RADIO, queue_capacity, ssrc, user_id, length);
}

int32_t core_set(int32_t key, uint32_t value) {
  return Z_radioZ_radioSet(INSTANCE, CORE_RADIO, key, value);
}

static inline void drain(struct step *step, uint32_t now) {
  uint32_t count = 0;
  for (uint32_t output; (output = Z_radioZ_radioOutput(INSTANCE, CORE_RADIO));) {
    if (count == CORE_MOST_OUTPUTS) port_restart(START_CAUSE_TRAP);
    step->outputs[count++] = output;
  }
  step->count = count;
  step->wait = Z_radioZ_radioWait(INSTANCE, CORE_RADIO, now);
}

// These two are never inlined, so that a stopwatch around the call sees all of their work.

__attribute__((noinline)) void core_input(struct step *step, uint32_t now, int32_t input, uint32_t value) {
  step->status = Z_radioZ_radioInput(INSTANCE, CORE_RADIO, now, input, value);
  drain(step, now);
}

__attribute__((noinline)) void core_receive(struct step *step, uint32_t now, uint32_t datagram, uint32_t length) {
  step->status = Z_radioZ_radioReceive(INSTANCE, CORE_RADIO, now, datagram, length);
  drain(step, now);
}

// What the module hands out is checked like its own accesses.
static const uint8_t *checked(uint32_t address, uint32_t length) {
  if ((uint64_t)address + length > CORE_MEMORY_SIZE) port_restart(START_CAUSE_TRAP);
  return core_memory + address;
}

struct output core_output(const struct step *step, uint32_t index) {
  const uint8_t *record = checked(step->outputs[index], MCPTT_OUTPUT_RECORD_SIZE);
  const uint32_t length = mcptt_word(record, MCPTT_OUTPUT_RECORD_LENGTH);
  return (struct output){
      .kind = mcptt_word(record, MCPTT_OUTPUT_RECORD_KIND),
      .value = mcptt_word(record, MCPTT_OUTPUT_RECORD_VALUE),
      .bytes = checked(mcptt_word(record, MCPTT_OUTPUT_RECORD_BYTES), length),
      .length = length,
  };
}
