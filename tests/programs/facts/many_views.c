// An array with far more accesses at constant places than are compared with a new one at once.
// heddle: --engine modular --check assert
#include <assert.h>

int __VERIFIER_nondet_int(void);
int ordinary, early, late;
int *slots[300];

int main(void) {
  for (int i = 0; i < 300; i++)
    slots[i] = i == 63 ? &early : i == 256 ? &late : &ordinary;
  if (__VERIFIER_nondet_int())
    slots[63] = &ordinary;
  if (__VERIFIER_nondet_int())
    slots[256] = &ordinary;
  *slots[63] = 1;
  *slots[256] = 2;
  if (__VERIFIER_nondet_int())
    assert(!early); // fails
  assert(!late);    // fails
}
