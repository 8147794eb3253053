// The search's threads share the terms over an input, and each asks a solver of its own.
// heddle: --engine explore --jobs 2 --no-hunt --no-slice --check assert
#include <assert.h>
#include <pthread.h>

unsigned __VERIFIER_nondet_uint(void);

volatile unsigned x, y, input;

static void *worker(void *arg) {
  x = (x + y + (unsigned)(long)arg) % 5;
  y = (y + x) % 7;
  x = 2;
  return 0;
}

int main(void) {
  pthread_t threads[3];
  input = __VERIFIER_nondet_uint();
  for (long i = 0; i < 3; i++)
    pthread_create(&threads[i], 0, worker, (void *)(i + 1));
  y = 1;
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], 0);
  assert(2 * (input + x) != 77);             // proved
  assert(3 * input + x != 1000 + y || y < 6); // violated
}
