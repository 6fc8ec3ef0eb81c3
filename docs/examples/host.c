/*
 * One radio takes an idle floor, hosted in C through wasm2c 1.0.32. From the package's root:
 *
 *   wasm2c build/radio.wasm -n radio -o radio.c
 *   cc -O2 -I. -Ibuild docs/examples/host.c radio.c -lwasm-rt-impl -o host && ./host
 */

#include <stdio.h>

#include "mcptt_floor.h"
#include "radio.h"

#define BIND(result, name, parameters, arguments) \
  static inline result name parameters { return (result)Z_radioZ_##name arguments; }
MCPTT_CODEC_EXPORTS(BIND)
MCPTT_RADIO_EXPORTS(BIND)

enum { QUEUE_CAPACITY = 8, SSRC = 0x1234 };

static Z_radio_instance_t core;
static uint8_t *memory;
static uint32_t inbox, radio; /* Addresses in the module's memory. */

static void drain(uint32_t now) {
  for (uint32_t output; (output = radioOutput(&core, radio));) {
    const uint32_t kind = mcptt_word(memory, output + MCPTT_OUTPUT_RECORD_KIND);
    const uint32_t value = mcptt_word(memory, output + MCPTT_OUTPUT_RECORD_VALUE);
    const uint8_t *bytes = memory + mcptt_word(memory, output + MCPTT_OUTPUT_RECORD_BYTES);
    const uint32_t length = mcptt_word(memory, output + MCPTT_OUTPUT_RECORD_LENGTH);
    if (kind == MCPTT_OUTPUT_SEND) printf("%u ms: send %u bytes of type %d\n", now, length, bytes[0] & 15);
    if (kind == MCPTT_OUTPUT_GO_AHEAD) printf("%u ms: go ahead for %u ms\n", now, value);
    if (kind == MCPTT_OUTPUT_STOP_TRANSMITTING) printf("%u ms: stop\n", now);
    if (kind == MCPTT_OUTPUT_TALKER) printf("%u ms: SSRC %u talks\n", now, value);
  }
}

static int32_t input(uint32_t now, int32_t what, uint32_t value) {
  int32_t status;
  do {
    status = radioInput(&core, radio, now, what, value);
    drain(now);
  } while (status == MCPTT_STATUS_TIMER_FIRED);
  return status;
}

static void receive(uint32_t now, const void *datagram, uint32_t length) {
  if (length > MCPTT_LIMIT_RECEIVED_DATAGRAM) return;
  memcpy(memory + inbox, datagram, length);
  for (uint32_t done = 0; done < length;) {
    const int32_t used = radioReceive(&core, radio, now, inbox + done, length - done);
    drain(now);
    if (used < 0) return;
    done += used;
  }
}

int main(void) {
  wasm_rt_init();
  Z_radio_init_module();
  Z_radio_instantiate(&core);
  if (abiVersion(&core) != MCPTT_ABI_VERSION) return 1;

  memory = Z_radioZ_memory(&core)->data;
  radio = memoryStart(&core);
  inbox = radio + radioSize(&core, QUEUE_CAPACITY);
  static const char user[] = "sip:engine-1@example.org";
  memcpy(memory + inbox, user, strlen(user));
  if (radioInit(&core, radio, QUEUE_CAPACITY, SSRC, inbox, strlen(user)) != MCPTT_STATUS_OK) return 1;

  /* A real host waits for the button, a packet or the deadline. Here the clock jumps. */
  uint32_t now = 0;
  input(now, MCPTT_INPUT_CALL_START, 0);
  input(now, MCPTT_INPUT_PTT_DOWN, 0);
  while (input(now, MCPTT_INPUT_MEDIA_SENT, 0) == MCPTT_STATUS_MUTED) {
    now += radioWait(&core, radio, now);
    input(now, MCPTT_INPUT_TICK, 0);
  }
  input(now + 1000, MCPTT_INPUT_PTT_UP, 0);

  /* A Floor Taken from the radio with SSRC 7. */
  static const uint8_t taken[] = {0x82, 0xcc, 0, 2, 0, 0, 0, 7, 'M', 'C', 'P', 'T'};
  receive(now + 2000, taken, sizeof taken);
  return 0;
}
