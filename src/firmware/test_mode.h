// What only a tester may do. Nothing that arrives on the link can unlock it alone.

#ifndef TEST_MODE_H
#define TEST_MODE_H

#include <stdint.h>

// Needs the key, and the board's test switch. It lasts until the next start.
int32_t test_mode_enter(uint32_t key);

// Breaks the firmware on purpose, to show that it recovers.
int32_t test_mode_sabotage(int32_t kind, uint32_t value);

#endif
