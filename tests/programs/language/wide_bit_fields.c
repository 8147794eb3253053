// Clang reads a signed field of a long packed run by shifting an integer of more than 64 bits.
// heddle: --engine explore --check assert
// heddle: --engine explore --check assert --data-model ILP32
#include <assert.h>

#pragma pack(1)
struct fields {
  signed low : 18, tiny : 3, middle : 27, across : 30, late : 31, last : 27;
} packed = {-5, 3, -70000, -123456789, 1 << 29, -1};

int main(void) {
  assert(packed.low == -5 && packed.tiny == 3 && packed.middle == -70000); // proved
  assert(packed.across == -123456789 && packed.late == 1 << 29);           // proved
  packed.across = 77;
  packed.tiny++;
  assert(packed.across == 77 && packed.tiny == -4); // proved
  assert(packed.last != -1);                        // violated
}
