// Members of a local union that have one size and overlap in part are not separate variables.
// heddle: --engine explore --check assert
#include <assert.h>

union overlay {
  int first;
  struct __attribute__((packed)) {
    short skipped;
    int second;
  };
};

int main(void) {
  union overlay both;
  both.first = 0x11112222;
  both.second = 0x33334444;
  assert(both.first == 0x44442222); // proved
  assert(both.first == 0x33334444); // violated
}
