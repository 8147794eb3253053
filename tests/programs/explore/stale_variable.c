// A pointer to a variable of a call that has returned must not name that of the next call, even
// though no other thread has ever seen it.
// heddle: --engine explore --check assert,fault -- -DRETURNED
// heddle: --engine explore --check assert,fault -- -DSTORED
// heddle: --engine explore --check assert,fault -- -DON_HEAP
// heddle: --engine explore --check assert,fault -- -DCOPIED
// expect: fault violated
#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { SLOTS = 100 };

static int *step(int *old, int **out) {
  int own = 1;
  if (old)
    *old = 2;       // fault
  assert(own == 1); // proved
#if defined RETURNED
  return &own;
#elif defined COPIED
  int *slots[SLOTS] = {&own};
  memcpy(out, slots, sizeof slots);
#else
  *out = &own;
#endif
  return 0;
}

int main(void) {
  int *slots[SLOTS], **out = slots;
#ifdef ON_HEAP
  out = malloc(sizeof *out);
#endif
#ifdef RETURNED
  step(step(0, out), out);
#else
  step(0, out);
  step(*out, out);
#endif
}
