// What addon.c asks of an engine that is written in C.

#ifndef ENGINE_H
#define ENGINE_H

#include <stdbool.h>
#include <stdint.h>

enum { MOST_ARGUMENTS = 16 };

// A new instance of the module, or NULL. `bytes` stay in place for as long as it lives.
void *engine_open(const uint8_t *bytes, uint32_t size);

// The memory may move when it grows.
uint8_t *engine_memory(void *instance, uint32_t *size);
bool engine_grow(void *instance, uint32_t pages);

// Puts the result, if there is one, in values[0]. Returns NULL, or what went wrong.
const char *engine_call(void *instance, const char *name, uint32_t values[MOST_ARGUMENTS]);

#endif
