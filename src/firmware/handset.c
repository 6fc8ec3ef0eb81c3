#include "handset.h"

#include "core.h"
#include "port.h"

struct handset handset;

void handset_notify(enum notice type, int32_t code, uint32_t value, const void *payload, uint32_t length) {
  link_send(&(struct header){.type = type, .code = code, .time = handset.now, .value = value}, payload, length);
}

static void set_transmit(bool on) {
  port_set_transmit(on);
  if (on == handset.transmitting) return;
  handset.transmitting = handset.burst_starts = on;
  handset_notify(NOTICE_TRANSMIT, on, 0, 0, 0);
}

// RFC 3550, 8.2. The moment at which the collision was heard is the only chance that the board has.
static void choose_new_ssrc(void) {
  handset_set(MCPTT_SETTING_SSRC, (handset.ssrc ^ port_entropy()) * 2654435761u + 1);
}

static void act(const struct step *step) {
  handset.has_deadline = step->wait >= 0;
  handset.deadline = handset.now + step->wait;

  // The transmitter does not wait for the link to go off.
  for (uint32_t index = 0; index < step->count; index++) {
    if (core_output(step, index).kind == MCPTT_OUTPUT_STOP_TRANSMITTING) set_transmit(false);
  }
  bool transmit = handset.transmitting;
  for (uint32_t index = 0; index < step->count; index++) {
    const struct output output = core_output(step, index);
    handset_notify(NOTICE_OUTPUT, output.kind, output.value, output.bytes, output.length);
    if (output.kind == MCPTT_OUTPUT_GO_AHEAD) transmit = true;
    if (output.kind == MCPTT_OUTPUT_STOP_TRANSMITTING) transmit = false;
    if (output.kind == MCPTT_OUTPUT_AUDIO_SSRC) handset.audio_ssrc = output.value;
    if (output.kind == MCPTT_OUTPUT_STATE && output.value == MCPTT_STATE_START_STOP) handset.audio_ssrc = handset.ssrc;
    if (output.kind == MCPTT_OUTPUT_SSRC_COLLISION && !handset.test_mode) choose_new_ssrc();
  }
  set_transmit(transmit);
}

static void note_cycles(uint32_t cycles) {
  handset.all_inputs += cycles;
  if (cycles > handset.longest_input) handset.longest_input = cycles;
}

// Times the call in test mode. The branch stays outside the stopwatch.
#define MEASURED(call)                    \
  do {                                    \
    if (handset.test_mode) {              \
      port_stopwatch_start();             \
      call;                               \
      note_cycles(port_stopwatch_stop()); \
    } else {                              \
      call;                               \
    }                                     \
  } while (0)

static int32_t give(int32_t input, uint32_t value) {
  struct step step;
  do {
    MEASURED(core_input(&step, handset.now, input, value));
    act(&step);
  } while (step.status == MCPTT_STATUS_TIMER_FIRED);
  return step.status;
}

// The standard counts the talk time from the first packet sent, so a stuck button and a dead vocoder together would
// key the transmitter for ever. If no timer runs, keying it counts as that packet.
static void start_talk_time(void) {
  if (handset.transmitting && !handset.has_deadline && !handset.test_mode) give(MCPTT_INPUT_MEDIA_SENT, 0);
}

int32_t handset_configure(uint32_t queue_capacity, uint32_t ssrc, uint32_t user_id, uint32_t length) {
  const int32_t status = core_configure(queue_capacity, ssrc, user_id, length);
  if (status != MCPTT_STATUS_OK) return status;
  set_transmit(false);
  handset.configured = true;
  handset.has_deadline = handset.has_sequence = false;
  handset.ssrc = handset.audio_ssrc = ssrc;
  return status;
}

int32_t handset_set(int32_t key, uint32_t value) {
  if (!handset.configured) return REFUSAL_NOT_CONFIGURED;
  if (key == MCPTT_SETTING_SSRC) handset.ssrc = handset.audio_ssrc = value;
  return core_set(key, value);
}

