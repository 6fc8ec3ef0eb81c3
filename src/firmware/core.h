// radio.wasm, as one radio. An address is an offset into the module's memory:
//
//   | the module's constants | the frame from the link | the radio |

#ifndef CORE_H
#define CORE_H

#include <stdint.h>

#include "link.h"
#include "mcptt_floor.h"

enum {
  CORE_FRAME = MCPTT_RADIO_MEMORY_START,
  CORE_RADIO = (CORE_FRAME + LONGEST_FRAME + 7) & ~7,
  // The last word's address is a multiple of 32, which fits inside a compare instruction.
  CORE_MEMORY_SIZE = ((CORE_RADIO + MCPTT_RADIO_SIZE(LINK_QUEUE_CAPACITY) + 31) & ~31) + 4,
};

extern uint8_t *const core_memory;

// What one input led to. The outputs hold until the next input.
struct step {
  int32_t status;
  // The milliseconds until the core needs a tick, or -1.
  int32_t wait;
  uint32_t count;
  uint32_t outputs[MCPTT_LIMIT_RADIO_OUTPUTS];
};

struct output {
  enum mcptt_output kind;
  uint32_t value;
  const uint8_t *bytes;
  uint32_t length;
};

void core_start(void);
int32_t core_configure(uint32_t queue_capacity, uint32_t ssrc, uint32_t user_id, uint32_t length);
int32_t core_set(int32_t key, uint32_t value);

// Each gives the input, drains the outputs and reads the deadline.
void core_input(struct step *step, uint32_t now, int32_t input, uint32_t value);
void core_receive(struct step *step, uint32_t now, uint32_t datagram, uint32_t length);

struct output core_output(const struct step *step, uint32_t index);

#endif
