/* For a memory.ld to include, after it has named FLASH and RAM. */

ENTRY(on_reset)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(4); } > FLASH

  /* The stack comes first, so that it overflows into a fault and not into the data. */
  .stack (NOLOAD) : { stack_bottom = .; . += 1024; stack_top = .; } > RAM
  .noinit (NOLOAD) : { *(.noinit) } > RAM
  .data : ALIGN(4) { data_start = .; *(.data*) data_end = .; } > RAM AT > FLASH
  .bss (NOLOAD) : { bss_start = .; *(.bss*) bss_end = .; } > RAM
  data_image = LOADADDR(.data);

  /DISCARD/ : { *(.ARM.exidx*) }
}
