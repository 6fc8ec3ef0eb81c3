// From reset to main, and back.

#include <string.h>

#include "cortex_m.h"
#include "port.h"

// From sections.ld.
extern uint32_t stack_bottom[];
extern uint8_t data_start[], data_end[], data_image[], bss_start[], bss_end[];

enum { UNUSED_STACK = 0x5a5aa5a5, NOTE_MARK = 0x4d435000 };

// NOTE_MARK plus the cause of the next start. A reset leaves it alone; a power cut makes it noise.
__attribute__((section(".noinit"))) static volatile uint32_t note;
static enum start_cause start_cause;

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

// Given a floating-point unit, the compiler uses its registers to copy 64 bits. It is off after a reset.
static void start_floating_point(void) {
#ifdef __ARM_FP
  SCB_CPACR |= CPACR_FULL_ACCESS;
  __asm__ volatile("dsb; isb" ::: "memory");
#endif
}

// Not inlined, as its first instructions may already save floating-point registers.
__attribute__((noinline)) _Noreturn static void start(void) {
  memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
  memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
  __asm__ volatile("" ::: "memory");
  paint_stack();
  start_cause = note - NOTE_MARK <= START_CAUSE_HANG ? note - NOTE_MARK : START_CAUSE_POWER_ON;
  note = NOTE_MARK + START_CAUSE_RESET;
  start_clock();
  start_systick();
  start_devices();
  // A weak pull-up needs time to charge its line, or the button would seem to be held.
  for (const uint32_t began = port_now(); port_now() - began < 2;) continue;
  main();
  port_restart(START_CAUSE_FAULT);
}

void on_reset(void) {
  drive_transmit_off();  // every pin floats after a reset
  start_floating_point();
  start();
}

enum start_cause port_start_cause(void) {
  return start_cause;
}

void port_restart(enum start_cause cause) {
  port_set_transmit(false);
  note = NOTE_MARK + cause;
  __asm__ volatile("dsb" ::: "memory");
  SCB_AIRCR = AIRCR_VECTKEY | AIRCR_SYSRESETREQ;
  for (;;) continue;
}

__attribute__((used)) _Noreturn void restart_after_fault(void) {
  port_restart(START_CAUSE_FAULT);
}

// The fault may be that the stack ran out, so this starts a new one.
__attribute__((naked)) void on_fault(void) {
  __asm__("movw r0, #:lower16:stack_top; movt r0, #:upper16:stack_top; mov sp, r0; b restart_after_fault");
}
