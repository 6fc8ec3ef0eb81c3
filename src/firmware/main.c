// One loop: the button, the core's deadline, a frame from the link; and sleep when none of them needs anything.

#include "button.h"
#include "core.h"
#include "handset.h"
#include "link.h"
#include "port.h"
#include "test_mode.h"

static struct deframer deframer;
static struct button button;
// A second contact beside the button's, which the link works: an accessory's, or a test rig's.
static bool remote_contact;

static bool contact_closed(void) {
  return port_button_down() || remote_contact;
}

static void poll_button(void) {
  const bool edge = port_take_edge() && !remote_contact;
  if (button_update(&button, port_now(), edge, contact_closed())) handset_button(button.down);
}

static void send_done(uint8_t tag, int32_t status, const void *payload, uint32_t length) {
  link_send(&(struct header){NOTICE_DONE, tag, status, handset.now, handset_wait(handset.now)}, payload, length);
}

static void report(uint8_t tag) {
  const uint32_t words[REPORT_WORD_COUNT] = {
      [REPORT_WORD_LINK_VERSION] = LINK_VERSION,
      [REPORT_WORD_MODULE_CHECKSUM] = MODULE_CHECKSUM,
      [REPORT_WORD_MEMORY_SIZE] = CORE_MEMORY_SIZE,
      [REPORT_WORD_SSRC] = handset.ssrc,
      [REPORT_WORD_CONTACT_CLOSED] = contact_closed(),
      [REPORT_WORD_BUTTON_READY] = button.trusted && !button.bouncing,
      [REPORT_WORD_BAD_FRAMES] = deframer.bad_frames,
      [REPORT_WORD_STACK_USED] = port_stack_used(),
      [REPORT_WORD_LONGEST_INPUT] = handset.longest_input,
      [REPORT_WORD_ALL_INPUTS] = handset.all_inputs,
  };
  handset.longest_input = handset.all_inputs = 0;
  send_done(tag, MCPTT_STATUS_OK, words, sizeof words);
}

static int32_t obey(const struct frame *frame) {
  const int32_t code = frame->header.code;
  const uint32_t value = frame->header.value;
  const uint32_t address = frame->payload - core_memory;
  switch (frame->header.type) {
    case COMMAND_CONFIGURE:
      return handset_configure(code, value, address, frame->length);
    case COMMAND_SET:
      return handset_set(code, value);
    case COMMAND_INPUT:
      return handset_input(code, value);
    case COMMAND_DATAGRAM:
      return handset_receive(address, frame->length);
    case COMMAND_RTP:
      return handset_hear(frame->payload, frame->length);
    case COMMAND_SPEECH:
      return handset_speak(frame->payload, frame->length);
    case COMMAND_CONTACT:
      remote_contact = code != 0;
      poll_button();
      return MCPTT_STATUS_OK;
    case COMMAND_TEST_MODE:
      return test_mode_enter(value);
    case COMMAND_SABOTAGE:
      return test_mode_sabotage(code, value);
    default:
      return REFUSAL_UNKNOWN_COMMAND;
  }
}

static void answer(const struct frame *frame) {
  if (frame->header.type >= NOTICE_DONE) return;  // our own echo: an answer would echo for ever
  handset.now = handset.test_mode ? frame->header.time : port_now();
  if (frame->header.type == COMMAND_REPORT) {
    report(frame->header.tag);
  } else {
    send_done(frame->header.tag, obey(frame), 0, 0);
  }
}

// Takes at most one frame's worth of bytes, so that a busy or noisy line cannot starve the rest.
static void poll_link(void) {
  struct frame frame;
  int byte;
  for (uint32_t taken = 0; taken < LONGEST_FRAME && (byte = port_read()) >= 0; taken++) {
    if (!link_take(&deframer, byte, &frame)) continue;
    answer(&frame);
    return;
  }
}

static void sleep_until_due(void) {
  const uint32_t now = port_now();
  const uint32_t for_core = handset.test_mode ? UINT32_MAX : handset_wait(now);
  const uint32_t for_button = button_wait(&button, now);
  port_sleep(for_core < for_button ? for_core : for_button);
}

int main(void) {
  core_start();
  deframer.buffer = core_memory + CORE_FRAME;
  port_take_edge();
  button = button_start(port_button_down());
  handset_notify(NOTICE_STARTED, port_start_cause(), LINK_VERSION, 0, 0);
  for (;;) {
    port_feed_watchdog();
    if (!handset.test_mode) handset.now = port_now();
    poll_button();
    if (!handset.test_mode && handset_wait(handset.now) == 0) handset_input(MCPTT_INPUT_TICK, 0);
    poll_link();
    sleep_until_due();
  }
}
