# make               libmcptt.a, and the example "call"
# make firmware.elf  the firmware, for BOARD; firmware.bin is the same as raw flash
# README.md lists the variables.

ENGINE ?= compiled
MEMORY ?= 16384
BOARD ?= lm3s6965evb
CROSS ?= arm-none-eabi-
CFLAGS ?= -O2
WARNINGS ?= -Wall -Wextra

.PHONY: all clean always
.DELETE_ON_ERROR:
all: libmcptt.a call

# The core

ifeq ($(ENGINE),compiled)
  ENGINE_FLAGS = -DMCPTT_MEMORY='$(MEMORY)'
else ifeq ($(ENGINE),wasm3)
  ifeq ($(wildcard $(WASM3)/m3_env.c),)
    $(error ENGINE=wasm3 needs WASM3=FOLDER, the folder of wasm3's source that has m3_env.c)
  endif
  ENGINE_FLAGS = -isystem $(WASM3)
  ENGINE_SOURCES = $(filter-out $(WASM3)/m3_api_%,$(wildcard $(WASM3)/m3_*.c))
  ENGINE_LIBRARIES = -lm
else ifeq ($(ENGINE),wamr)
  ifeq ($(wildcard $(WAMR)/wasm_export.h),)
    $(error ENGINE=wamr needs WAMR=FOLDER, the folder that has wasm_export.h, and WAMR's library in LDLIBS)
  endif
  ENGINE_FLAGS = -isystem $(WAMR)
else
  $(error ENGINE is "$(ENGINE)", but must be compiled, wasm3 or wamr)
endif

CORE = $(wildcard include/* core/*.inc)

out/core.o: core/$(ENGINE).c $(CORE) out/core.settings
	$(CC) -Iinclude $(ENGINE_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

out/m3_%.o: $(WASM3)/m3_%.c out/core.settings
	$(CC) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

libmcptt.a: out/core.o $(ENGINE_SOURCES:$(WASM3)/%.c=out/%.o)
	rm -f $@
	$(AR) rcs $@ $^

call: examples/call.c libmcptt.a
	$(CC) -Iinclude $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) $^ $(LDLIBS) $(ENGINE_LIBRARIES) -o $@

# The firmware

BOARDS = $(patsubst firmware/%/memory.ld,%,$(wildcard firmware/*/memory.ld))
BOARD_CPU = -mcpu=cortex-m3 -mthumb
BOARD_USES =
-include firmware/$(BOARD)/board.mk

FIRMWARE_FOLDERS = firmware firmware/$(BOARD) $(addprefix firmware/,$(BOARD_USES))
FIRMWARE_SOURCES = $(sort $(wildcard $(addsuffix /*.c,$(FIRMWARE_FOLDERS))))
FIRMWARE_FILES = $(FIRMWARE_SOURCES) $(wildcard $(addsuffix /*.h,$(FIRMWARE_FOLDERS)) $(addsuffix /*.ld,$(FIRMWARE_FOLDERS)))
FIRMWARE_CFLAGS ?= -O3 -flto -flto-partition=one -g
FIRMWARE_FLAGS = -std=c11 $(WARNINGS) $(BOARD_CPU) $(FIRMWARE_CFLAGS) -Iinclude -Icore \
  $(addprefix -I,$(FIRMWARE_FOLDERS)) $(addprefix -L,$(FIRMWARE_FOLDERS)) \
  -ffunction-sections -fdata-sections -Wl,--gc-sections -nostartfiles --specs=nano.specs

firmware.elf: $(FIRMWARE_FILES) core/compiled.c $(CORE) out/firmware.settings
	$(if $(filter $(BOARD),$(BOARDS)),,$(error there is no board "$(BOARD)"; choose from $(BOARDS)))
	$(if $(shell command -v $(CROSS)gcc),,$(error $(CROSS)gcc is not on the PATH; on Debian, install gcc-arm-none-eabi))
	$(if $(wildcard $(shell $(CROSS)gcc -print-file-name=nano.specs)),,\
	  $(error $(CROSS)gcc has no C library; on Debian, install libnewlib-arm-none-eabi))
	$(CROSS)gcc $(FIRMWARE_FLAGS) $(FIRMWARE_SOURCES) -T firmware/$(BOARD)/memory.ld -o $@

firmware.bin: firmware.elf
	$(CROSS)objcopy -O binary $< $@

# These files change only when a variable does, so that nothing built for another engine or board is taken as fresh.

out/core.settings: export SETTINGS = $(ENGINE) $(CC) $(ENGINE_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) $(LDLIBS)
out/firmware.settings: export SETTINGS = $(BOARD) $(CROSS) $(FIRMWARE_FLAGS)
out/core.settings out/firmware.settings: always
	@mkdir -p out
	@printf '%s\n' "$$SETTINGS" | cmp -s - $@ || printf '%s\n' "$$SETTINGS" >$@

clean:
	rm -rf out libmcptt.a call firmware.elf firmware.bin
