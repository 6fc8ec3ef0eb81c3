// Runs main on QEMU's mps2-an385. Output and the exit status leave by semihosting.

#include <stdint.h>

extern uint8_t heap_start[], stack_top[];
int main(void);

enum { SYS_WRITEC = 3, SYS_EXIT_EXTENDED = 0x20, APPLICATION_EXIT = 0x20026 };

static void semihost(uint32_t operation, const void *argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

int _write(int file, const char *bytes, int length) {
  (void)file;
  for (int at = 0; at < length; at++) semihost(SYS_WRITEC, bytes + at);
  return length;
}

_Noreturn void _exit(int status) {
  for (;;) semihost(SYS_EXIT_EXTENDED, (uint32_t[]){APPLICATION_EXIT, status});
}

void *_sbrk(int more) {
  static uint8_t *top = heap_start;
  return (top += more) - more;
}

// A terminal, so that the C library writes each line at once.
int _isatty(int file) {
  (void)file;
  return 1;
}

static void on_reset(void) {
  _exit(main());
}

static void on_fault(void) {
  _exit(70);
}

__attribute__((section(".vectors"), used)) static const void *const vectors[] = {stack_top, on_reset, on_fault,
                                                                                 on_fault};
