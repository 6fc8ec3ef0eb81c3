/* One radio takes any sequence of inputs, settings, datagrams and waits. */

#define MODULE radio
#include "radio.h"

#include "traffic.h"

MCPTT_RADIO_EXPORTS(BIND)

static uint32_t radio, size;
static int transmitting, has_talker;
static uint8_t before[1 << 17];

static void begin_call(void) {
  memset(memory + radio, 0xa5, MCPTT_LIMIT_RADIO_SCRATCH);
  memcpy(before, memory + radio, size);
}

static void require_unchanged(void) {
  const uint32_t scratch = MCPTT_LIMIT_RADIO_SCRATCH;
  REQUIRE(memcmp(before + scratch, memory + radio + scratch, size - scratch) == 0);
}

/* The scratch memory holds the records, then the datagrams, and at its end the message being handled. */
static void drain(int32_t result) {
  const uint32_t outbox_end = radio + MCPTT_LIMIT_RADIO_SCRATCH - MCPTT_MESSAGE_RECORD_SIZE - 8;
  uint32_t records_end = outbox_end;
  if (result < 0) require_unchanged();
  for (uint32_t output; (output = radioOutput(&core, radio));) {
    REQUIRE(result >= 0);
    REQUIRE(output >= radio && output + MCPTT_OUTPUT_RECORD_SIZE <= records_end);
    const uint32_t kind = word(output + MCPTT_OUTPUT_RECORD_KIND), value = word(output + MCPTT_OUTPUT_RECORD_VALUE);
    const uint32_t bytes = word(output + MCPTT_OUTPUT_RECORD_BYTES), length = word(output + MCPTT_OUTPUT_RECORD_LENGTH);
    check_readable(bytes, length);
    if (kind == MCPTT_OUTPUT_SEND) {
      REQUIRE(bytes >= output + MCPTT_OUTPUT_RECORD_SIZE && bytes + length <= outbox_end);
      if (bytes < records_end) records_end = bytes;
      check_sent(bytes, length);
    }
    if (kind == MCPTT_OUTPUT_TALKER_LIST && length)
      REQUIRE(decodeMessage(&core, message_record, bytes, length) == (int32_t)length);
    if (kind == MCPTT_OUTPUT_STATE) states_reached |= 1u << value;
    if (kind == MCPTT_OUTPUT_TALKER) has_talker = 1;
    if (kind == MCPTT_OUTPUT_TALKER_FINISHED) has_talker = 0;
    if (kind == MCPTT_OUTPUT_TALKER_CALL_TYPE) REQUIRE(has_talker && value <= MCPTT_CALL_TYPE_EMERGENCY);
    if (kind == MCPTT_OUTPUT_DENIED) REQUIRE(value != MCPTT_DENY_CAUSE_CANNOT_SEND);
    if (kind == MCPTT_OUTPUT_GO_AHEAD) transmitting = 1;
    if (kind == MCPTT_OUTPUT_STOP_TRANSMITTING) transmitting = 0;
  }
}

static void input(int32_t what, uint32_t value) {
  int32_t status;
  int firings = 0;
  do {
    begin_call();
    drain(status = radioInput(&core, radio, now, what, value));
    REQUIRE(firings++ < MOST_FIRINGS);
  } while (status == MCPTT_STATUS_TIMER_FIRED);
  if (what == MCPTT_INPUT_MEDIA_SENT) REQUIRE((status == MCPTT_STATUS_OK) == transmitting);
}

static void receive(void) {
  static Datagram datagram;
  compose(&datagram);
  const uint32_t start = place(datagram.bytes, datagram.length);
  uint32_t at = start;
  int32_t used;
  int firings = 0;
  do {
    begin_call();
    drain(used = radioReceive(&core, radio, now, at, MEMORY_SIZE - at));
    REQUIRE(used >= 0 || at == start); /* A malformed datagram is dropped whole. */
    REQUIRE(used != 0 || firings++ < MOST_FIRINGS);
    at += used;
  } while (used == 0 || (used > 0 && at < MEMORY_SIZE));
  REQUIRE(used < 0 || at == MEMORY_SIZE);
  REQUIRE(memcmp(memory + start, datagram.bytes, datagram.length) == 0);
}

static void set(void) {
  const int32_t key = below(MCPTT_SETTING_SSRC + 4);
  begin_call();
  if (radioSet(&core, radio, key, number()) < 0) require_unchanged();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length) {
  begin_case(data, length);
  start_clock();
  const uint32_t capacity = number() % (MCPTT_LIMIT_QUEUE_CAPACITY + 1);
  radio = claim(size = radioSize(&core, capacity));
  own_user = byte();
  REQUIRE(radioInit(&core, radio, capacity, 1, text, choose_user(own_user)) == MCPTT_STATUS_OK);
  transmitting = has_talker = 0;
  input(MCPTT_INPUT_CALL_START, below(32));
  while (choices_left) {
    const uint32_t step = below(32);
    if (step <= MCPTT_INPUT_MEDIA + 1)
      input(step, number());
    else if (step < 16)
      set();
    else if (step < 20)
      pass_time(radioWait(&core, radio, now));
    else
      receive();
  }
  return 0;
}
