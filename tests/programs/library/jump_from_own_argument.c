// The only pointer to a function that jumps is an argument in a call of that function.
// heddle: --check assert
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>

jmp_buf back;

void descend(void *next) {
  if (!next)
    longjmp(back, 1);
  ((void (*)(void *))next)(0);
  exit(0);
}

int main(void) {
  if (setjmp(back))
    assert(!"came back"); // violated
  descend((void *)descend);
}
