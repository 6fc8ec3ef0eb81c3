// The engine "compiled": radio.wasm as C, and the little runtime that it needs. It has no heap, and takes only memcpy
// from the C library.

#include <string.h>

#include "mcptt_core.h"

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "The compiled engine needs a little-endian processor."
#endif

// The most that mcptt_start can give. The memory is static, and may be far smaller than WebAssembly's page.
#ifndef MCPTT_MEMORY
#define MCPTT_MEMORY 16384
#endif

// This one stays a single load or store under -ffreestanding too.
#ifdef __GNUC__
#define COPY __builtin_memcpy
#define INLINE static inline __attribute__((unused))
#else
#define COPY memcpy
#define INLINE static inline
#endif

#define MEMORY_SIZE ((uint32_t)MCPTT_RADIO_MEMORY_START + (uint32_t)(MCPTT_MEMORY))

static uint64_t aligned_memory[(MEMORY_SIZE + 7) / 8];
#define MEMORY ((uint8_t *)aligned_memory)

static void (*report_trap)(void);

#ifdef __GNUC__
__attribute__((noreturn, noinline))
#endif
static void
trap(void) {
  for (;;) report_trap();
}

// Every access is checked. A sum past 32 bits is out of bounds too.
INLINE uint8_t *checked(uint32_t address, uint32_t offset, uint32_t size) {
  if (offset > MEMORY_SIZE || address > MEMORY_SIZE - offset) trap();
  if (address + offset > MEMORY_SIZE - size) trap();
  return MEMORY + address + offset;
}

// What follows gives WebAssembly's instructions the names by which wasm2c calls them.

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef int32_t s32;
typedef int64_t s64;

#define ACCESS(load, store, stored_type, value_type)                       \
  INLINE value_type load(u32 address, u32 offset) {                        \
    stored_type stored;                                                    \
    COPY(&stored, checked(address, offset, sizeof stored), sizeof stored); \
    return stored;                                                         \
  }                                                                        \
  INLINE void store(u32 address, u32 offset, value_type value) {           \
    const stored_type stored = (stored_type)value;                         \
    COPY(checked(address, offset, sizeof stored), &stored, sizeof stored); \
  }

ACCESS(i32_load8_u, i32_store8, u8, u32)
ACCESS(i32_load16_u, i32_store16, u16, u32)
ACCESS(i32_load, i32_store, u32, u32)
ACCESS(i64_load, i64_store, u64, u64)

INLINE u32 divisor(u32 number) {
  if (number == 0) trap();
  return number;
}

INLINE u32 trailing_zeros(u32 number) {
#ifdef __GNUC__
  return number ? (u32)__builtin_ctzl(number) : 32;
#else
  u32 count = 0;
  while (count < 32 && !(number >> count & 1)) count++;
  return count;
#endif
}

#define DIV_U(number, by) ((number) / divisor(by))
#define REM_U(number, by) ((number) % divisor(by))
#define I32_CTZ(number) trailing_zeros(number)
#define I32_ROTL(number, by) ((number) << ((by)&31) | (number) >> ((32 - (by)) & 31))
#define I32_ROTR(number, by) I32_ROTL(number, 32 - (by))
#define UNREACHABLE trap()

#include "compiled.inc"

uint8_t *mcptt_start(uint32_t size, void (*on_trap)(void)) {
  if (size > (uint32_t)(MCPTT_MEMORY)) return NULL;
  report_trap = on_trap;
  load_constants();
  return MEMORY;
}
