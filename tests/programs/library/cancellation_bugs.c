// A cancelled thread leaves its work half done, and keeps the mutex of a condition wait.
// heddle: --engine explore --check assert,deadlock -- -DPOINT=pthread_cond_wait(&never,&mutex)
// heddle: --engine modular --check assert,race -- -DPOINT=pthread_cond_wait(&never,&mutex)
// heddle: --engine modular --check assert,race -- -DPOINT=getc(stdin)
// expect: race proved
// expect: deadlock violated
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

pthread_mutex_t mutex;
pthread_cond_t never;
int busy;

static void *worker(void *arg) {
  pthread_mutex_lock(&mutex);
  busy = 1;
  POINT;
  busy = 0;
  pthread_mutex_unlock(&mutex);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  pthread_cancel(thread);
  pthread_join(thread, 0);
  if (rand())
    pthread_mutex_lock(&mutex); // deadlock
  else
    assert(!busy); // violated[explore] fails[modular]
}
