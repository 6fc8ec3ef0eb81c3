#include "link.h"

#include <string.h>

#include "port.h"

enum { END = 0xc0, ESCAPE = 0xdb, ESCAPED_END = 0xdc, ESCAPED_ESCAPE = 0xdd };

// The CRC of Ethernet and zlib, four bits at a time. Pass the result back in to go on; start with 0.
static uint32_t crc32(uint32_t crc, const uint8_t *bytes, uint32_t length) {
#define BIT(x) ((x) >> 1 ^ ((x) % 2 ? 0xedb88320u : 0))
#define NIBBLE(x) BIT(BIT(BIT(BIT(x))))
#define FOUR(x) NIBBLE(x), NIBBLE(x + 1), NIBBLE(x + 2), NIBBLE(x + 3)
  static const uint32_t table[16] = {FOUR(0u), FOUR(4u), FOUR(8u), FOUR(12u)};
  crc = ~crc;
  while (length--) {
    crc ^= *bytes++;
    crc = crc >> 4 ^ table[crc & 15];
    crc = crc >> 4 ^ table[crc & 15];
  }
  return ~crc;
}

static bool unpack(uint8_t *bytes, uint32_t size, struct frame *frame) {
  if (size < sizeof(struct header) + CRC_SIZE) return false;
  uint32_t crc;
  size -= CRC_SIZE;
  memcpy(&crc, bytes + size, CRC_SIZE);
  if (crc != crc32(0, bytes, size)) return false;
  memcpy(&frame->header, bytes, sizeof(struct header));
  frame->payload = bytes + sizeof(struct header);
  frame->length = size - sizeof(struct header);
  return true;
}

static bool finish(struct deframer *deframer, struct frame *frame) {
  const uint32_t size = deframer->size;
  const bool spoiled = deframer->spoiled || deframer->escaped;
  deframer->size = 0;
  deframer->spoiled = deframer->escaped = false;
  if (!spoiled && unpack(deframer->buffer, size, frame)) return true;
  if (spoiled || size) deframer->bad_frames++;
  return false;
}

bool link_take(struct deframer *deframer, uint8_t byte, struct frame *frame) {
  if (byte == END) return finish(deframer, frame);
  if (deframer->escaped) {
    deframer->escaped = false;
    deframer->spoiled |= byte != ESCAPED_END && byte != ESCAPED_ESCAPE;
    byte = byte == ESCAPED_END ? END : ESCAPE;
  } else if (byte == ESCAPE) {
    deframer->escaped = true;
    return false;
  }
  if (deframer->size == LONGEST_FRAME) {
    deframer->spoiled = true;
  } else {
    deframer->buffer[deframer->size++] = byte;
  }
  return false;
}

static void write_escaped(const uint8_t *bytes, uint32_t length) {
  while (length--) {
    uint8_t byte = *bytes++;
    if (byte == END || byte == ESCAPE) {
      port_write(ESCAPE);
      byte = byte == END ? ESCAPED_END : ESCAPED_ESCAPE;
    }
    port_write(byte);
  }
}

void link_send(const struct header *header, const void *payload, uint32_t length) {
  const uint32_t crc = crc32(crc32(0, (const uint8_t *)header, sizeof *header), payload, length);
  port_write(END);  // ends whatever noise came before
  write_escaped((const uint8_t *)header, sizeof *header);
  write_escaped(payload, length);
  write_escaped((const uint8_t *)&crc, CRC_SIZE);
  port_write(END);
}
