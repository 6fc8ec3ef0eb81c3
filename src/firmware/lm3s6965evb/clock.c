// 50 MHz from the 8 MHz crystal and the PLL, which stays bypassed until it has locked.

#include "board.h"
#include "port.h"

// Nothing tells when these two are over. They are no shorter than in StellarisWare.
enum { CRYSTAL_START_CYCLES = 3 << 19, SOURCE_CHANGE_CYCLES = 3 * 16 };

void start_clock(void) {
  SYSCTL_LDOPCTL = LDO_2_75V;  // the PLL of revision A2 is unreliable below this
  SYSCTL_RCC = (SYSCTL_RCC | RCC_BYPASS) & ~(RCC_USESYSDIV | RCC_MOSCDIS);
  wait_cycles(CRYSTAL_START_CYCLES);
  SYSCTL_RCC = (SYSCTL_RCC & ~(RCC_XTAL | RCC_OSCSRC)) | RCC_XTAL_8MHZ | RCC_PWRDN;
  wait_cycles(SOURCE_CHANGE_CYCLES);
  SYSCTL_MISC = PLL_LOCKED;
  SYSCTL_RCC = (SYSCTL_RCC & ~(RCC_PWRDN | RCC_OEN | RCC_SYSDIV)) | RCC_SYSDIV_4 | RCC_USESYSDIV;
  for (uint32_t tries = 0; !(SYSCTL_RIS & PLL_LOCKED); tries++) {
    if (tries == 1 << 16) port_restart(START_CAUSE_HANG);
  }
  SYSCTL_RCC &= ~RCC_BYPASS;
  wait_cycles(SOURCE_CHANGE_CYCLES);
}
