// Code without a body may release and take the locks that its arguments reach, and no others.
// heddle: --engine modular
// heddle: --engine relational --check assert
// heddle: --engine unbounded --check assert
// heddle: --engine explore --check assert
// expect: deadlock fails
#include <assert.h>
#include <pthread.h>

void wait_for_input(pthread_mutex_t *);

pthread_mutex_t given, kept;
int inside, busy;

static void *worker(void *arg) {
  pthread_mutex_lock(&given);
  inside++; // race
  wait_for_input(&given);
  assert(inside == 1); // fails
  inside--;
  pthread_mutex_unlock(&given);
  pthread_mutex_lock(&kept);
  busy = 1;
  assert(busy); // proved[modular] unknown[relational,unbounded,explore]
  busy = 0;
  pthread_mutex_unlock(&kept);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  worker(0);
}
