// Two sums that have wrapped alike are found in an array, so those elements are equal.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <stdlib.h>

unsigned __VERIFIER_nondet_uint(void);

int main(void) {
  unsigned size = __VERIFIER_nondet_uint(), step = __VERIFIER_nondet_uint(), x = 0, y = 0;
  if (size < 2 || size > 100000000)
    return 0;
  unsigned *data = malloc(size * sizeof *data);
  for (unsigned i = 0; i < size; i++) {
    data[i] = __VERIFIER_nondet_uint();
    x += step;
    y += step;
  }
  if (data[0] == x && data[1] == y)
    assert(data[0] == data[1]); // proved
  assert(x >= step);            // fails
}
