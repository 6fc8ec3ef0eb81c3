// SysTick keeps the time, Timer 0 is the alarm clock, and UART 0 is the link.

#include "port.h"

#include "board.h"

enum {
  // SysTick's 24 bits hold 335 ms. Its interrupt ends every sleep, well before the watchdog's time is up.
  LAP_MILLISECONDS = 250,
  LAP_CYCLES = LAP_MILLISECONDS * CYCLES_PER_MILLISECOND,
  WATCHDOG_CYCLES = 1000 * CYCLES_PER_MILLISECOND,
  RING_SIZE = 2048,
  BELOW_THE_WATCHDOG = 1 << 5,  // the top three bits of a priority count
};

static volatile uint32_t lap_start;
static volatile bool edge;
static volatile uint8_t ring[RING_SIZE];
static volatile uint32_t ring_written, ring_read;
static uint32_t stopwatch;

static void disable_interrupts(void) {
  __asm__ volatile("cpsid i" ::: "memory");
}

static void enable_interrupts(void) {
  __asm__ volatile("cpsie i" ::: "memory");
}

static void start_pins(void) {
  GPIO_PUR(PORT_E) |= TEST_PIN;
  GPIO_DEN(PORT_E) |= TEST_PIN;
  GPIO_PUR(PORT_F) |= BUTTON_PIN;
  GPIO_DEN(PORT_F) |= BUTTON_PIN;
  GPIO_IBE(PORT_F) = BUTTON_PIN;
  // The weak pull-up needs time to charge the line, or the button would seem to be held.
  while (port_now() < 2) continue;
  GPIO_ICR(PORT_F) = BUTTON_PIN;
  GPIO_IM(PORT_F) = BUTTON_PIN;
}

static void start_uart(void) {
  // The divisor of a sixteenth of the clock, in 64ths.
  enum { DIVISOR = (4000 * CYCLES_PER_MILLISECOND + LINK_BAUD / 2) / LINK_BAUD };
  GPIO_AFSEL(PORT_A) |= UART_PINS;
  GPIO_PUR(PORT_A) |= UART_PINS;  // an unplugged line idles
  GPIO_DEN(PORT_A) |= UART_PINS;
  UART_CTL = 0;
  UART_IBRD = DIVISOR / 64;
  UART_FBRD = DIVISOR % 64;
  UART_LCRH = LCRH_WLEN_8 | LCRH_FEN;  // this write latches the divisor
  UART_IM = IM_RXIM | IM_RTIM;
  UART_CTL = CTL_UARTEN | CTL_TXE | CTL_RXE;
}

static void start_timers(void) {
  TIMER_CFG = CFG_32_BIT;
  TIMER_TAMR = TAMR_ONE_SHOT;
  TIMER_IMR = TIMER_TIMEOUT;
  port_feed_watchdog();
  WDT_CTL = WDT_INTEN | WDT_RESEN;  // only a reset undoes this
}

static void start_systick(void) {
  SYSTICK_RELOAD = LAP_CYCLES - 1;
  SYSTICK_CURRENT = 0;
  SYSTICK_CTRL = SYSTICK_ENABLE | SYSTICK_INTEN | SYSTICK_CLK_SRC;
  while (SYSTICK_CURRENT == 0) continue;
}

void start_devices(void) {
  SYSCTL_RCGC0 |= RCGC0_WDT;
  SYSCTL_RCGC1 |= RCGC1_UART0 | RCGC1_TIMER0;
  SYSCTL_RCGC2 |= RCGC2_GPIOA | RCGC2_GPIOE;
  // The processor's own registers come first, which gives the peripherals their three cycles.
  NVIC_PRI_SYSTICK = BELOW_THE_WATCHDOG;
  NVIC_PRI(IRQ_UART0) = BELOW_THE_WATCHDOG;
  NVIC_PRI(IRQ_TIMER0A) = BELOW_THE_WATCHDOG;
  NVIC_PRI(IRQ_GPIOF) = BELOW_THE_WATCHDOG;
  start_systick();
  start_timers();
  start_pins();
  start_uart();
  NVIC_EN0 = 1 << IRQ_UART0 | 1 << IRQ_WATCHDOG | 1 << IRQ_TIMER0A | 1 << IRQ_GPIOF;
}

void on_systick(void) {
  lap_start += LAP_MILLISECONDS;
}

uint32_t port_now(void) {
  disable_interrupts();
  uint32_t cycles = LAP_CYCLES - SYSTICK_CURRENT;
  // A lap has ended that on_systick has not counted yet, perhaps only after that reading.
  if (NVIC_INTCTRL & INTCTRL_PENDSTSET) cycles = LAP_CYCLES + (LAP_CYCLES - SYSTICK_CURRENT) % LAP_CYCLES;
  const uint32_t now = lap_start + cycles / CYCLES_PER_MILLISECOND;
  enable_interrupts();
  return now;
}

void on_alarm(void) {
  TIMER_ICR = TIMER_TIMEOUT;
}

void port_sleep(uint32_t milliseconds) {
  // An interrupt between the test and WFI stays pending, and so ends the sleep.
  disable_interrupts();
  if (milliseconds && !edge && ring_read == ring_written) {
    TIMER_CTL = 0;
    TIMER_TAILR = (milliseconds < LAP_MILLISECONDS ? milliseconds : LAP_MILLISECONDS) * CYCLES_PER_MILLISECOND;
    TIMER_CTL = CTL_TAEN;
    __asm__ volatile("dsb; wfi");
  }
  enable_interrupts();
}

// Emptying the FIFO clears both of its interrupts. A byte with a line error is left to the frame's CRC.
void on_uart(void) {
  while (!(UART_FR & FR_RXFE)) {
    if (ring_written - ring_read == RING_SIZE) {
      UART_IM = 0;
      return;
    }
    ring[ring_written % RING_SIZE] = UART_DR;
    ring_written++;
  }
}

int port_read(void) {
  if (ring_read == ring_written) return -1;
  const uint8_t byte = ring[ring_read % RING_SIZE];
  ring_read++;
  if (ring_read == ring_written) UART_IM = IM_RXIM | IM_RTIM;  // in case the ring was full
  return byte;
}

void port_write(uint8_t byte) {
  while (UART_FR & FR_TXFF) continue;
  UART_DR = byte;
}

void on_button(void) {
  GPIO_ICR(PORT_F) = BUTTON_PIN;
  edge = true;
}

bool port_take_edge(void) {
  return __atomic_exchange_n(&edge, false, __ATOMIC_RELAXED);
}

bool port_button_down(void) {
  return !GPIO_DATA(PORT_F, BUTTON_PIN);
}

bool port_test_switch(void) {
  return !GPIO_DATA(PORT_E, TEST_PIN);
}

void port_set_transmit(bool on) {
  GPIO_DATA(PORT_F, TRANSMIT_PIN) = on ? TRANSMIT_PIN : 0;
}

void port_feed_watchdog(void) {
  WDT_LOAD = WATCHDOG_CYCLES;
}

uint32_t port_entropy(void) {
  return SYSTICK_CURRENT;
}

void port_stopwatch_start(void) {
  disable_interrupts();
  stopwatch = SYSTICK_CURRENT;
}

uint32_t port_stopwatch_stop(void) {
  const uint32_t current = SYSTICK_CURRENT;
  enable_interrupts();
  return (stopwatch + LAP_CYCLES - current) % LAP_CYCLES;
}
