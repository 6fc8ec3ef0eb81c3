/* One server with two calls and a few members takes any sequence of inputs, settings, rules, datagrams and waits. */

#define MODULE server
#include "server.h"

#include "traffic.h"

MCPTT_SERVER_EXPORTS(BIND)

/* `call` is the one that a member is in. The memory of a member in none is poisoned. */
typedef struct {
  uint32_t address, size, call;
} Part;

static struct { Part policy, calls[2], members[6]; } parts;
#define EACH_PART(part) for (Part *part = &parts.policy; part < (Part *)(&parts + 1); part++)

static uint32_t server, alias;
static uint8_t before[MEMORY_SIZE];

static int is_live(const Part *part) {
  return !__asan_address_is_poisoned(memory + part->address);
}

static void begin_call(void) {
  EACH_PART(part) if (is_live(part)) memcpy(before + part->address, memory + part->address, part->size);
}

static void require_unchanged(const Part *part) {
  REQUIRE(!is_live(part) || memcmp(before + part->address, memory + part->address, part->size) == 0);
}

static void require_all_unchanged(void) {
  EACH_PART(part) require_unchanged(part);
}

static void drain(uint32_t call, int32_t result) {
  if (result < 0) require_all_unchanged();
  int outputs = 0;
  for (uint32_t output; (output = serverOutput(&core, server));) {
    REQUIRE(result >= 0 && outputs++ < 256);
    const uint32_t kind = word(output + MCPTT_CALL_OUTPUT_RECORD_KIND);
    const uint32_t member = word(output + MCPTT_CALL_OUTPUT_RECORD_MEMBER);
    const uint32_t bytes = word(output + MCPTT_CALL_OUTPUT_RECORD_BYTES);
    const uint32_t length = word(output + MCPTT_CALL_OUTPUT_RECORD_LENGTH);
    check_readable(member, member ? 4 : 0);
    if (kind == MCPTT_CALL_OUTPUT_SEND) {
      REQUIRE(member && bytes > server && bytes + length <= parts.policy.address);
      check_sent(bytes, length);
    }
    if (kind == MCPTT_CALL_OUTPUT_STATE) states_reached |= 1u << word(output + MCPTT_CALL_OUTPUT_RECORD_VALUE);
  }
  /* An input changes neither the policy nor another call. */
  EACH_PART(part) if (part == &parts.policy || (part->call && part->call != call)) require_unchanged(part);
}

static void set_member(const Part *member, int32_t key, uint32_t value) {
  begin_call();
  if (memberSet(&core, member->address, key, value) < 0) require_all_unchanged();
}

static void create(Part *member) {
  const uint32_t index = member - parts.members, user = choose_user(byte()), type = below(2) * byte() % 65;
  ASAN_UNPOISON_MEMORY_REGION(memory + member->address, member->size = memberSize(&core, user, type));
  memset(memory + member->address, 0xa5, member->size);
  REQUIRE(memberInit(&core, member->address, index, index + below(2), text, user, text, type) == MCPTT_STATUS_OK);
  set_member(member, MCPTT_MEMBER_SETTING_FLAGS, byte() | below(4) << 8);
  const uint32_t alias_length = below(2) * byte();
  REQUIRE(memberSetAlias(&core, member->address, alias, alias_length) == MCPTT_STATUS_OK);
  set_member(member, MCPTT_MEMBER_SETTING_MAX_PRIORITY, byte());
}

static void input(uint32_t call, int32_t what, Part *member, uint32_t value) {
  if (member && !is_live(member)) create(member);
  int32_t status;
  int firings = 0;
  do {
    begin_call();
    drain(call, status = callInput(&core, call, now, what, member ? member->address : 0, value));
    REQUIRE(firings++ < MOST_FIRINGS);
  } while (status == MCPTT_STATUS_TIMER_FIRED);
  if (!member) return;
  const int joins = what == MCPTT_CALL_INPUT_JOIN || what == MCPTT_CALL_INPUT_JOIN_REQUESTING;
  if (status > 0 && (joins || what == MCPTT_CALL_INPUT_ATTACH)) member->call = call;
  if (status > 0 && (what == MCPTT_CALL_INPUT_LEAVE || what == MCPTT_CALL_INPUT_PRE_EMPTED)) member->call = 0;
  if (!member->call) ASAN_POISON_MEMORY_REGION(memory + member->address, member->size);
}

