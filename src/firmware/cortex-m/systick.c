// The time and the stopwatch. SysTick counts the processor's cycles down, lap after lap.

#include "board.h"
#include "port.h"

enum { LAP_CYCLES = LAP_MILLISECONDS * CYCLES_PER_MILLISECOND };
_Static_assert(LAP_CYCLES <= 1 << 24, "a lap must fit SysTick's 24 bits");

static volatile uint32_t lap_start;
static uint32_t stopwatch;

void start_systick(void) {
  SYST_RVR = LAP_CYCLES - 1;
  SYST_CVR = 0;
  SYST_CSR = CSR_ENABLE | CSR_TICKINT | CSR_CLKSOURCE;
  while (SYST_CVR == 0) continue;
}

void on_systick(void) {
  lap_start += LAP_MILLISECONDS;
}

uint32_t port_now(void) {
  disable_interrupts();
  uint32_t cycles = LAP_CYCLES - SYST_CVR;
  // A lap has ended that on_systick has not counted yet, perhaps only after that reading.
  if (SCB_ICSR & ICSR_PENDSTSET) cycles = LAP_CYCLES + (LAP_CYCLES - SYST_CVR) % LAP_CYCLES;
  const uint32_t now = lap_start + cycles / CYCLES_PER_MILLISECOND;
  enable_interrupts();
  return now;
}

uint32_t port_entropy(void) {
  return SYST_CVR;
}

void port_stopwatch_start(void) {
  disable_interrupts();
  stopwatch = SYST_CVR;
}

uint32_t port_stopwatch_stop(void) {
  const uint32_t current = SYST_CVR;
  enable_interrupts();
  return (stopwatch + LAP_CYCLES - current) % LAP_CYCLES;
}
