// All that the firmware asks of a board. A port is a folder that defines these functions, with its start-up code and
// its linker script; cortex-m/ has the part that most ports share. Interrupt handlers stay inside the port: they note
// what happened, and end port_sleep.
//
// Before it calls main, the port has turned the transmit line off and started the clock, the UART, the button's
// interrupt and the watchdog. A processor fault or the watchdog ends in port_restart, or in a hardware reset.

#ifndef PORT_H
#define PORT_H

#include <stdbool.h>
#include <stdint.h>

#include "protocol.h"

int main(void);

// Milliseconds since the start. They wrap.
uint32_t port_now(void);

// Sleeps for at most `milliseconds`, and not at all while a byte or an edge waits. It may end early, and must end
// in time for the watchdog to be fed.
void port_sleep(uint32_t milliseconds);

// The next byte from the UART, or -1. The port buffers LINK_BUFFER_SIZE bytes, even while port_write blocks.
int port_read(void);
void port_write(uint8_t byte);

// The button's raw level, whatever its polarity.
bool port_button_down(void);
// Whether the button's level has changed since the last call.
bool port_take_edge(void);

void port_set_transmit(bool on);

void port_feed_watchdog(void);

// Turns the transmit line off and resets the processor. It trusts nothing in RAM.
_Noreturn void port_restart(enum start_cause cause);
enum start_cause port_start_cause(void);

// Whether someone at the board holds the switch that allows test mode.
bool port_test_switch(void);

// A count of processor cycles that cannot be foreseen from outside.
uint32_t port_entropy(void);

// For measurements. Interrupts are off from start to stop, which returns the processor cycles in between.
void port_stopwatch_start(void);
uint32_t port_stopwatch_stop(void);
// The most bytes of stack that were ever in use.
uint32_t port_stack_used(void);

#endif
