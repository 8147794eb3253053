// A lock that one path takes for reading does not keep two such threads apart.
// heddle: --engine modular --check race
// expect: race fails
#include <pthread.h>

int __VERIFIER_nondet_int(void);

pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
int count;

void *add(void *arg) {
  if (__VERIFIER_nondet_int())
    pthread_rwlock_rdlock(&lock);
  else
    pthread_rwlock_wrlock(&lock);
  count++; // race
  pthread_rwlock_unlock(&lock);
  return 0;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, add, 0);
  pthread_create(&second, 0, add, 0);
}
