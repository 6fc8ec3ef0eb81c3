// engine.h on one module that wasm2c has translated. native.ts writes translated.h for that module.

#include <stdlib.h>
#include <string.h>

#include "engine.h"
#include "translated.h"

void *engine_open(const uint8_t *bytes, uint32_t size) {
  (void)bytes, (void)size;
  TRANSLATED(_instance_t) *instance = calloc(1, sizeof *instance);
  TRANSLATED(_init_module)();
  if (instance) TRANSLATED(_instantiate)(instance);
  return instance;
}

uint8_t *engine_memory(void *instance, uint32_t *size) {
  *size = TRANSLATED(Z_memory)(instance)->size;
  return TRANSLATED(Z_memory)(instance)->data;
}

bool engine_grow(void *instance, uint32_t pages) {
  return wasm_rt_grow_memory(TRANSLATED(Z_memory)(instance), pages) != UINT32_MAX;
}

const char *engine_call(void *instance, const char *name, uint32_t values[MOST_ARGUMENTS]) {
#define TRY(export, call) \
  if (!strcmp(name, export)) return (call), NULL;
  EXPORTS(TRY)
  return "the module has no such export";
}
