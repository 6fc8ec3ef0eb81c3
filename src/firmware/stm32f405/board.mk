BOARD_CPU = -mcpu=cortex-m4 -mthumb
BOARD_USES = cortex-m
