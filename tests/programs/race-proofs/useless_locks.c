// The lock is not held, is one of two, or is the thread's own. An atomic section protects nothing
// alone.
// heddle: --engine modular --check race
// expect: race fails
#include <pthread.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);

pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;
int a, b, c, d, e, *block;
void inspect(int *value);

void *work(void *arg) {
  if (pthread_mutex_trylock(&first))
    a++; // race
  else
    pthread_mutex_unlock(&first);

  pthread_mutex_t *either = __VERIFIER_nondet_int() ? &first : &second;
  pthread_mutex_lock(either);
  b++; // race
  pthread_mutex_unlock(either);

  pthread_mutex_t own = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&own);
  c++; // race
  pthread_mutex_unlock(&own);

  __VERIFIER_atomic_begin();
  d = e + *block; // race
  __VERIFIER_atomic_end();
  return arg;
}

int main(void) {
  block = calloc(1, sizeof *block);
  pthread_t thread;
  while (__VERIFIER_nondet_int())
    pthread_create(&thread, 0, work, 0);
  inspect(&e); // race
  free(block); // race
  return d;    // race
}
