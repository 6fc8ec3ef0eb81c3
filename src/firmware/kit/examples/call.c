// Two radios hold a call with no server. One takes the floor; the other asks, waits in the queue, and is handed it.
// A real host waits for the button, a packet or the deadline. Here the clock is a counter, and the air is an array.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt_core.h"

enum { RADIOS = 2, QUEUE = 8, MOST_IN_THE_AIR = 8 };

// The memory plan:  | the datagram being taken | a radio | a radio |
enum { INBOX_SIZE = MCPTT_LIMIT_RECEIVED_DATAGRAM, PLAN_SIZE = INBOX_SIZE + RADIOS * MCPTT_RADIO_SIZE(QUEUE) };

struct radio {
  const char *user;
  uint32_t ssrc, press_at, release_at;
  uint32_t address;
  int transmitting;
};

static struct radio radios[RADIOS] = {
    {"sip:engine-1@example.org", 0x1111, 0, 1000, 0, 0},
    {"sip:ladder-2@example.org", 0x2222, 500, 2000, 0, 0},
};

static struct {
  const struct radio *sender;
  uint32_t length;
  uint8_t bytes[MCPTT_LIMIT_SENT_DATAGRAM];
} air[MOST_IN_THE_AIR];

static uint8_t *memory;
static uint32_t inbox, now, sent, delivered;

static void on_trap(void) {
  fputs("the core trapped\n", stderr);
  exit(EXIT_FAILURE);
}

static void transmit(const struct radio *radio, const uint8_t *bytes, uint32_t length) {
  if (sent - delivered == MOST_IN_THE_AIR) return;  // Lost, as on a real channel.
  const uint32_t slot = sent++ % MOST_IN_THE_AIR;
  air[slot].sender = radio;
  air[slot].length = length;
  memcpy(air[slot].bytes, bytes, length);
}

static void tell(const struct radio *radio, const char *news) {
  printf("%4lu ms  %s %s\n", (unsigned long)now, radio->user, news);
}

// After every input, act on all that it led to.
static void drain(struct radio *radio) {
  for (uint32_t output; (output = mcptt_radio_output(radio->address)) != 0;) {
    switch (mcptt_word(memory, output + MCPTT_OUTPUT_RECORD_KIND)) {
      case MCPTT_OUTPUT_SEND:
        transmit(radio, memory + mcptt_word(memory, output + MCPTT_OUTPUT_RECORD_BYTES),
                 mcptt_word(memory, output + MCPTT_OUTPUT_RECORD_LENGTH));
        break;
      case MCPTT_OUTPUT_GO_AHEAD:
        radio->transmitting = 1;
        tell(radio, "may talk");
        break;
      case MCPTT_OUTPUT_STOP_TRANSMITTING:
        radio->transmitting = 0;
        tell(radio, "stops");
        break;
      case MCPTT_OUTPUT_QUEUED:
        tell(radio, "waits in the queue");
        break;
      case MCPTT_OUTPUT_TALKER:
        tell(radio, "hears a talker");
        break;
      default:
        break;
    }
  }
}

// A timer that is due fires in place of the input, so repeat the input until it is taken.
static int32_t give(struct radio *radio, int32_t input, uint32_t value) {
  int32_t status;
  do {
    status = mcptt_radio_input(radio->address, now, input, value);
    drain(radio);
  } while (status == MCPTT_STATUS_TIMER_FIRED);
  return status;
}

// One call takes one message of the datagram.
static void receive(struct radio *radio, const uint8_t *datagram, uint32_t length) {
  memcpy(memory + inbox, datagram, length);
  for (uint32_t done = 0; done < length;) {
    const int32_t used = mcptt_radio_receive(radio->address, now, inbox + done, length - done);
    drain(radio);
    if (used < 0) return;
    done += (uint32_t)used;
  }
}

static void run_for_a_millisecond(struct radio *radio, struct radio *other) {
  if (mcptt_radio_wait(radio->address, now) == 0) give(radio, MCPTT_INPUT_TICK, 0);
  if (now == radio->press_at) give(radio, MCPTT_INPUT_PTT_DOWN, 0);
  if (now == radio->release_at) give(radio, MCPTT_INPUT_PTT_UP, 0);
  for (; delivered != sent; delivered++) {
    const uint32_t slot = delivered % MOST_IN_THE_AIR;
    receive(air[slot].sender == radio ? other : radio, air[slot].bytes, air[slot].length);
  }
  // Both ends ask before each RTP packet. The other's answer says whether to play it.
  if (radio->transmitting && now % 20 == 0 && give(radio, MCPTT_INPUT_MEDIA_SENT, 0) == MCPTT_STATUS_OK) {
    give(other, MCPTT_INPUT_MEDIA, radio->ssrc);
  }
}

int main(void) {
  memory = mcptt_start(PLAN_SIZE, on_trap);
  if (!memory || mcptt_abi_version() != MCPTT_ABI_VERSION) {
    fputs("the core did not start\n", stderr);
    return EXIT_FAILURE;
  }
  inbox = mcptt_memory_start();
  for (uint32_t index = 0; index < RADIOS; index++) {
    struct radio *radio = &radios[index];
    const uint32_t length = (uint32_t)strlen(radio->user);
    radio->address = inbox + INBOX_SIZE + index * MCPTT_RADIO_SIZE(QUEUE);
    memcpy(memory + inbox, radio->user, length);
    if (mcptt_radio_init(radio->address, QUEUE, radio->ssrc, inbox, length) != MCPTT_STATUS_OK) return EXIT_FAILURE;
    give(radio, MCPTT_INPUT_CALL_START, 0);
  }
  for (now = 0; now < 3000; now++) {
    run_for_a_millisecond(&radios[0], &radios[1]);
    run_for_a_millisecond(&radios[1], &radios[0]);
  }
  return EXIT_SUCCESS;
}
