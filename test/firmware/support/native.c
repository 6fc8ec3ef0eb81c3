// Runs the firmware's portable parts on this machine, from standard input to standard output.
//
//   link:   sends back every frame that it finds, and ends with one whose value is the count of bad frames.
//   button: each byte is a millisecond, with the level in bit 0 and an edge in bit 1. Answers each with `down`.
//   inbox:  the input waits in a UART. Each round lets its interrupt run, and prints what port_read then has, as a
//   line.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "board.h"
#include "button.h"
#include "link.h"
#include "port.h"

void port_write(uint8_t byte) {
  putchar(byte);
}

static void echo_frames(void) {
  struct deframer deframer = {.buffer = malloc(LONGEST_FRAME)};
  struct frame frame;
  for (int byte; (byte = getchar()) != EOF;) {
    if (link_take(&deframer, byte, &frame)) link_send(&frame.header, frame.payload, frame.length);
  }
  link_send(&(struct header){.value = deframer.bad_frames}, NULL, 0);
  free(deframer.buffer);
}

static void debounce(void) {
  struct button button = button_start(getchar() & 1);
  uint32_t now = UINT32_MAX - 10;
  for (int byte; (byte = getchar()) != EOF; now++) {
    button_update(&button, now, byte & 2, byte & 1);
    putchar('0' + button.down);
  }
}

bool uart_interrupts = true;

bool uart_has_byte(void) {
  return ungetc(getchar(), stdin) != EOF;
}

uint8_t uart_take_byte(void) {
  return getchar();
}

static void read_in_rounds(void) {
  while (uart_interrupts && uart_has_byte()) {
    on_uart();
    if (uart_interrupts && uart_has_byte()) abort();  // the interrupt would come again for ever
    for (int byte; (byte = port_read()) >= 0;) putchar(byte);
    putchar('\n');
  }
}

int main(void) {
  const char *part = getenv("PART");
  if (strcmp(part, "link") == 0) echo_frames();
  if (strcmp(part, "button") == 0) debounce();
  if (strcmp(part, "inbox") == 0) read_in_rounds();
}
