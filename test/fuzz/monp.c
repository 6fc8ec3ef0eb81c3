/* Call control's codec takes any bytes, and each of its machines any sequence of inputs, settings and waits. */

#define MODULE calls
#define OWN_EXPORTS MCPTT_CALLS_EXPORTS
#include "calls.h"

#include "harness.h"

static uint32_t control, size, record, now, states_reached;
static int32_t kind;
static int floor_runs, user_has_called, is_pressed, listed;
static uint8_t packet[LONGEST];

/* Every byte of an SDP that the host refuses is this one. */
enum { FOREIGN = '!' };

__attribute__((destructor)) static void report(void) {
  fprintf(stderr, "states reached: %#x\n", states_reached);
}

static void put(uint32_t offset, uint64_t value) {
  memcpy(memory + record + offset, &value, 8);
}

static void put_text(uint32_t offset, uint32_t address, uint32_t length) {
  put(offset, (uint64_t)length << 32 | address);
}

/* A user ID is a run of one letter: "m" for this radio, and "p" for its party. */
static uint32_t id_length;

static void put_user(uint32_t offset, uint32_t choice) {
  if (choice < 224)
    put_text(offset, text + choice % 2 * 128, id_length);
  else
    put_text(offset, text + 96 + choice % 32, 1 + byte() % 129);
}

static uint64_t choose_time(void) {
  const uint32_t how = byte();
  return how == 255 ? 0xffffffffff : how == 254 ? 0 : now / 1000 + how % 8 - 4;
}

/* A message for this machine, which is sometimes damaged. Returns its length. */
static uint32_t compose(int is_usable, int *is_damaged) {
  static const uint8_t first[] = {1, 6, 8, 17}, count[] = {5, 2, 9, 4}, call_types[][3] = {{1, 3, 4}, {2, 2, 2}, {5, 6, 5}, {1, 1, 1}};
  const uint32_t how = byte(), sdp = draft + LONGEST, sdp_length = how < 224 ? 8 : MCPTT_MONP_LIMIT_SDP + how % 2;
  const uint32_t type = how % 16 == 15 ? 1 + below(22) : first[kind] + below(count[kind]);
  memset(memory + sdp, is_usable ? 's' : FOREIGN, sdp_length);
  put(MCPTT_MONP_RECORD_TYPE, (uint64_t)below(8) << 32 | type);
  put(MCPTT_MONP_RECORD_CALL_ID, below(3));
  put(MCPTT_MONP_RECORD_CALL_TYPE, call_types[kind][below(3)]);
  put(MCPTT_MONP_RECORD_MODE, how / 2 % 2);
  put(MCPTT_MONP_RECORD_REASON, how % 5);
  put(MCPTT_MONP_RECORD_REFRESH_INTERVAL, how);
  put(MCPTT_MONP_RECORD_START_TIME, choose_time());
  put(MCPTT_MONP_RECORD_CHANGE_TIME, choose_time());
  put_user(MCPTT_MONP_RECORD_GROUP, 0);
  put_user(MCPTT_MONP_RECORD_ORIGINATOR, byte());
  put_user(MCPTT_MONP_RECORD_CHANGER, byte());
  put_user(MCPTT_MONP_RECORD_SENDER, how);
  put_user(MCPTT_MONP_RECORD_CALLER, how / 4 % 2);
  put_user(MCPTT_MONP_RECORD_CALLEE, 1 - how / 4 % 2);
  put_text(MCPTT_MONP_RECORD_ORGANIZATION, text, how);
  put_text(MCPTT_MONP_RECORD_SDP, sdp, sdp_length);
  put_text(MCPTT_MONP_RECORD_LOCATION, text, how);
  const int32_t length = monpEncode(&core, record, draft);
  REQUIRE(length > 0 && length <= LONGEST);
  memcpy(packet, memory + draft, length);
  if ((*is_damaged = byte() >= 240)) {
    const uint32_t at = byte() % length;
    packet[at] = byte();
  }
  return *is_damaged && below(2) ? byte() % length : (uint32_t)length;
}

/* Every text must lie inside the message, and what is written from it must read the same. */
static int32_t walk(uint32_t bytes, uint32_t length) {
  const int32_t status = monpDecode(&core, record, bytes, length);
  if (status < 0) return status;
  for (uint32_t at = record + MCPTT_MONP_RECORD_GROUP; at < record + MCPTT_MONP_RECORD_SIZE; at += 8)
    REQUIRE(word(at + 4) == 0 || (word(at) > bytes && word(at) + word(at + 4) <= bytes + length));
  const int32_t written = monpEncode(&core, record, draft);
  REQUIRE(written > 0 && written <= (int32_t)length && monpDecode(&core, record, draft, written) == MCPTT_STATUS_OK);
  REQUIRE(monpEncode(&core, record, draft + LONGEST) == written);
  REQUIRE(memcmp(memory + draft, memory + draft + LONGEST, written) == 0);
  return status;
}

static int is_foreign(uint32_t bytes, uint32_t length) {
  return length > 3 && memory[bytes + 1] == FOREIGN && memory[bytes + 2] == FOREIGN;
}

static void check_floor(uint32_t input, uint32_t value, int is_from_wire) {
  if (input == MCPTT_INPUT_CALL_TYPE) return;
  REQUIRE(floor_runs == (input != MCPTT_INPUT_CALL_START));
  if (input == MCPTT_INPUT_PTT_DOWN) REQUIRE(is_pressed);
  if (input == MCPTT_INPUT_CALL_START && value)
    REQUIRE(user_has_called && (!is_from_wire || (kind == MCPTT_MONP_KIND_PRIVATE && is_pressed)));
  floor_runs = input != MCPTT_INPUT_CALL_RELEASE;
}

