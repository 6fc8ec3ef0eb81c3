// What every Cortex-M3 or later has, and what this folder needs from a board. Registers are those of ARMv7-M.
//
// The board's own board.h includes this file, and names three numbers:
//   CYCLES_PER_MILLISECOND  of the processor, once start_clock has run
//   LAP_MILLISECONDS        between two interrupts of SysTick, each of which ends a sleep
//   IRQ_UART                the interrupt that calls on_uart

#ifndef CORTEX_M_H
#define CORTEX_M_H

#include <stdbool.h>
#include <stdint.h>

// A board defines these, and of port.h: port_write, port_button_down, port_test_switch, port_set_transmit and
// port_feed_watchdog. It also has the vector table.

// The first thing after a reset, before any variable has its value.
void drive_transmit_off(void);
void start_clock(void);
// Time already runs.
void start_devices(void);
// Asks for one interrupt, in 1 to LAP_MILLISECONDS, in place of any earlier one.
void set_alarm(uint32_t milliseconds);
bool uart_has_byte(void);
uint8_t uart_take_byte(void);

// A board may use the rest.

_Noreturn void on_reset(void);
void on_fault(void);
void on_systick(void);
void on_uart(void);
// For the handler of the button's interrupt.
void note_edge(void);
void start_systick(void);

extern uint32_t stack_top[];  // from sections.ld

// An exception without an entry jumps to 0, which is a hard fault.
union vector {
  uint32_t *stack;
  void (*handler)(void);
};
enum { VECTOR_RESET = 1, VECTOR_NMI = 2, VECTOR_HARD_FAULT = 3, VECTOR_SYSTICK = 15, VECTOR_IRQ = 16 };
#define VECTOR_TABLE __attribute__((section(".vectors"), used)) static const union vector vectors[]
#define START_AND_FAULT_VECTORS                                                             \
  {.stack = stack_top}, [VECTOR_RESET].handler = on_reset, [VECTOR_NMI].handler = on_fault, \
                        [VECTOR_HARD_FAULT].handler = on_fault

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define SYST_CSR REGISTER(0xe000e010)
#define SYST_RVR REGISTER(0xe000e014)
#define SYST_CVR REGISTER(0xe000e018)
enum { CSR_ENABLE = 1 << 0, CSR_TICKINT = 1 << 1, CSR_CLKSOURCE = 1 << 2 };

#define NVIC_ISER(irq) REGISTER(0xe000e100 + (irq) / 32 * 4)
#define NVIC_ICER(irq) REGISTER(0xe000e180 + (irq) / 32 * 4)
#define NVIC_PRIORITY(irq) (*(volatile uint8_t *)(0xe000e400 + (irq)))
#define SYSTICK_PRIORITY (*(volatile uint8_t *)0xe000ed23)
// All start at the highest, 0. Every chip keeps at least the top three bits.
enum { SECOND_PRIORITY = 1 << 5 };

#define SCB_ICSR REGISTER(0xe000ed04)
#define SCB_AIRCR REGISTER(0xe000ed0c)
#define SCB_CPACR REGISTER(0xe000ed88)
enum { CPACR_FULL_ACCESS = 15 << 20 };  // to coprocessors 10 and 11, which are the floating-point unit
enum { ICSR_PENDSTSET = 1 << 26, AIRCR_VECTKEY = 0x05fa0000, AIRCR_SYSRESETREQ = 1 << 2 };

static inline void enable_irq(uint32_t irq) {
  NVIC_ISER(irq) = 1u << irq % 32;
}

static inline void disable_irq(uint32_t irq) {
  NVIC_ICER(irq) = 1u << irq % 32;
}

// Leaves the highest priority to the handler that notices a hang, so that it notices one in this handler too.
static inline void start_irq(uint32_t irq) {
  NVIC_PRIORITY(irq) = SECOND_PRIORITY;
  enable_irq(irq);
}

static inline void disable_interrupts(void) {
  __asm__ volatile("cpsid i" ::: "memory");
}

static inline void enable_interrupts(void) {
  __asm__ volatile("cpsie i" ::: "memory");
}

static inline void wait_for_interrupt(void) {
  __asm__ volatile("dsb; wfi");
}

// Lets earlier writes arrive, and then at least `cycles` pass. A loop in C would be unrolled to nothing.
static inline void wait_cycles(uint32_t cycles) {
  __asm__ volatile("dsb; 1: subs %0, #2; bhi 1b" : "+r"(cycles) : : "cc", "memory");
}

#endif
