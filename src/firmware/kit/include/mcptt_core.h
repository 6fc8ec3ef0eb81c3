// radio.wasm behind plain functions, the same on every engine in core/. README.md says how to use them.

#ifndef MCPTT_CORE_H
#define MCPTT_CORE_H

#include <stdint.h>

#include "mcptt_floor.h"

#ifdef __cplusplus
extern "C" {
#endif

// Call this once, before any other function. It returns the module's memory, into which every address is an offset.
// The `size` bytes from mcptt_memory_start() on are yours to divide. It returns NULL if the engine cannot give that
// many, or cannot load the module.
//
// `on_trap` is called if the module traps, as it does on an address outside its memory. It must turn the transmitter
// off, and must not return.
uint8_t *mcptt_start(uint32_t size, void (*on_trap)(void));

// One function for each export: radioInput is mcptt_radio_input.
#include "mcptt_functions.h"

#ifdef __cplusplus
}
#endif

#endif
