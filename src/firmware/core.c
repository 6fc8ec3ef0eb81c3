#include "core.h"

#include "port.h"

// The memory's place and size are constants, and so is the radio's address. With the engine in this file, the compiler
// decides most bounds checks before the firmware runs.
#define MCPTT_MEMORY (CORE_MEMORY_SIZE - MCPTT_RADIO_MEMORY_START)
#include "compiled.c"

uint8_t *const core_memory = MEMORY;

static void on_trap(void) {
  port_restart(START_CAUSE_TRAP);
}

void core_start(void) {
  mcptt_start(MCPTT_MEMORY, on_trap);
}

int32_t core_configure(uint32_t queue_capacity, uint32_t ssrc, uint32_t user_id, uint32_t length) {
  if (queue_capacity > LINK_QUEUE_CAPACITY) return MCPTT_STATUS_OUT_OF_RANGE;
  return mcptt_radio_init(CORE_RADIO, queue_capacity, ssrc, user_id, length);
}

int32_t core_set(int32_t key, uint32_t value) {
  return mcptt_radio_set(CORE_RADIO, key, value);
}

static inline void drain(struct step *step, uint32_t now) {
  uint32_t count = 0;
  for (uint32_t output; (output = mcptt_radio_output(CORE_RADIO));) {
    if (count == MCPTT_LIMIT_RADIO_OUTPUTS) port_restart(START_CAUSE_TRAP);
    step->outputs[count++] = output;
  }
  step->count = count;
  step->wait = mcptt_radio_wait(CORE_RADIO, now);
}

// These two are never inlined, so that a stopwatch around the call sees all of their work.

__attribute__((noinline)) void core_input(struct step *step, uint32_t now, int32_t input, uint32_t value) {
  step->status = mcptt_radio_input(CORE_RADIO, now, input, value);
  drain(step, now);
}

__attribute__((noinline)) void core_receive(struct step *step, uint32_t now, uint32_t datagram, uint32_t length) {
  step->status = mcptt_radio_receive(CORE_RADIO, now, datagram, length);
  drain(step, now);
}

// What the module hands out is checked like its own accesses.
static const uint8_t *handed_out(uint32_t address, uint32_t length) {
  if ((uint64_t)address + length > CORE_MEMORY_SIZE) port_restart(START_CAUSE_TRAP);
  return core_memory + address;
}

struct output core_output(const struct step *step, uint32_t index) {
  const uint8_t *record = handed_out(step->outputs[index], MCPTT_OUTPUT_RECORD_SIZE);
  const uint32_t length = mcptt_word(record, MCPTT_OUTPUT_RECORD_LENGTH);
  return (struct output){
      .kind = mcptt_word(record, MCPTT_OUTPUT_RECORD_KIND),
      .value = mcptt_word(record, MCPTT_OUTPUT_RECORD_VALUE),
      .bytes = handed_out(mcptt_word(record, MCPTT_OUTPUT_RECORD_BYTES), length),
      .length = length,
  };
}
