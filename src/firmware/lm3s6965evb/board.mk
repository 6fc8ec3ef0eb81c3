BOARD_USES = cortex-m
