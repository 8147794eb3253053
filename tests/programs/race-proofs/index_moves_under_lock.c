// Once the index has changed, the lock that it chose is no longer that of the element.
// heddle: --engine modular --check race
// expect: race fails
#include <pthread.h>

unsigned long __VERIFIER_nondet_ulong(void);

pthread_mutex_t locks[100];
int counts[100];

void *add(void *arg) {
  unsigned long index = __VERIFIER_nondet_ulong() % 100;
  pthread_mutex_lock(&locks[index]);
  for (;;) {
    counts[index]++; // race
    index = __VERIFIER_nondet_ulong() % 100;
  }
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, add, 0);
  pthread_create(&second, 0, add, 0);
}
