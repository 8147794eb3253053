// Addresses come back from floating point, from text with an unknown format and from a redirected
// standard stream, each into a pointer that has another target too.
// heddle: --check assert --engine modular
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

int choice(void);
int floated, formatted, echoed, other;
const char *format = "%p";

int main(void) {
  double number = (double)(uintptr_t)&floated;
  *(choice() ? &other : (int *)(uintptr_t)number) = 1;
  assert(!floated); // fails

  char text[32];
  int *parsed = &other;
  sprintf(text, format, (void *)&formatted);
  sscanf(text, "%p", (void **)&parsed);
  *parsed = 1;
  assert(!formatted); // fails

  int ends[2], *scanned = &other;
  pipe(ends);
  dup2(ends[0], 0);
  dup2(ends[1], 1);
  printf("%p\n", (void *)&echoed);
  fflush(stdout);
  scanf("%p", (void **)&scanned);
  *scanned = 1;
  assert(!echoed); // fails
}
