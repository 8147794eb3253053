// A union of a number and a pointer does not lead to every object whose address is taken apart.
// heddle: --engine modular --check assert
#include <assert.h>
#include <stdint.h>

int __VERIFIER_nondet_int(void);

union {
  intptr_t number;
  int *pointer;
} value;
int target, hashed;
uintptr_t hash;

int main(void) {
  hash = (uintptr_t)&hashed >> 4;
  int is_pointer = __VERIFIER_nondet_int();
  if (is_pointer)
    value.pointer = &target;
  else
    value.number = __VERIFIER_nondet_int();
  if (is_pointer)
    *value.pointer = 1;
  assert(!hashed); // proved
}
