// The engine "wasm3": radio.wasm on the wasm3 interpreter, 0.5.0 or later. It uses the heap only in mcptt_start.

#include <m3_env.h>

#include "mcptt_core.h"

static uint32_t call(uint32_t function, uint32_t count, uint32_t *arguments);
#include "interpreted.inc"

// wasm3 reads the module where it lies, so it can stay in flash.
static const uint8_t module_bytes[] = {
#include "radio.wasm.inc"
};

// The deepest chain of calls in the module takes less than this.
enum { STACK_SIZE = 4096 };

static IM3Function functions[FUNCTION_COUNT];
static void (*report_trap)(void);

static uint32_t call(uint32_t function, uint32_t count, uint32_t *arguments) {
  const void *pointers[MOST_ARGUMENTS];
  for (uint32_t index = 0; index < count; index++) pointers[index] = &arguments[index];
  uint32_t result = 0;
  const void *result_pointer = &result;
  if (m3_Call(functions[function], count, pointers) || m3_GetResults(functions[function], 1, &result_pointer)) {
    for (;;) report_trap();
  }
  return result;
}

uint8_t *mcptt_start(uint32_t size, void (*on_trap)(void)) {
  enum { PAGE = 65536 };
  if (size > UINT32_MAX - PAGE - MCPTT_RADIO_MEMORY_START) return NULL;
  const uint32_t memory_size = MCPTT_RADIO_MEMORY_START + size;
  report_trap = on_trap;

  const IM3Environment environment = m3_NewEnvironment();
  const IM3Runtime runtime = environment ? m3_NewRuntime(environment, STACK_SIZE, NULL) : NULL;
  if (!runtime) return NULL;
  runtime->memoryLimit = memory_size;  // It then takes no more than this, even of its first page.

  IM3Module module;
  if (m3_ParseModule(environment, &module, module_bytes, sizeof module_bytes)) return NULL;
  if (m3_LoadModule(runtime, module)) return NULL;
  if (memory_size > PAGE && ResizeMemory(runtime, (memory_size + PAGE - 1) / PAGE)) return NULL;
  // Otherwise each function is compiled at its first call, and the first press would wait for that.
  if (m3_CompileModule(module)) return NULL;
  for (uint32_t function = 0; function < FUNCTION_COUNT; function++) {
    if (m3_FindFunction(&functions[function], runtime, FUNCTION_NAMES[function])) return NULL;
  }
  uint32_t given;
  return m3_GetMemory(runtime, &given, 0);
}
