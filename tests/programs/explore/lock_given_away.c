// The search neither proves nor refutes what depends on what code without a body does to a lock.
// heddle: --engine explore --check race -- -DWAY=0
// heddle: --engine explore --check deadlock -- -DWAY=1
// heddle: --engine explore --check deadlock -- -DWAY=2
// heddle: --engine explore --check fault -- -DWAY=3
// expect: race unknown
// expect: deadlock unknown[-DWAY=1] fails[-DWAY=2]
// expect: fault unknown
#include <pthread.h>
#include <stdlib.h>

void enter(void *), leave(void *);

struct {
  int id;
  pthread_mutex_t mutex;
} monitor;
int count;

static void *worker(void *arg) {
  enter(&monitor);
  count++;
  leave(&monitor);
  return arg;
}

int main(void) {
  void *untyped = calloc(1, sizeof(pthread_mutex_t));
  pthread_t thread;
  switch (WAY) {
  case 0:
    pthread_create(&thread, 0, worker, 0);
    worker(0);
    break;
  case 1:
    pthread_mutex_lock(untyped);
    leave(untyped);
    pthread_mutex_lock(untyped);
    break;
  case 2:
    enter(untyped);
    pthread_mutex_lock(untyped);
    break;
  default: enter(untyped); pthread_mutex_unlock(untyped);
  }
}
