// A jump out of a signal handler goes into the thread that was interrupted, and is not modelled.
// heddle: --check assert --engine modular
// heddle: --check assert --engine explore
#include <assert.h>
#include <setjmp.h>
#include <signal.h>

sigjmp_buf place;

static void handler(int number) { siglongjmp(place, number); }

int main(void) {
  if (sigsetjmp(place, 1))
    assert(0); // fails
  signal(SIGALRM, handler);
}
