// engine.h on the wasm3 interpreter.

#include <m3_env.h>

#include "engine.h"

enum { STACK_SIZE = 8192 };

void *engine_open(const uint8_t *bytes, uint32_t size) {
  const IM3Environment environment = m3_NewEnvironment();
  const IM3Runtime runtime = m3_NewRuntime(environment, STACK_SIZE, NULL);
  IM3Module module;
  return m3_ParseModule(environment, &module, bytes, size) || m3_LoadModule(runtime, module) ? NULL : runtime;
}

uint8_t *engine_memory(void *instance, uint32_t *size) {
  return m3_GetMemory(instance, size, 0);
}

bool engine_grow(void *instance, uint32_t pages) {
  return !ResizeMemory(instance, ((IM3Runtime)instance)->memory.numPages + pages);
}

const char *engine_call(void *instance, const char *name, uint32_t values[MOST_ARGUMENTS]) {
  const void *pointers[MOST_ARGUMENTS];
  for (int index = 0; index < MOST_ARGUMENTS; index++) pointers[index] = &values[index];
  IM3Function function;
  M3Result fault = m3_FindFunction(&function, instance, name);
  if (!fault) fault = m3_Call(function, m3_GetArgCount(function), pointers);
  return fault ? fault : m3_GetResults(function, m3_GetRetCount(function), pointers);
}
