// Frames on the UART: a header, a payload and the CRC-32 of both, escaped and delimited as in SLIP (RFC 1055).
// Numbers are little-endian, as the processor must be.
//
//   | END | type | tag | code: 16 | time: 32 | value: 32 | payload ... | CRC: 32 | END |

#ifndef LINK_H
#define LINK_H

#include <stdbool.h>
#include <stdint.h>

#include "protocol.h"

struct header {
  uint8_t type;
  uint8_t tag;
  int16_t code;
  uint32_t time;
  uint32_t value;
};

enum { CRC_SIZE = 4, LONGEST_FRAME = sizeof(struct header) + LINK_LONGEST_PAYLOAD + CRC_SIZE };

struct frame {
  struct header header;
  uint8_t *payload;
  uint32_t length;
};

struct deframer {
  uint8_t *buffer;  // LONGEST_FRAME bytes
  uint32_t size;
  bool escaped;
  bool spoiled;
  uint32_t bad_frames;
};

// Takes one byte from the line. Returns true if it completed `frame`, whose payload holds until the next call.
bool link_take(struct deframer *deframer, uint8_t byte, struct frame *frame);

void link_send(const struct header *header, const void *payload, uint32_t length);

#endif
