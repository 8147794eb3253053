// The search's threads share states that hold store buffers.
// heddle: --engine explore --jobs 2 --no-hunt --no-slice --check assert --memory pso
#include <assert.h>
#include <pthread.h>

volatile int x, y;

static void *worker(void *arg) {
  x = (x + y + (int)(long)arg) % 5;
  y = (y + x) % 7;
  return 0;
}

int main(void) {
  pthread_t threads[3];
  for (long i = 0; i < 3; i++)
    pthread_create(&threads[i], 0, worker, (void *)(i + 1));
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], 0);
  assert(x < 5 && y < 7); // proved
}
