// The independent watchdog can only reset the chip. So SysTick notices a hang first, and says that it was one.

#include "board.h"
#include "port.h"

enum {
  HANG_LAPS = 1000 / LAP_MILLISECONDS,
  // Of 32 cycles of an oscillator that runs at 17 to 47 kHz: 1.4 to 3.8 s, and typically 2.
  WATCHDOG_TICKS = 2000,
};

static volatile uint32_t hungry_laps;

// Only a reset undoes this.
void start_watchdog(void) {
  IWDG_KR = KR_START;
  IWDG_KR = KR_UNLOCK;
  IWDG_PR = PR_32;
  IWDG_RLR = WATCHDOG_TICKS - 1;
  while (IWDG_SR & (SR_PVU | SR_RVU)) continue;
  port_feed_watchdog();
}

void port_feed_watchdog(void) {
  hungry_laps = 0;
  IWDG_KR = KR_RELOAD;
}

void on_lap(void) {
  on_systick();
  if (++hungry_laps > HANG_LAPS) port_restart(START_CAUSE_HANG);
}
