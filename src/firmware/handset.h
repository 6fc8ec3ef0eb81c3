// The radio on the board: it gives the core its inputs, and does what the core decides. Functions that return an
// int32_t return a status of the core, or a refusal.

#ifndef HANDSET_H
#define HANDSET_H

#include <stdbool.h>
#include <stdint.h>

#include "link.h"

struct handset {
  // The time of the input in hand. In test mode it comes from the link, and the handset does nothing unasked.
  uint32_t now;
  bool test_mode;
  bool configured;
  bool transmitting;

  bool has_deadline;
  uint32_t deadline;

  uint32_t ssrc;
  // Of our RTP. A server may choose another SSRC for it.
  uint32_t audio_ssrc;
  bool has_sequence;
  uint16_t sequence;
  bool burst_starts;

  // In test mode: processor cycles in the core.
  uint32_t longest_input;
  uint32_t all_inputs;
};

extern struct handset handset;

void handset_notify(enum notice type, int32_t code, uint32_t value, const void *payload, uint32_t length);

// Ends any call, and starts afresh with the default settings.
int32_t handset_configure(uint32_t queue_capacity, uint32_t ssrc, uint32_t user_id, uint32_t length);
int32_t handset_set(int32_t key, uint32_t value);
int32_t handset_input(int32_t input, uint32_t value);
int32_t handset_receive(uint32_t datagram, uint32_t length);
void handset_button(bool down);

// Each passes the packet on only if the core allows it.
int32_t handset_hear(const uint8_t *rtp, uint32_t length);
int32_t handset_speak(uint8_t *rtp, uint32_t length);

// The milliseconds from `now` until the core needs a tick, or UINT32_MAX.
uint32_t handset_wait(uint32_t now);

#endif
