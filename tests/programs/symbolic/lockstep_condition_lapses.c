// While `first` is set, the look commutes with each step of the other thread, but one clears it.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <pthread.h>

void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);
int first = 1, second, seen;

void *look(void *unused) {
  __VERIFIER_atomic_begin();
  if (first || second)
    seen = 1;
  __VERIFIER_atomic_end();
  return unused;
}

void *clear(void *unused) {
  __VERIFIER_atomic_begin();
  first = 0;
  second = 1;
  __VERIFIER_atomic_end();
  __VERIFIER_atomic_begin();
  if (!first)
    second = 0;
  __VERIFIER_atomic_end();
  return unused;
}

int main(void) {
  pthread_t looker, clearer;
  pthread_create(&looker, 0, look, 0);
  pthread_create(&clearer, 0, clear, 0);
  pthread_join(looker, 0);
  pthread_join(clearer, 0);
  assert(seen); // fails
}
