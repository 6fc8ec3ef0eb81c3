// The engine "wamr": radio-small.wasm on the WebAssembly Micro Runtime, 2.4 or later. It uses the heap only in
// mcptt_start. Call it from the thread that started it.

#include <stddef.h>
#include <wasm_export.h>

#include "mcptt_core.h"

static uint32_t call(uint32_t function, uint32_t count, uint32_t *arguments);
#include "interpreted.inc"

// WAMR rewrites the module as it loads it, so this one is in RAM.
static uint8_t module_bytes[] = {
#include "radio-small.wasm.inc"
};

// The deepest chain of calls in the module takes less than this, on a 64-bit processor too.
enum { STACK_SIZE = 4096 };
// WAMR's allocator keeps some bytes of its own around a block.
enum { BLOCK_OVERHEAD = 64, SMALLEST_HEAP = 256 };

static wasm_exec_env_t execution;
static wasm_function_inst_t functions[FUNCTION_COUNT];
static void (*report_trap)(void);
static uint32_t block;

static uint32_t call(uint32_t function, uint32_t count, uint32_t *arguments) {
  // The host's memory is a block from WAMR's allocator, which starts a little above the module's constants.
  if (function == FUNCTION_MEMORY_START) return block;
  if (!wasm_runtime_call_wasm(execution, functions[function], count, arguments)) {
    for (;;) report_trap();
  }
  return arguments[0];
}

uint8_t *mcptt_start(uint32_t size, void (*on_trap)(void)) {
  if (size > INT32_MAX) return NULL;
  const uint32_t block_size = size < SMALLEST_HEAP ? SMALLEST_HEAP : size;
  report_trap = on_trap;

  char error[64];
  if (!wasm_runtime_init()) return NULL;
  const wasm_module_t module = wasm_runtime_load(module_bytes, sizeof module_bytes, error, sizeof error);
  if (!module) return NULL;
  const wasm_module_inst_t instance =
      wasm_runtime_instantiate(module, STACK_SIZE, block_size + BLOCK_OVERHEAD, error, sizeof error);
  if (!instance || !(execution = wasm_runtime_create_exec_env(instance, STACK_SIZE))) return NULL;
  for (uint32_t function = 0; function < FUNCTION_COUNT; function++) {
    if (!(functions[function] = wasm_runtime_lookup_function(instance, FUNCTION_NAMES[function]))) return NULL;
  }
  void *start;
  block = (uint32_t)wasm_runtime_module_malloc(instance, block_size, &start);
  return block ? (uint8_t *)start - block : NULL;
}
