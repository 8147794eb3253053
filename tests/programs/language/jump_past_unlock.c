// A jump skips the rest of each function that it leaves, and the provers see that.
// heddle: --engine modular --check race,deadlock -- -DRELEASES=1
// heddle: --engine modular --check deadlock -- -DRELEASES=0
// heddle: --engine explore --check deadlock -- -DRELEASES=0
// expect: race proved
// expect: deadlock proved[-DRELEASES=1] fails[-DRELEASES=0]
#include <pthread.h>
#include <setjmp.h>
#include <stdlib.h>

pthread_mutex_t mutex;
int count;

static void update(jmp_buf failure) {
  pthread_mutex_lock(&mutex);
  count++;
  if (rand()) {
    if (RELEASES)
      pthread_mutex_unlock(&mutex);
    longjmp(failure, 1);
  }
  pthread_mutex_unlock(&mutex);
}

static void *worker(void *arg) {
  jmp_buf failure;
  if (!setjmp(failure))
    update(failure);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  worker(0);
  pthread_join(thread, 0);
}
