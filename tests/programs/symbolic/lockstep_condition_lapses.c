// At level 2 the look commutes with a decrement. But that ends the condition, and another follows.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <pthread.h>

void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);
int level = 2, positive;

void *look(void *unused) {
  __VERIFIER_atomic_begin();
  if (level >= 2)
    positive = 1;
  else
    positive = level == 1;
  __VERIFIER_atomic_end();
  return unused;
}

void *drain(void *unused) {
  __sync_fetch_and_sub(&level, 1);
  __sync_fetch_and_sub(&level, 1);
  return unused;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, look, 0);
  pthread_create(&second, 0, drain, 0);
  pthread_join(first, 0);
  pthread_join(second, 0);
  assert(level == 0); // proved
  assert(positive);   // fails
}
