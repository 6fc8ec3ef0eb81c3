/* The smallest STM32F405 has 512 KiB of flash. Nothing lies just below this RAM. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 512K
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 128K
}

INCLUDE sections.ld
