// What is around the STM32F405 on the board. Change these to match yours.

#ifndef BOARD_H
#define BOARD_H

#include "cortex_m.h"
#include "registers.h"

enum { CRYSTAL_MHZ = 8 };  // a whole number, 4 to 26

// Each is a pin's number in its port.
enum {
  BUTTON_PORT = PORT_A,
  BUTTON_PIN = 0,  // 0 to 4, which have an interrupt each
  TRANSMIT_PORT = PORT_A,
  TRANSMIT_PIN = 1,  // high while transmitting
  TEST_PORT = PORT_A,
  TEST_PIN = 2,  // a switch to ground
  UART_PORT = PORT_A,
  UART_TX_PIN = 9,
  UART_RX_PIN = 10,
};

// The level of a pressed button; the pin is pulled the other way. With 0, QEMU sees a button that is stuck down.
enum { BUTTON_DOWN_LEVEL = 1 };

enum {
  CYCLES_PER_MILLISECOND = 168000,
  APB1_DIVIDER = 4,  // to 42 MHz, its most
  APB2_DIVIDER = 2,  // to 84 MHz, its most
  // Up to 99 would do on the chip. In QEMU, TIM2's interrupt comes far too late, so there a deadline waits for a lap.
  LAP_MILLISECONDS = 10,
  IRQ_UART = IRQ_USART1,
};

// A peripheral ignores writes for two cycles of its bus after its clock is enabled (ST's errata sheet ES0182).
static inline void enable_clocks(volatile uint32_t *gates, uint32_t peripherals) {
  *gates |= peripherals;
  wait_cycles(2 * APB1_DIVIDER);
}

// From watchdog.c.
void start_watchdog(void);
void on_lap(void);

#endif
