// A pointer that may point to an object may also have been made from a number.
// heddle: --engine modular --check assert
// heddle: --engine relational --check assert
#include <assert.h>
#include <stdint.h>

int __VERIFIER_nondet_int(void);

int shadow, other, hidden, untouched, *device = (int *)0x40000000;

static uintptr_t copy_bit_by_bit(uintptr_t from) {
  uintptr_t to = 0;
  for (unsigned bit = 0; bit < 8 * sizeof from; bit++)
    if (from >> bit & 1)
      to |= (uintptr_t)1 << bit;
  return to;
}

int main(void) {
  int way = __VERIFIER_nondet_int(), simulated = __VERIFIER_nondet_int();
  if (way == 0) {
    *(simulated ? &shadow : (int *)0x40000000) = 1;
    assert(shadow == 1); // fails
  } else if (way == 1) {
    if (simulated)
      device = &shadow;
    assert(*device <= 1 && *device >= 0); // fails
  } else if (way == 2) {
    *(simulated ? &other : (int *)copy_bit_by_bit((uintptr_t)&hidden)) = 1;
    assert(!hidden); // fails
  } else {
    void (*routine)(void) = simulated ? (void (*)(void))0x80000 : (void (*)(void))0x90000;
    routine();
    assert(0); // fails
  }
  assert(!untouched); // proved
}
