// The search has gone parallel long before it comes to the race, the deadlock and the failure.
// heddle: --engine explore --jobs 2 --no-hunt --no-slice --keep-going
// expect: deadlock violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int x, y;
int plain;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *worker(void *arg) {
  x = (x + y + (int)(long)arg) % 5;
  y = (y + x) % 7;
  if (y == 6)
    plain++; // race
  return 0;
}

int main(void) {
  pthread_t threads[3];
  for (long i = 0; i < 3; i++)
    pthread_create(&threads[i], 0, worker, (void *)(i + 1));
  y = 1;
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], 0);
  assert(x < 5);              // proved
  assert(x != 3 || y != 6);   // violated
  pthread_mutex_lock(&lock);
  if (y == 5)
    pthread_mutex_lock(&lock);
}
