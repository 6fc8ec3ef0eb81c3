// From reset to main, and back.

#include <string.h>

#include "board.h"
#include "port.h"

// From memory.ld.
extern uint32_t stack_bottom[], stack_top[];
extern uint8_t data_start[], data_end[], data_image[], bss_start[], bss_end[];

enum { UNUSED_STACK = 0x5a5aa5a5, NOTE_MARK = 0x4d435000 };

// NOTE_MARK plus the cause of the next start. A reset leaves it alone; a power cut makes it noise.
__attribute__((section(".noinit"))) static volatile uint32_t note;
static enum start_cause start_cause;

static void spin(uint32_t turns) {
  while (turns--) __asm__ volatile("");
}

// 50 MHz from the 8 MHz crystal and the PLL, which stays bypassed until it has locked.
static void start_clock(void) {
  SYSCTL_LDOPCTL = LDO_2_75V;  // the PLL of revision A2 is unreliable below this
  SYSCTL_RCC = (SYSCTL_RCC | RCC_BYPASS) & ~(RCC_USESYSDIV | RCC_MOSCDIS);
  spin(1 << 19);  // nothing tells when the crystal is steady
  SYSCTL_RCC = (SYSCTL_RCC & ~(RCC_XTAL | RCC_OSCSRC)) | RCC_XTAL_8MHZ | RCC_PWRDN;
  spin(16);
  SYSCTL_MISC = PLL_LOCKED;
  SYSCTL_RCC = (SYSCTL_RCC & ~(RCC_PWRDN | RCC_OEN | RCC_SYSDIV)) | RCC_SYSDIV_4 | RCC_USESYSDIV;
  for (uint32_t tries = 0; !(SYSCTL_RIS & PLL_LOCKED); tries++) {
    if (tries == 1 << 16) port_restart(START_CAUSE_HANG);
  }
  SYSCTL_RCC &= ~RCC_BYPASS;
}

// Every pin floats after a reset, so this comes first. The data register resets to 0.
static void drive_transmit_off(void) {
  SYSCTL_RCGC2 |= RCGC2_GPIOF;
  spin(3);  // a peripheral needs three cycles of its clock before the first access
  GPIO_DIR(PORT_F) = TRANSMIT_PIN;
  GPIO_DEN(PORT_F) = TRANSMIT_PIN;
  port_set_transmit(false);
}

static void paint_stack(void) {
  uint32_t *in_use;
  __asm__ volatile("mov %0, sp" : "=r"(in_use));
  for (volatile uint32_t *word = stack_bottom; word < in_use; word++) *word = UNUSED_STACK;
}

uint32_t port_stack_used(void) {
  const volatile uint32_t *word = stack_bottom;
  while (*word == UNUSED_STACK) word++;
  return (uintptr_t)stack_top - (uintptr_t)word;
}

_Noreturn void on_reset(void) {
  drive_transmit_off();
  memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
  memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
  __asm__ volatile("" ::: "memory");
  paint_stack();
  start_cause = note - NOTE_MARK <= START_CAUSE_HANG ? note - NOTE_MARK : START_CAUSE_POWER_ON;
  note = NOTE_MARK + START_CAUSE_RESET;
  start_clock();
  start_devices();
  main();
  port_restart(START_CAUSE_FAULT);
}

enum start_cause port_start_cause(void) {
  return start_cause;
}

void port_restart(enum start_cause cause) {
  port_set_transmit(false);
  note = NOTE_MARK + cause;
  __asm__ volatile("dsb" ::: "memory");
  NVIC_APINT = APINT_VECTKEY | APINT_SYSRESREQ;
  for (;;) continue;
}

__attribute__((used)) _Noreturn void restart_after_fault(void) {
  port_restart(START_CAUSE_FAULT);
}

// The fault may be that the stack ran out, so this starts a new one.
__attribute__((naked)) static void on_fault(void) {
  __asm__("movw r0, #:lower16:stack_top; movt r0, #:upper16:stack_top; mov sp, r0; b restart_after_fault");
}

// The watchdog's first time-out. If this cannot run, the second resets the chip.
static void on_watchdog(void) {
  port_restart(START_CAUSE_HANG);
}

// An exception without an entry here jumps to 0, which is a hard fault.
enum { RESET = 1, NMI = 2, HARD_FAULT = 3, SYSTICK = 15, IRQ = 16 };
__attribute__((section(".vectors"), used)) static const union {
  uint32_t *stack;
  void (*handler)(void);
} vectors[] = {
    {.stack = stack_top},
    [RESET].handler = on_reset,
    [NMI].handler = on_fault,
    [HARD_FAULT].handler = on_fault,
    [SYSTICK].handler = on_systick,
    [IRQ + IRQ_UART0].handler = on_uart,
    [IRQ + IRQ_WATCHDOG].handler = on_watchdog,
    [IRQ + IRQ_TIMER0A].handler = on_alarm,
    [IRQ + IRQ_GPIOF].handler = on_button,
};
