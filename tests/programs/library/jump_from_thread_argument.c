// A function that jumps is called through a pointer that was a thread's argument.
// heddle: --check assert --engine explore
// heddle: --check assert --engine modular
#include <assert.h>
#include <pthread.h>
#include <setjmp.h>

jmp_buf back;

void give_up(void) { longjmp(back, 1); }

void *run(void *task) {
  if (setjmp(back))
    assert(!"came back"); // violated[explore] fails[modular]
  ((void (*)(void))task)();
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, run, (void *)give_up);
  pthread_join(thread, 0);
}
