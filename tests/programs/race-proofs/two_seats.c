// A counter that is used as a semaphore is no lock if its initialiser lets two threads in.
// heddle: --engine modular --check race -- -DSEATS=1
// heddle: --engine modular --check race -- -DSEATS=2
// expect: race proved[-DSEATS=1] fails[-DSEATS=2]
#include <pthread.h>

void __VERIFIER_assume(int);
void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);

int seats = SEATS, count;

void *add(void *arg) {
  __VERIFIER_atomic_begin();
  int left = seats;
  __VERIFIER_assume(left > 0);
  seats = left - 1;
  __VERIFIER_atomic_end();
  count++;
  __VERIFIER_atomic_begin();
  seats++;
  __VERIFIER_atomic_end();
  return 0;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, add, 0);
  pthread_create(&second, 0, add, 0);
}
