// Lets Node call an engine. addon.ts is the other side.

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "engine.h"

// The part of Node-API that this uses. Its ABI never changes, and not every installation of Node has its headers.
typedef void *napi_env, *napi_value, *napi_callback_info;
typedef napi_value (*napi_callback)(napi_env, napi_callback_info);
int napi_get_cb_info(napi_env, napi_callback_info, size_t *count, napi_value *arguments, napi_value *, void **);
int napi_get_buffer_info(napi_env, napi_value, void **bytes, size_t *size);
int napi_get_value_external(napi_env, napi_value, void **pointer);
int napi_get_value_string_utf8(napi_env, napi_value, char *text, size_t room, size_t *length);
int napi_get_value_uint32(napi_env, napi_value, uint32_t *number);
int napi_create_external(napi_env, void *pointer, void *finalize, void *, napi_value *result);
int napi_create_external_arraybuffer(napi_env, void *bytes, size_t size, void *finalize, void *, napi_value *result);
int napi_create_function(napi_env, const char *name, size_t length, napi_callback, void *, napi_value *result);
int napi_create_int32(napi_env, int32_t number, napi_value *result);
int napi_set_named_property(napi_env, napi_value object, const char *name, napi_value value);
int napi_throw_error(napi_env, const char *code, const char *message);

// Arguments that were not given are undefined.
struct arguments {
  napi_value at[2 + MOST_ARGUMENTS];
};

static struct arguments arguments_of(napi_env env, napi_callback_info info) {
  struct arguments arguments;
  size_t count = sizeof arguments.at / sizeof *arguments.at;
  napi_get_cb_info(env, info, &count, arguments.at, NULL, NULL);
  return arguments;
}

static void *instance_of(napi_env env, napi_value value) {
  void *instance = NULL;
  napi_get_value_external(env, value, &instance);
  return instance;
}

static uint32_t number_of(napi_env env, napi_value value) {
  uint32_t number = 0;
  napi_get_value_uint32(env, value, &number);
  return number;
}

static napi_value fail(napi_env env, const char *message) {
  napi_throw_error(env, NULL, message);
  return NULL;
}

static napi_value open_instance(napi_env env, napi_callback_info info) {
  void *bytes;
  size_t size;
  napi_get_buffer_info(env, arguments_of(env, info).at[0], &bytes, &size);
  uint8_t *kept = malloc(size);
  void *instance = kept ? engine_open(memcpy(kept, bytes, size), size) : NULL;
  if (!instance) return fail(env, "the engine cannot load the module");
  napi_value result;
  napi_create_external(env, instance, NULL, NULL, &result);
  return result;
}

static napi_value view_memory(napi_env env, napi_callback_info info) {
  uint32_t size;
  uint8_t *memory = engine_memory(instance_of(env, arguments_of(env, info).at[0]), &size);
  napi_value result;
  napi_create_external_arraybuffer(env, memory, size, NULL, NULL, &result);
  return result;
}

static napi_value grow_memory(napi_env env, napi_callback_info info) {
  const struct arguments arguments = arguments_of(env, info);
  const bool grown = engine_grow(instance_of(env, arguments.at[0]), number_of(env, arguments.at[1]));
  return grown ? NULL : fail(env, "the engine cannot grow the memory");
}

static napi_value call_export(napi_env env, napi_callback_info info) {
  const struct arguments arguments = arguments_of(env, info);
  char name[64];
  napi_get_value_string_utf8(env, arguments.at[1], name, sizeof name, NULL);
  uint32_t values[MOST_ARGUMENTS];
  for (int index = 0; index < MOST_ARGUMENTS; index++) values[index] = number_of(env, arguments.at[2 + index]);
  const char *fault = engine_call(instance_of(env, arguments.at[0]), name, values);
  if (fault) return fail(env, fault);
  napi_value result;
  napi_create_int32(env, (int32_t)values[0], &result);
  return result;
}

static void offer(napi_env env, napi_value exports, const char *name, napi_callback callback) {
  napi_value function;
  napi_create_function(env, name, strlen(name), callback, NULL, &function);
  napi_set_named_property(env, exports, name, function);
}

napi_value napi_register_module_v1(napi_env env, napi_value exports) {
  offer(env, exports, "open", open_instance);
  offer(env, exports, "memory", view_memory);
  offer(env, exports, "grow", grow_memory);
  offer(env, exports, "call", call_export);
  return exports;
}
