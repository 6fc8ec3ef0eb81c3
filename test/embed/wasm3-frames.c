// Prints the bytes of wasm3's stack that each function of radio.wasm may take, in the module's order.

#include <m3_env.h>
#include <stdio.h>

static const uint8_t module_bytes[] = {
#include "radio.wasm.inc"
};

int main(void) {
  const IM3Environment environment = m3_NewEnvironment();
  IM3Module module;
  if (m3_ParseModule(environment, &module, module_bytes, sizeof module_bytes)) return 1;
  if (m3_LoadModule(m3_NewRuntime(environment, 1024, NULL), module) || m3_CompileModule(module)) return 1;
  for (uint32_t index = 0; index < module->numFunctions; index++) {
    printf("%zu\n", module->functions[index].maxStackSlots * sizeof(m3slot_t));
  }
  return 0;
}
