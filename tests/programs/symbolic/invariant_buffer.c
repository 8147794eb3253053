// All that the producer has put in the buffer is positive. The consumer takes only that, but main
// looks one element further.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int *buffer, size, taken, filled;

void *produce(void *unused) {
  while (filled < size) {
    int item = __VERIFIER_nondet_int();
    if (item <= 0)
      continue;
    buffer[filled] = item;
    pthread_mutex_lock(&lock);
    filled++;
    pthread_mutex_unlock(&lock);
  }
  return unused;
}

void *consume(void *unused) {
  while (taken < size) {
    pthread_mutex_lock(&lock);
    if (taken < filled)
      assert(buffer[taken++] > 0); // proved
    pthread_mutex_unlock(&lock);
  }
  return unused;
}

int main(void) {
  pthread_t producer, consumer;
  size = __VERIFIER_nondet_int();
  if (size < 1 || size > 100000000)
    return 0;
  buffer = calloc(size, sizeof *buffer);
  pthread_create(&producer, 0, produce, 0);
  pthread_create(&consumer, 0, consume, 0);
  pthread_mutex_lock(&lock);
  if (filled < size)
    assert(buffer[filled] > 0); // fails
  pthread_mutex_unlock(&lock);
}
