// The LM3S6965 evaluation board. Registers and bits are named as in TI's StellarisWare.

#ifndef BOARD_H
#define BOARD_H

#include "cortex_m.h"

enum {
  CYCLES_PER_MILLISECOND = 50000,
  LAP_MILLISECONDS = 250,  // well within the watchdog's time
};

enum {
  TRANSMIT_PIN = 1 << 0,  // PF0, the status LED: high while transmitting
  BUTTON_PIN = 1 << 1,    // PF1, the select switch, to ground
  TEST_PIN = 1 << 0,      // PE0, the up switch, to ground
  UART_PINS = 3 << 0,     // PA0 receives and PA1 transmits
};

#define SYSCTL_LDOPCTL REGISTER(0x400fe034)
#define SYSCTL_RIS REGISTER(0x400fe050)
#define SYSCTL_MISC REGISTER(0x400fe058)
#define SYSCTL_RCC REGISTER(0x400fe060)
#define SYSCTL_RCGC0 REGISTER(0x400fe100)
#define SYSCTL_RCGC1 REGISTER(0x400fe104)
#define SYSCTL_RCGC2 REGISTER(0x400fe108)
enum { LDO_2_75V = 0x1b, PLL_LOCKED = 1 << 6 };
enum { RCC_MOSCDIS = 1 << 0, RCC_OSCSRC = 3 << 4, RCC_XTAL = 15 << 6, RCC_XTAL_8MHZ = 14 << 6, RCC_BYPASS = 1 << 11 };
enum { RCC_OEN = 1 << 12, RCC_PWRDN = 1 << 13, RCC_USESYSDIV = 1 << 22, RCC_SYSDIV = 15 << 23, RCC_SYSDIV_4 = 3 << 23 };
enum { RCGC0_WDT = 1 << 3, RCGC1_UART0 = 1 << 0, RCGC1_TIMER0 = 1 << 16 };
enum { RCGC2_GPIOA = 1 << 0, RCGC2_GPIOE = 1 << 4, RCGC2_GPIOF = 1 << 5 };

enum { PORT_A = 0x40004000, PORT_E = 0x40024000, PORT_F = 0x40025000 };
#define GPIO_DATA(port, pins) REGISTER((port) + ((pins) << 2))  // the address masks the access
#define GPIO_DIR(port) REGISTER((port) + 0x400)
#define GPIO_IBE(port) REGISTER((port) + 0x408)
#define GPIO_IM(port) REGISTER((port) + 0x410)
#define GPIO_ICR(port) REGISTER((port) + 0x41c)
#define GPIO_AFSEL(port) REGISTER((port) + 0x420)
#define GPIO_PUR(port) REGISTER((port) + 0x510)
#define GPIO_DEN(port) REGISTER((port) + 0x51c)

#define UART_DR REGISTER(0x4000c000)
#define UART_FR REGISTER(0x4000c018)
#define UART_IBRD REGISTER(0x4000c024)
#define UART_FBRD REGISTER(0x4000c028)
#define UART_LCRH REGISTER(0x4000c02c)
#define UART_CTL REGISTER(0x4000c030)
#define UART_IM REGISTER(0x4000c038)
enum { FR_RXFE = 1 << 4, FR_TXFF = 1 << 5, LCRH_FEN = 1 << 4, LCRH_WLEN_8 = 3 << 5 };
enum { CTL_UARTEN = 1 << 0, CTL_TXE = 1 << 8, CTL_RXE = 1 << 9, IM_RXIM = 1 << 4, IM_RTIM = 1 << 6 };

#define TIMER_CFG REGISTER(0x40030000)
#define TIMER_TAMR REGISTER(0x40030004)
#define TIMER_CTL REGISTER(0x4003000c)
#define TIMER_IMR REGISTER(0x40030018)
#define TIMER_ICR REGISTER(0x40030024)
#define TIMER_TAILR REGISTER(0x40030028)
enum { CFG_32_BIT = 0, TAMR_ONE_SHOT = 1, CTL_TAEN = 1 << 0, TIMER_TIMEOUT = 1 << 0 };

#define WDT_LOAD REGISTER(0x40000000)
#define WDT_CTL REGISTER(0x40000008)
enum { WDT_INTEN = 1 << 0, WDT_RESEN = 1 << 1 };

enum { IRQ_UART = 5, IRQ_WATCHDOG = 18, IRQ_TIMER0A = 19, IRQ_GPIOF = 30 };

// For five cycles after its clock is enabled, any access to a peripheral is a bus fault.
static inline void enable_clocks(volatile uint32_t *gates, uint32_t peripherals) {
  *gates |= peripherals;
  wait_cycles(5);
}

#endif
