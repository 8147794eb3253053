// A step that commutes with all others may go first, but it may also never be taken.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <pthread.h>

void __VERIFIER_assume(int);
void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);
int __VERIFIER_nondet_int(void);
int never, value;

void *stop(void *unused) {
  __VERIFIER_atomic_begin();
  __VERIFIER_assume(never);
  __VERIFIER_atomic_end();
  value = 1;
  return unused;
}

void *check(void *unused) {
  assert(value == 1); // fails
  return unused;
}

int main(void) {
  pthread_t first, second;
  never = __VERIFIER_nondet_int();
  __VERIFIER_assume(!never);
  pthread_create(&first, 0, stop, 0);
  pthread_create(&second, 0, check, 0);
}