static void drain(int32_t status, int is_from_wire) {
  int outputs = 0;
  for (uint32_t output; (output = monpOutput(&core, control));) {
    REQUIRE(status >= 0 && ++outputs <= MCPTT_LIMIT_RADIO_OUTPUTS);
    const uint32_t what = word(output + MCPTT_OUTPUT_RECORD_KIND), value = word(output + MCPTT_OUTPUT_RECORD_VALUE);
    const uint32_t bytes = word(output + MCPTT_OUTPUT_RECORD_BYTES), length = word(output + MCPTT_OUTPUT_RECORD_LENGTH);
    REQUIRE(length == 0 || (bytes >= control && bytes + length <= control + size) || bytes >= MEMORY_SIZE - LONGEST);
    if (what == MCPTT_MONP_OUTPUT_SEND) {
      REQUIRE(length <= MCPTT_LIMIT_SENT_DATAGRAM && walk(bytes, length) == MCPTT_STATUS_OK);
      REQUIRE(!is_foreign(word(record + MCPTT_MONP_RECORD_SDP), word(record + MCPTT_MONP_RECORD_SDP + 4)));
    }
    if (what == MCPTT_MONP_OUTPUT_MEDIA) REQUIRE(!is_foreign(bytes, length));
    if (what == MCPTT_MONP_OUTPUT_STATE) states_reached |= 1u << value;
    if (what == MCPTT_MONP_OUTPUT_FLOOR) check_floor(value & 255, value >> 8, is_from_wire);
    if (what == MCPTT_MONP_OUTPUT_ENDED) REQUIRE(!floor_runs);
    if (what == MCPTT_MONP_OUTPUT_ALERT) listed += value;
    if (what == MCPTT_MONP_OUTPUT_ALERT_ENDED) listed--;
    REQUIRE(listed >= 0 && listed <= MCPTT_MONP_LIMIT_ALERTS);
  }
}

static void input(int32_t what) {
  const int is_datagram = what == MCPTT_MONP_INPUT_DATAGRAM;
  int is_damaged = 0, firings = 0;
  const uint32_t value = is_datagram ? byte() ^ MCPTT_MONP_VERDICT_USABLE : what == MCPTT_MONP_INPUT_CALL ? below(4) : number();
  const uint32_t length = is_datagram ? compose(value & MCPTT_MONP_VERDICT_USABLE, &is_damaged) : 0;
  const uint32_t bytes = place(packet, length), random = below(3) << 16 | byte() << 8;
  int32_t status;
  do {
    status = monpInput(&core, control, now, now / 1000, random, what, value, bytes, length);
    if (status == MCPTT_STATUS_OK) {
      if (what == MCPTT_MONP_INPUT_PTT_DOWN || what == MCPTT_MONP_INPUT_PTT_UP) is_pressed = what == MCPTT_MONP_INPUT_PTT_DOWN;
      if (what == MCPTT_MONP_INPUT_PTT_DOWN || what == MCPTT_MONP_INPUT_CALL) user_has_called = 1;
    }
    drain(status, is_datagram && status != MCPTT_STATUS_TIMER_FIRED);
    REQUIRE(firings++ < 64);
  } while (status == MCPTT_STATUS_TIMER_FIRED);
  REQUIRE(memcmp(memory + bytes, packet, length) == 0);
}

static void set_text(int32_t key, uint32_t from, uint32_t length) {
  REQUIRE(monpSetText(&core, control, key, from, length) == MCPTT_STATUS_OK);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length) {
  begin_case(data, length);
  record = claim(MCPTT_MONP_RECORD_SIZE);
  walk(place(data, length), length);
  const uint32_t how = byte(), is_longest = how / 8 % 2;
  now = byte() << 24 | 0xffff00;
  kind = how % 4;
  control = claim(size = monpSize(&core, kind));
  REQUIRE(monpInit(&core, control, kind) == MCPTT_STATUS_OK);
  monpSet(&core, control, MCPTT_MONP_SETTING_STANDARD, how / 4 % 2);
  monpSet(&core, control, MCPTT_MONP_SETTING_MUST_ANSWER, how / 16 % 2);
  memset(memory + text, 'p', 128);
  memset(memory + text + 128, 'm', 128);
  memset(memory + draft, 'o', MCPTT_MONP_LIMIT_SDP);
  id_length = is_longest ? MCPTT_MONP_LIMIT_ID : 1;
  set_text(MCPTT_MONP_TEXT_PARTY, text, id_length);
  set_text(MCPTT_MONP_TEXT_USER, text + 128, id_length);
  set_text(MCPTT_MONP_TEXT_ORGANIZATION, text, id_length);
  set_text(MCPTT_MONP_TEXT_SDP, draft, is_longest ? MCPTT_MONP_LIMIT_SDP : 4);
  set_text(MCPTT_MONP_TEXT_LOCATION, draft, is_longest ? MCPTT_MONP_LIMIT_LOCATION : 0);
  floor_runs = user_has_called = is_pressed = listed = 0;
  while (choices_left) {
    const uint32_t step = below(24);
    if (step <= MCPTT_MONP_INPUT_LINK_UP + 1) {
      input(step);
    } else if (step < 19) {
      input(MCPTT_MONP_INPUT_DATAGRAM);
    } else if (step == 19) {
      const int32_t key = below(MCPTT_MONP_SETTING_TRUSTS_CLOCK + 3);
      monpSet(&core, control, key, number());
    } else {
      const int32_t wait = monpWait(&core, control, now);
      now += step < 23 && wait > 0 ? (uint32_t)wait : number() % 100000000;
      input(MCPTT_MONP_INPUT_TICK);
    }
  }
  return 0;
}