static void receive(uint32_t call, const Part *member) {
  static Datagram datagram;
  compose(&datagram);
  const uint32_t start = place(datagram.bytes, datagram.length);
  uint32_t at = start;
  int32_t used;
  int firings = 0;
  do {
    begin_call();
    drain(call,
          used = callReceive(&core, call, now, member && member->call ? member->address : 0, at, MEMORY_SIZE - at));
    REQUIRE(used >= 0 || at == start);
    REQUIRE(used != 0 || firings++ < MOST_FIRINGS);
    at += used;
  } while (used == 0 || (used > 0 && at < MEMORY_SIZE));
  REQUIRE(memcmp(memory + start, datagram.bytes, datagram.length) == 0);
}

static void add_rule(void) {
  uint32_t numbers[8];
  for (size_t i = 0; i < COUNT(numbers); i++) numbers[i] = number();
  choose_user(8);
  begin_call();
  const int32_t status = serverAddRule(&core, server, numbers[0], numbers[1], numbers[2], numbers[3], numbers[4],
                                       7 ^ numbers[5], 7 ^ numbers[6], text, numbers[7]);
  if (status < 0) require_all_unchanged();
}

/* Every talker and every queued request belongs to a member of the call. */
static void check_claims(uint32_t call) {
  for (int32_t index = MCPTT_CLAIM_INDEX_MULTI_TALKER - MCPTT_SERVER_LIMIT_TALKERS;; index++) {
    const uint32_t record = callClaim(&core, call, index);
    if (!record && index >= 0) return;
    int found = !record;
    EACH_PART(part) found |= record && part->address == word(record + MCPTT_CLAIM_RECORD_MEMBER) && part->call == call;
    REQUIRE(found);
  }
}

static void set_up(void) {
  memset(&parts, 0, sizeof parts);
  server = claim(MCPTT_SERVER_LIMIT_SIZE);
  serverInit(&core, server);
  /* The policy follows the outbox, and starts with the last word that serverInit writes. */
  static uint32_t offset = MCPTT_SERVER_LIMIT_SIZE - 4;
  while (word(server + offset) == 0xa5a5a5a5) offset -= 4;
  parts.policy = (Part){server + offset, MCPTT_SERVER_LIMIT_SIZE - offset, 0};
  for (size_t i = 0; i < COUNT(parts.calls); i++) {
    const uint32_t capacity = 1 + below(6), talkers = below(2) ? 2 + below(3) : 0, seats = callSize(&core, capacity);
    const uint32_t size = seats + (talkers ? seatsSize(&core, talkers) : 0), call = claim(size);
    parts.calls[i] = (Part){call, size, call};
    REQUIRE(callInit(&core, call, server, capacity, 100) == MCPTT_STATUS_OK);
    if (talkers) REQUIRE(callSetSeats(&core, call, call + seats, talkers) == MCPTT_STATUS_OK);
  }
  alias = claim(MCPTT_LIMIT_USER_ID + 1);
  for (size_t i = 0; i < COUNT(parts.members); i++) {
    const uint32_t size = memberSize(&core, MCPTT_LIMIT_USER_ID, MCPTT_SERVER_LIMIT_PARTICIPANT_TYPE);
    parts.members[i].address = claim(size);
    ASAN_POISON_MEMORY_REGION(memory + parts.members[i].address, size);
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length) {
  begin_case(data, length);
  start_clock();
  set_up();
  /* Most cases begin in a call with three members. */
  if (below(8) < 7) {
    input(parts.calls[0].address, MCPTT_CALL_INPUT_START, NULL, 0);
    for (int i = 0; i < 3; i++) input(parts.calls[0].address, MCPTT_CALL_INPUT_JOIN, &parts.members[i], 0);
  }
  while (choices_left) {
    const uint32_t step = below(32), who = byte();
    const uint32_t call = parts.calls[who >= 0xf0].address;
    Part *member = who % 8 < COUNT(parts.members) ? &parts.members[who % 8] : NULL;
    if (step <= MCPTT_CALL_INPUT_MEDIA + 1) {
      input(call, step, member, number());
    } else if (step < 17) {
      const int32_t key = below(32);
      begin_call();
      if (callSet(&core, call, key, number()) < 0) require_all_unchanged();
    } else if (step == 17 && member && member->call) {
      const int32_t key = below(12);
      set_member(member, key, number());
    } else if (step == 18) {
      add_rule();
    } else if (step < 22) {
      pass_time(callWait(&core, call, now));
    } else {
      receive(call, member);
    }
    check_claims(call);
  }
  return 0;
}
