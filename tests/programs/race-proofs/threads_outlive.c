// A grandchild outlives its parent, a handle holds either of two threads, and a thread copies
// itself.
// heddle: --engine modular --check race
// expect: race fails
#include <pthread.h>

int __VERIFIER_nondet_int(void);

int orphaned, either, copied;

void *set(void *arg) {
  *(int *)arg = 1;
  return 0;
}

void *idle(void *arg) { return arg; }

void *abandon(void *arg) {
  pthread_t child;
  pthread_create(&child, 0, set, arg);
  return 0;
}

void *multiply(void *arg) {
  pthread_t child;
  if ((long)arg < 9)
    pthread_create(&child, 0, multiply, (void *)((long)arg + 1));
  if ((long)arg > 6)
    copied++; // race
  return 0;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, abandon, &orphaned);
  pthread_join(first, 0);
  orphaned = 2; // race
  pthread_create(&first, 0, set, &either);
  pthread_create(&second, 0, idle, 0);
  pthread_join(__VERIFIER_nondet_int() ? first : second, 0);
  either = 2; // race
  pthread_create(&first, 0, multiply, 0);
}
