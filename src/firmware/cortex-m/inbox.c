// What the interrupts leave for the main loop, which sleeps while there is nothing: the UART's bytes, the button's
// edge.

#include "board.h"
#include "port.h"

static volatile uint8_t ring[LINK_BUFFER_SIZE];
static volatile uint32_t ring_written, ring_read;
static volatile bool edge;

// A byte with a line error is left to the frame's CRC.
void on_uart(void) {
  while (uart_has_byte()) {
    if (ring_written - ring_read == LINK_BUFFER_SIZE) {
      disable_irq(IRQ_UART);
      return;
    }
    ring[ring_written % LINK_BUFFER_SIZE] = uart_take_byte();
    ring_written++;
  }
}

int port_read(void) {
  if (ring_read == ring_written) return -1;
  const uint8_t byte = ring[ring_read % LINK_BUFFER_SIZE];
  ring_read++;
  if (ring_read == ring_written) enable_irq(IRQ_UART);  // in case the ring was full
  return byte;
}

void note_edge(void) {
  edge = true;
}

bool port_take_edge(void) {
  return __atomic_exchange_n(&edge, false, __ATOMIC_RELAXED);
}

void port_sleep(uint32_t milliseconds) {
  // An interrupt between the test and WFI stays pending, and so ends the sleep.
  disable_interrupts();
  if (milliseconds && !edge && ring_read == ring_written) {
    set_alarm(milliseconds < LAP_MILLISECONDS ? milliseconds : LAP_MILLISECONDS);
    wait_for_interrupt();
  }
  enable_interrupts();
}
