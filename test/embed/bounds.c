// Writes a word at the end of a memory of 5,000 bytes, and beyond it. Each try has a process of its own.

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "mcptt_core.h"

enum { SIZE = 5000 };

static void on_trap(void) {
  _exit(1);
}

static const char *try_word_at(uint32_t address) {
  if (fork() == 0) {
    mcptt_write_field(address, MCPTT_FIELD_ID_PRIORITY, 0, 0, 0);
    _exit(0);
  }
  int status;
  wait(&status);
  return !WIFEXITED(status) ? "crashes" : WEXITSTATUS(status) ? "traps" : "fits";
}

int main(void) {
  if (!mcptt_start(SIZE + 1, on_trap)) printf("refused %d; ", SIZE + 1);
  if (!mcptt_start(SIZE, on_trap)) return 1;
  const uint32_t end = mcptt_memory_start() + SIZE;
  printf("%s %s %s %s\n", try_word_at(end - 4), try_word_at(end - 3), try_word_at(end), try_word_at(UINT32_MAX - 1));
  return 0;
}
