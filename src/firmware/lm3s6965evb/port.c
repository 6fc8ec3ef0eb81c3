// The pins, UART 0 as the link, Timer 0 as the alarm clock, and the watchdog.

#include "port.h"

#include "board.h"

enum { WATCHDOG_CYCLES = 1000 * CYCLES_PER_MILLISECOND };

// The data register resets to 0.
void drive_transmit_off(void) {
  enable_clocks(&SYSCTL_RCGC2, RCGC2_GPIOF);
  GPIO_DIR(PORT_F) = TRANSMIT_PIN;
  GPIO_DEN(PORT_F) = TRANSMIT_PIN;
  port_set_transmit(false);
}

void port_set_transmit(bool on) {
  GPIO_DATA(PORT_F, TRANSMIT_PIN) = on ? TRANSMIT_PIN : 0;
}

static void start_switches(void) {
  enable_clocks(&SYSCTL_RCGC2, RCGC2_GPIOE);
  GPIO_PUR(PORT_E) |= TEST_PIN;
  GPIO_DEN(PORT_E) |= TEST_PIN;
  GPIO_PUR(PORT_F) |= BUTTON_PIN;
  GPIO_DEN(PORT_F) |= BUTTON_PIN;
  GPIO_IBE(PORT_F) = BUTTON_PIN;
  GPIO_IM(PORT_F) = BUTTON_PIN;
  start_irq(IRQ_GPIOF);
}

static void on_button(void) {
  GPIO_ICR(PORT_F) = BUTTON_PIN;
  note_edge();
}

bool port_button_down(void) {
  return !GPIO_DATA(PORT_F, BUTTON_PIN);
}

bool port_test_switch(void) {
  return !GPIO_DATA(PORT_E, TEST_PIN);
}

static void start_uart(void) {
  // The divisor of a sixteenth of the clock, in 64ths.
  enum { DIVISOR = (4000 * CYCLES_PER_MILLISECOND + LINK_BAUD / 2) / LINK_BAUD };
  enable_clocks(&SYSCTL_RCGC1, RCGC1_UART0);
  enable_clocks(&SYSCTL_RCGC2, RCGC2_GPIOA);
  GPIO_AFSEL(PORT_A) |= UART_PINS;
  GPIO_PUR(PORT_A) |= UART_PINS;  // an unplugged line idles
  GPIO_DEN(PORT_A) |= UART_PINS;
  UART_CTL = 0;
  UART_IBRD = DIVISOR / 64;
  UART_FBRD = DIVISOR % 64;
  UART_LCRH = LCRH_WLEN_8 | LCRH_FEN;  // this write latches the divisor
  UART_IM = IM_RXIM | IM_RTIM;         // emptying the FIFO clears both
  UART_CTL = CTL_UARTEN | CTL_TXE | CTL_RXE;
  start_irq(IRQ_UART);
}

bool uart_has_byte(void) {
  return !(UART_FR & FR_RXFE);
}

uint8_t uart_take_byte(void) {
  return UART_DR;
}

void port_write(uint8_t byte) {
  while (UART_FR & FR_TXFF) continue;
  UART_DR = byte;
}

static void start_alarm(void) {
  enable_clocks(&SYSCTL_RCGC1, RCGC1_TIMER0);
  TIMER_CFG = CFG_32_BIT;
  TIMER_TAMR = TAMR_ONE_SHOT;
  TIMER_IMR = TIMER_TIMEOUT;
  start_irq(IRQ_TIMER0A);
}

void set_alarm(uint32_t milliseconds) {
  TIMER_CTL = 0;
  TIMER_TAILR = milliseconds * CYCLES_PER_MILLISECOND;
  TIMER_CTL = CTL_TAEN;
}

static void on_alarm(void) {
  TIMER_ICR = TIMER_TIMEOUT;
}

static void start_watchdog(void) {
  enable_clocks(&SYSCTL_RCGC0, RCGC0_WDT);
  port_feed_watchdog();
  WDT_CTL = WDT_INTEN | WDT_RESEN;  // only a reset undoes this
  SYSTICK_PRIORITY = SECOND_PRIORITY;
  enable_irq(IRQ_WATCHDOG);
}

void port_feed_watchdog(void) {
  WDT_LOAD = WATCHDOG_CYCLES;
}

// The watchdog's first time-out. If this cannot run, the second resets the chip.
static void on_watchdog(void) {
  port_restart(START_CAUSE_HANG);
}

void start_devices(void) {
  start_watchdog();
  start_alarm();
  start_switches();
  start_uart();
}

VECTOR_TABLE = {
    START_AND_FAULT_VECTORS,
    [VECTOR_SYSTICK].handler = on_systick,
    [VECTOR_IRQ + IRQ_UART].handler = on_uart,
    [VECTOR_IRQ + IRQ_WATCHDOG].handler = on_watchdog,
    [VECTOR_IRQ + IRQ_TIMER0A].handler = on_alarm,
    [VECTOR_IRQ + IRQ_GPIOF].handler = on_button,
};
