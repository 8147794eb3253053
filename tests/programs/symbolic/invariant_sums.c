// Threads draw indices from one counter and add up the elements; main adds them up backwards.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int *data, size, next, total;

void *work(void *unused) {
  int mine = 0;
  for (;;) {
    pthread_mutex_lock(&lock);
    if (next >= size)
      break;
    mine += data[next++];
    pthread_mutex_unlock(&lock);
  }
  total += mine;
  pthread_mutex_unlock(&lock);
  return unused;
}

int main(void) {
  pthread_t a, b;
  size = __VERIFIER_nondet_int();
  if (size < 1 || size > 100000000)
    return 0;
  data = malloc(size * sizeof *data);
  for (int i = 0; i < size; i++)
    data[i] = __VERIFIER_nondet_int();
  pthread_create(&a, 0, work, 0);
  pthread_create(&b, 0, work, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  int check = 0;
  for (int i = size - 1; i >= 0; i--)
    check += data[i];
  assert(total == check);           // proved
  assert(total == check - data[0]); // fails
}
