// A stored state knows only the bounds of `hidden`, but it still points into an object that has
// ended, whose place must not be handed out again.
// heddle: --engine explore --check fault --no-hunt --domain interval
// heddle: --engine explore --check fault --no-hunt --domain bdd
// heddle: --engine explore --check fault --no-hunt --domain value
// heddle: --engine explore --check fault --no-hunt --domain interval -- -DON_STACK
// heddle: --engine explore --check fault --no-hunt --domain value -- -DON_STACK
#include <stdint.h>
#include <stdlib.h>

unsigned long __VERIFIER_nondet_ulong(void);

static uintptr_t step(uintptr_t hidden) {
#ifdef ON_STACK
  int own[100];
#else
  int *own = malloc(8);
#endif
  if (hidden)
    *(int *)hidden = 1; // fault
  hidden = (uintptr_t)own + (__VERIFIER_nondet_ulong() & 4);
#ifndef ON_STACK
  free(own);
#endif
  return hidden;
}

int main(void) {
  uintptr_t hidden = step(0);
  while (__VERIFIER_nondet_ulong()) {
  }
  step(hidden);
}
