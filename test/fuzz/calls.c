/* The codec of calls.wasm takes any bytes, and each of its machines any sequence of inputs, settings and waits. */

#define MODULE calls
#define OWN_EXPORTS MCPTT_CALLS_EXPORTS
#include "calls.h"

#include "harness.h"

static uint32_t machine, size, now, states_reached;
static int32_t kind;
static int in_call, joined;
static uint8_t packet[LONGEST];

__attribute__((destructor)) static void report(void) {
  fprintf(stderr, "states reached: %#x\n", states_reached);
}

static void put(uint32_t address, uint32_t value) {
  memcpy(memory + address, &value, 4);
}

/* Texts are few, so that messages often name the same call or group. */
static uint32_t choose_text(uint32_t choice) {
  static const uint8_t lengths[] = {3, 3, 6, 254, 0, 4, 16, 255};
  memset(memory + text, 'a' + choice % 2, 256);
  return lengths[choice / 2 % COUNT(lengths)];
}

static uint32_t add_field(uint32_t at, int32_t type, uint32_t id, uint32_t value, uint32_t length) {
  put(field_record + MCPTT_CONTROL_FIELD_RECORD_ID, id);
  put(field_record + MCPTT_CONTROL_FIELD_RECORD_MEANING, controlMeaning(&core, type, id));
  put(field_record + MCPTT_CONTROL_FIELD_RECORD_NUMBER, value);
  put(field_record + MCPTT_CONTROL_FIELD_RECORD_BYTES, text);
  put(field_record + MCPTT_CONTROL_FIELD_RECORD_LENGTH, length);
  put(field_record + MCPTT_CONTROL_FIELD_RECORD_MEDIA_PORT, value % 2);
  put(field_record + MCPTT_CONTROL_FIELD_RECORD_FLOOR_PORT, 2);
  const int32_t end = controlWriteField(&core, at, field_record);
  return end > 0 ? (uint32_t)end : at;
}

/* A message with its required fields, and sometimes more. Returns its length. */
static uint32_t compose_control(int32_t type) {
  const uint32_t start = draft + MCPTT_LIMIT_HEADER, how = byte();
  const uint32_t name = choose_text(how < 128 ? 0 : how);
  uint32_t at = start;
  if (type == MCPTT_CONTROL_TYPE_ACKNOWLEDGEMENT) at = add_field(at, type, 6, how % 8, 0);
  if (type != MCPTT_CONTROL_TYPE_ACKNOWLEDGEMENT) at = add_field(at, type, 1, 3, type < MCPTT_CONTROL_TYPE_MAP ? name : 3);
  if (type >= MCPTT_CONTROL_TYPE_MAP) at = add_field(add_field(at, type, 2, 0, name), type, 0, 0x100 | how % 4, 4);
  for (uint32_t more = how < 192 ? 0 : below(8); more && at - draft < MCPTT_LIMIT_RECEIVED_DATAGRAM; more--) {
    const uint32_t id = number() & 255, value = number();
    at = add_field(at, type, id, value, choose_text(byte()));
  }
  put(message_record + MCPTT_CONTROL_RECORD_TYPE, type);
  put(message_record + MCPTT_CONTROL_RECORD_NAME, how % 3);
  put(message_record + MCPTT_CONTROL_RECORD_ACK_REQUIRED, how % 2);
  put(message_record + MCPTT_CONTROL_RECORD_SSRC, how / 64);
  put(message_record + MCPTT_CONTROL_RECORD_FIELDS, start);
  put(message_record + MCPTT_CONTROL_RECORD_END, at);
  const uint32_t head = controlWriteHeader(&core, message_record);
  memcpy(packet, memory + head, at - head);
  return at - head;
}

/* Floor Taken, Floor Idle or another, with a Sequence Number; it may be filled up to the limit. */
static uint32_t compose_floor(void) {
  static const uint8_t head[] = {0x80, 204, 0, 3, 0, 0, 0, 9, 'M', 'C', 'P', 'T', 8, 2, 0, 0};
  const uint32_t how = byte(), length = how < 240 ? sizeof head : MCPTT_LIMIT_RECEIVED_DATAGRAM;
  memset(packet, 0, length);
  memcpy(packet, head, sizeof head);
  packet[0] |= how % 32;
  packet[2] = (length / 4 - 1) >> 8;
  packet[3] = length / 4 - 1;
  packet[15] = byte();
  return length;
}

static uint32_t compose_speech(void) {
  memset(packet, 0, 12);
  packet[2] = number();
  packet[3] = byte();
  packet[11] = below(12);
  return 12;
}

/* What the input wants, and sometimes that with a few bytes changed, or cut short. */
static uint32_t compose(int32_t what) {
  const int sends = kind == MCPTT_MACHINE_KIND_SESSION_FUNCTION || kind == MCPTT_MACHINE_KIND_BEARER_FUNCTION;
  uint32_t length;
  if (what == MCPTT_MACHINE_INPUT_CONTROL)
    length = compose_control(below(MCPTT_CONTROL_TYPE_ANNOUNCEMENT + 1));
  else if (what == MCPTT_MACHINE_INPUT_FLOOR)
    length = compose_floor();
  else if (what == MCPTT_MACHINE_INPUT_SPEECH)
    length = compose_speech();
  else if (sends && what <= MCPTT_MACHINE_INPUT_ANSWERED)
    length = compose_control(kind == MCPTT_MACHINE_KIND_BEARER_FUNCTION ? MCPTT_CONTROL_TYPE_MAP : 0);
  else
    length = choose_text(byte()), memcpy(packet, memory + text, length);
  const uint32_t damage = byte();
  for (uint32_t count = damage < 224 || !length ? 0 : damage % 8; count; count--) {
    const uint32_t at = byte() % length;
    packet[at] = byte();
  }
  return damage == 255 ? byte() % (length + 1) : length;
}

