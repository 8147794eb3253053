// Asynchronous cancellation is not modelled.
// heddle: --engine modular --check assert
// heddle: --engine explore --check assert
#include <assert.h>
#include <pthread.h>

int done;

static void *worker(void *arg) {
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, 0);
  done = 1;
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  pthread_cancel(thread);
  pthread_join(thread, 0);
  assert(done); // fails
}
