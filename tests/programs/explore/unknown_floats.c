// Comparisons of unknown floating-point values agree with each other, and a small integer is
// converted exactly.
// heddle: --engine explore --check assert
#include <assert.h>

int __VERIFIER_nondet_int(void);
double __VERIFIER_nondet_double(void);

int main(void) {
  double x = __VERIFIER_nondet_double();
  if (x < -1.5)
    assert(x < 0.0 && x != -1.0); // proved
  if (x == 2.0)
    assert(!(x > 2.0)); // proved
  int parts = __VERIFIER_nondet_int();
  if (parts >= 1 && parts <= 8)
    assert(1.0 / parts >= 0.125); // proved
  if (parts >= 1 && parts <= 9)
    assert(1.0 / parts >= 0.125); // violated
  assert(x < 1.0 || x >= 1.0);    // violated
}
