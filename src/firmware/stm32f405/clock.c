// 168 MHz from the crystal and the PLL. The chip starts on its own 16 MHz, with the regulator already set for this.

#include "board.h"

// 1 MHz into the PLL, 336 MHz inside it, half of that for the processor, and a seventh, 48 MHz, for USB.
enum { PLL = PLLSRC_HSE | CRYSTAL_MHZ << PLLM_SHIFT | 336 << PLLN_SHIFT | PLLP_2 | 7 << PLLQ_SHIFT };
enum { WAIT_STATES = 5 };  // one for each 30 MHz after the first, at 2.7 V or more
_Static_assert(CRYSTAL_MHZ >= 4 && CRYSTAL_MHZ <= 26, "the oscillator takes a crystal of 4 to 26 MHz");

// If it never comes, the watchdog resets the chip, so the firmware never runs at a wrong speed.
static void await(volatile uint32_t *status, uint32_t mask, uint32_t wanted) {
  // QEMU has no RCC, and reads 0 here. A chip cannot: it runs on that oscillator, and we never turn it off.
  if (!(RCC_CR & CR_HSIRDY)) return;
  while ((*status & mask) != wanted) continue;
}

void start_clock(void) {
  start_watchdog();

  RCC_CR |= CR_HSEON;
  await(&RCC_CR, CR_HSERDY, CR_HSERDY);
  RCC_PLLCFGR = (RCC_PLLCFGR & ~PLLCFGR_FIELDS) | PLL;
  RCC_CR |= CR_PLLON | CR_CSSON;  // a crystal that stops from now on raises the NMI
  await(&RCC_CR, CR_PLLRDY, CR_PLLRDY);

  // The flash and the buses slow down before the clock speeds up. Prefetch stays off, as revision A lacks it.
  FLASH_ACR = WAIT_STATES | ACR_ICEN | ACR_DCEN;
  await(&FLASH_ACR, ACR_LATENCY, WAIT_STATES);
  RCC_CFGR = CFGR_PPRE1_4 | CFGR_PPRE2_2;
  wait_cycles(16);  // the longest that a new divider takes
  RCC_CFGR = CFGR_PPRE1_4 | CFGR_PPRE2_2 | CFGR_SW_PLL;
  await(&RCC_CFGR, CFGR_SWS, CFGR_SWS_PLL);
}
