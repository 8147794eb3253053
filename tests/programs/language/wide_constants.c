// A narrow value is compared after promotion, so a constant outside its range keeps its high bits.
// heddle: --engine explore --check assert
#include <assert.h>

unsigned char __VERIFIER_nondet_uchar(void);

int main(void) {
  unsigned char byte = __VERIFIER_nondet_uchar();
  signed char small = (signed char)byte;
  int wide = __VERIFIER_nondet_uchar();
  assert(byte != 256);  // proved
  assert(byte > -1);    // proved
  assert(small != 200); // proved
  if (wide == 1)
    assert(byte > 255 + 10 || byte <= 9); // violated
  if (small < 128)
    assert(wide); // violated
}
