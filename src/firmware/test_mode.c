#include "test_mode.h"

#include "handset.h"
#include "mcptt_floor.h"
#include "port.h"

int32_t test_mode_enter(uint32_t key) {
  if (key != LINK_TEST_KEY || !port_test_switch()) return REFUSAL_LOCKED;
  handset.test_mode = true;
  return MCPTT_STATUS_OK;
}

static _Noreturn void hang(void) {
  for (;;) continue;
}

static uint32_t recurse(uint32_t depth) {
  volatile uint32_t kept = depth;
  return depth ? recurse(depth - 1) + kept : 0;
}

int32_t test_mode_sabotage(int32_t kind, uint32_t value) {
  if (!handset.test_mode) return REFUSAL_LOCKED;
  switch (kind) {
    case SABOTAGE_READ:
      return handset_receive(value, 4);
    case SABOTAGE_FAULT:
      __builtin_trap();
    case SABOTAGE_HANG:
      hang();
    case SABOTAGE_HANG_WITHOUT_INTERRUPTS:
      port_stopwatch_start();
      hang();
    case SABOTAGE_STACK_OVERFLOW:
      recurse(value);
      return MCPTT_STATUS_OK;
    default:
      return MCPTT_STATUS_OUT_OF_RANGE;
  }
}
