// An unlock that may mean either of two locks leaves each of them possibly held.
// heddle: --engine modular --check deadlock
// expect: deadlock fails
#include <pthread.h>

unsigned __VERIFIER_nondet_uint(void);

pthread_mutex_t locks[2];

int main(void) {
  pthread_mutex_lock(&locks[0]);
  pthread_mutex_lock(&locks[1]);
  pthread_mutex_unlock(&locks[__VERIFIER_nondet_uint() % 2]);
  pthread_mutex_lock(&locks[1]); // deadlock
}
