// A flag without barriers is a lock under sc. Under pso a store may still wait when it is free.
// heddle: --engine modular --check race
// heddle: --engine modular --check race --memory pso
// heddle: --engine explore --check race --memory pso
// expect: race proved[sc] fails[pso]
#include <pthread.h>
#include <stdatomic.h>

atomic_int busy;
int count;

void *add(void *arg) {
  while (atomic_exchange_explicit(&busy, 1, memory_order_relaxed)) {
  }
  count++; // race[pso]
  atomic_store_explicit(&busy, 0, memory_order_relaxed);
  return 0;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, add, 0);
  pthread_create(&second, 0, add, 0);
}