/* Returns the message's type. Every field must lie inside it. */
static int32_t walk(uint32_t bytes, uint32_t length) {
  const int32_t used = controlDecode(&core, message_record, bytes, length);
  REQUIRE(used != 0 && used <= (int32_t)length);
  const int32_t type = used < 0 ? MCPTT_CONTROL_TYPE_NONE : word(message_record + MCPTT_CONTROL_RECORD_TYPE);
  if (type == MCPTT_CONTROL_TYPE_NONE) return type;
  const uint32_t end = word(message_record + MCPTT_CONTROL_RECORD_END);
  uint32_t at = word(message_record + MCPTT_CONTROL_RECORD_FIELDS);
  REQUIRE(at <= end && end <= bytes + length);
  for (uint32_t next; (next = controlReadField(&core, field_record, type, at, end)); at = next) {
    const uint64_t value = word(field_record + MCPTT_CONTROL_FIELD_RECORD_BYTES);
    REQUIRE(next > at && value > at && value + word(field_record + MCPTT_CONTROL_FIELD_RECORD_LENGTH) <= end);
  }
  return type;
}

static void drain(int32_t status) {
  for (uint32_t output; (output = machineOutput(&core, machine));) {
    REQUIRE(status >= 0);
    const uint32_t what = word(output + MCPTT_OUTPUT_RECORD_KIND), value = word(output + MCPTT_OUTPUT_RECORD_VALUE);
    const uint32_t bytes = word(output + MCPTT_OUTPUT_RECORD_BYTES), length = word(output + MCPTT_OUTPUT_RECORD_LENGTH);
    REQUIRE(length == 0 || (bytes >= machine && bytes + length <= machine + size));
    if (what == MCPTT_MACHINE_OUTPUT_SEND) {
      REQUIRE(controlDecode(&core, message_record, bytes, length) == (int32_t)length);
      REQUIRE(walk(bytes, length) == MCPTT_CONTROL_TYPE_NONE || length <= MCPTT_LIMIT_SENT_DATAGRAM);
    }
    if (what == MCPTT_MACHINE_OUTPUT_JOIN) REQUIRE(walk(bytes, length) == MCPTT_CONTROL_TYPE_MAP);
    if (what == MCPTT_MACHINE_OUTPUT_STATE) states_reached |= 1u << value;
    if (what == MCPTT_MACHINE_OUTPUT_DISCONNECTED) REQUIRE(in_call);
    if (what == MCPTT_MACHINE_OUTPUT_LEAVE) REQUIRE(joined);
    if (what == MCPTT_MACHINE_OUTPUT_REPORT && value == MCPTT_LISTENING_CALL) REQUIRE(joined);
    if (what == MCPTT_MACHINE_OUTPUT_CONNECTED || what == MCPTT_MACHINE_OUTPUT_DISCONNECTED)
      in_call = what == MCPTT_MACHINE_OUTPUT_CONNECTED;
    if (what == MCPTT_MACHINE_OUTPUT_JOIN || what == MCPTT_MACHINE_OUTPUT_LEAVE) joined = what == MCPTT_MACHINE_OUTPUT_JOIN;
  }
}

static void input(int32_t what) {
  const uint32_t value = number(), length = compose(what), bytes = place(packet, length);
  int32_t status;
  int firings = 0;
  walk(bytes, length);
  do {
    drain(status = machineInput(&core, machine, now, what, value, bytes, length));
    REQUIRE(firings++ < 16);
  } while (status == MCPTT_STATUS_TIMER_FIRED);
  REQUIRE(memcmp(memory + bytes, packet, length) == 0);
  const int passes = status == MCPTT_STATUS_OK && (what == MCPTT_MACHINE_INPUT_FLOOR || what == MCPTT_MACHINE_INPUT_SPEECH);
  if (passes && kind == MCPTT_MACHINE_KIND_SESSION_CLIENT) REQUIRE(in_call);
}

/* A bearer's client has a long way to its later states. These inputs take no choices, and so are all sound. */
static void prepare_listener(void) {
  const size_t left = choices_left;
  choices_left = 0;
  input(MCPTT_MACHINE_INPUT_GROUP);
  input(MCPTT_MACHINE_INPUT_OPEN);
  input(MCPTT_MACHINE_INPUT_CALL_START);
  choices_left = left;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length) {
  begin_case(data, length);
  walk(place(data, length), length);
  now = byte() << 24 | 0xffff00;
  kind = below(MCPTT_MACHINE_KIND_BEARER_FUNCTION + 1);
  machine = claim(size = machineSize(&core, kind));
  REQUIRE(machineInit(&core, machine, kind) == MCPTT_STATUS_OK);
  machineSet(&core, machine, MCPTT_MACHINE_SETTING_LISTENERS, 1);
  in_call = joined = 0;
  if (kind == MCPTT_MACHINE_KIND_BEARER_CLIENT && below(4)) prepare_listener();
  while (choices_left) {
    const uint32_t step = below(24);
    if (step <= MCPTT_MACHINE_INPUT_SUSPEND + 1) {
      input(step);
    } else if (step < 20) {
      input(MCPTT_MACHINE_INPUT_CONTROL);
    } else if (step == 20) {
      const int32_t key = below(MCPTT_MACHINE_SETTING_LISTENERS + 3);
      machineSet(&core, machine, key, number());
    } else {
      const int32_t wait = machineWait(&core, machine, now);
      now += step < 23 && wait > 0 ? (uint32_t)wait : number() % 100000000;
    }
  }
  return 0;
}
