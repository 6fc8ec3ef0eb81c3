// The board that cortex-m/inbox.c has in native.c.

#include <stdbool.h>
#include <stdint.h>

enum { IRQ_UART, LAP_MILLISECONDS };

extern bool uart_interrupts;
#define enable_irq(irq) (uart_interrupts = true)
#define disable_irq(irq) (uart_interrupts = false)
#define enable_interrupts()
#define disable_interrupts()
#define wait_for_interrupt()
#define set_alarm(milliseconds)

bool uart_has_byte(void);
uint8_t uart_take_byte(void);
void on_uart(void);