int32_t handset_input(int32_t input, uint32_t value) {
  if (!handset.configured) return REFUSAL_NOT_CONFIGURED;
  const int32_t status = give(input, value);
  start_talk_time();
  return status;
}

int32_t handset_receive(uint32_t datagram, uint32_t length) {
  if (!handset.configured) return REFUSAL_NOT_CONFIGURED;
  struct step step;
  do {
    MEASURED(core_receive(&step, handset.now, datagram, length));
    act(&step);
    if (step.status < 0) break;
    // The answers to a datagram of many messages can keep the link busy for over a second.
    if (step.status > 0) port_feed_watchdog();
    datagram += step.status;
    length -= step.status;
  } while (length || step.status == MCPTT_STATUS_TIMER_FIRED);
  start_talk_time();
  return step.status < 0 ? step.status : MCPTT_STATUS_OK;
}

void handset_button(bool down) {
  handset_notify(NOTICE_BUTTON, down, 0, 0, 0);
  const int32_t status = handset_input(down ? MCPTT_INPUT_PTT_DOWN : MCPTT_INPUT_PTT_UP, 0);
  if (down && status == REFUSAL_NOT_CONFIGURED) {
    handset_notify(NOTICE_OUTPUT, MCPTT_OUTPUT_DENIED, MCPTT_DENY_CAUSE_NO_CALL, 0, 0);
  }
}

// RFC 3550, 5.1
//
//   |V=2|P|X|  CC   |M|     PT      |        sequence number        |
//   |                           timestamp                           |
//   |                             SSRC                              |
enum { RTP_MARKER = 0x80, RTP_SEQUENCE = 2, RTP_SSRC = 8, RTP_HEADER = 12 };

static bool is_rtp(const uint8_t *packet, uint32_t length) {
  if (length < RTP_HEADER || length > MCPTT_LIMIT_RECEIVED_DATAGRAM || packet[0] >> 6 != 2) return false;
  const bool is_rtcp = packet[1] >= 192 && packet[1] <= 223;  // RFC 5761, 4
  return !is_rtcp;
}

static uint32_t read_number(const uint8_t *at, uint32_t size) {
  uint32_t number = 0;
  while (size--) number = number << 8 | *at++;
  return number;
}

static void write_number(uint8_t *at, uint32_t size, uint32_t number) {
  for (; size--; number >>= 8) at[size] = number;
}

int32_t handset_hear(const uint8_t *rtp, uint32_t length) {
  if (!is_rtp(rtp, length)) return REFUSAL_NOT_RTP;
  const int32_t status = handset_input(MCPTT_INPUT_MEDIA, read_number(rtp + RTP_SSRC, 4));
  if (status == MCPTT_STATUS_OK) handset_notify(NOTICE_SPEECH, 0, 0, rtp, length);
  return status;
}

int32_t handset_speak(uint8_t *rtp, uint32_t length) {
  if (!is_rtp(rtp, length)) return REFUSAL_NOT_RTP;
  const int32_t status = handset_input(MCPTT_INPUT_MEDIA_SENT, 0);
  if (status != MCPTT_STATUS_OK) return status;

  // The vocoder need not know which of its packets pass, nor what our SSRC is by now.
  handset.sequence = handset.has_sequence ? handset.sequence + 1u : read_number(rtp + RTP_SEQUENCE, 2);
  if (handset.burst_starts) rtp[1] |= RTP_MARKER;
  handset.has_sequence = true;
  handset.burst_starts = false;
  write_number(rtp + RTP_SEQUENCE, 2, handset.sequence);
  write_number(rtp + RTP_SSRC, 4, handset.audio_ssrc);
  handset_notify(NOTICE_RTP, 0, 0, rtp, length);
  return status;
}

uint32_t handset_wait(uint32_t now) {
  if (!handset.has_deadline) return UINT32_MAX;
  const int32_t left = (int32_t)(handset.deadline - now);
  return left > 0 ? (uint32_t)left : 0;
}
