// One radio with a queue of 8, on whichever engine it is linked with. It prints, in hex: SysTick's ticks for a heard
// RTP packet, a press and a Floor Taken; then the bytes of heap and of stack that were ever in use.

#include <string.h>
#include <unistd.h>

#include "mcptt_core.h"

extern uint8_t heap_start[], stack_top[];

#define SYSTICK ((volatile uint32_t *)0xe000e010)
enum { CONTROL, RELOAD, CURRENT, RUN_ON_THE_PROCESSOR_CLOCK = 5, LAP = 1 << 24 };
enum { QUEUE = 8, TALKER = 0x1111, PAINTED = 32768, PAINT = 0xa5 };

static uint8_t *memory;
static uint32_t inbox, radio, outputs;

static void on_trap(void) {
  _exit(2);
}

static void require(int holds) {
  if (!holds) _exit(1);
}

static void print(uint32_t number) {
  char text[9] = {[8] = '\n'};
  for (int at = 7; at >= 0; at--, number >>= 4) text[at] = "0123456789abcdef"[number & 15];
  write(1, text, sizeof text);
}

// Drains the outputs and reads the deadline, as a host does after every input.
static int32_t finish(int32_t status, uint32_t now) {
  for (outputs = 0; mcptt_radio_output(radio);) outputs++;
  mcptt_radio_wait(radio, now);
  return status;
}

static int32_t give(uint32_t now, int32_t input, uint32_t value) {
  return finish(mcptt_radio_input(radio, now, input, value), now);
}

#define TIMED(holds)                          \
  do {                                        \
    const uint32_t before = SYSTICK[CURRENT]; \
    const int held = (holds);                 \
    print((before - SYSTICK[CURRENT]) % LAP); \
    require(held);                            \
  } while (0)

static void start_radio(void) {
  static const char user[] = "sip:ladder-2@example.org";
  memcpy(memory + inbox, user, sizeof user);
  require(mcptt_radio_init(radio, QUEUE, 0x2222, inbox, sizeof user - 1) == MCPTT_STATUS_OK);
  give(0, MCPTT_INPUT_CALL_START, 0);
}

static uint32_t write_taken(void) {
  static const char talker[] = "sip:engine-1@example.org";
  const uint32_t text = inbox + 1000, length = sizeof talker - 1;
  memcpy(memory + text, talker, length);
  uint32_t at = mcptt_write_field(inbox + MCPTT_LIMIT_HEADER, MCPTT_FIELD_ID_GRANTED_PARTY, 0, text, length);
  at = mcptt_write_field(at, MCPTT_FIELD_ID_PERMISSION_TO_REQUEST, 1, 0, 0);
  at = mcptt_write_field(at, MCPTT_FIELD_ID_USER_ID, 0, text, length);
  at = mcptt_write_field(at, MCPTT_FIELD_ID_SSRC, TALKER, 0, 0);
  at = mcptt_write_field(at, MCPTT_FIELD_ID_FLOOR_INDICATOR, MCPTT_INDICATOR_NORMAL | MCPTT_INDICATOR_QUEUEING, 0, 0);
  return mcptt_write_header(inbox, at, MCPTT_MESSAGE_TYPE_TAKEN, TALKER);
}

int main(void) {
  uint8_t *const painted = stack_top - PAINTED;
  memset(painted, PAINT, PAINTED - 256);
  SYSTICK[RELOAD] = LAP - 1;
  SYSTICK[CONTROL] = RUN_ON_THE_PROCESSOR_CLOCK;

  require((memory = mcptt_start(MCPTT_LIMIT_RECEIVED_DATAGRAM + MCPTT_RADIO_SIZE(QUEUE), on_trap)) != NULL);
  inbox = mcptt_memory_start();
  radio = inbox + MCPTT_LIMIT_RECEIVED_DATAGRAM;

  start_radio();
  give(0, MCPTT_INPUT_MEDIA, TALKER);
  TIMED(give(20, MCPTT_INPUT_MEDIA, TALKER) == MCPTT_STATUS_OK);
  start_radio();
  TIMED(give(0, MCPTT_INPUT_PTT_DOWN, 0) == MCPTT_STATUS_OK && outputs > 0);
  start_radio();
  const int32_t length = write_taken();
  TIMED(finish(mcptt_radio_receive(radio, 0, inbox, length), 0) == length && outputs > 0);

  const uint8_t *deepest = painted;
  while (*deepest == PAINT) deepest++;
  print((uint8_t *)sbrk(0) - heap_start);
  print(stack_top - deepest);
  return 0;
}
