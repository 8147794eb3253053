// A request ends a thread at its next cancellation point, also one where it is waiting already.
// heddle: --engine explore -- -DPOINT=0
// heddle: --engine explore -- -DPOINT=1
// heddle: --engine explore -- -DPOINT=2
// heddle: --engine explore --memory tso -- -DPOINT=3
// heddle: --engine explore -- -DPOINT=0 -DGLIBC_MACROS
// expect: race proved
// expect: deadlock proved
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#ifdef GLIBC_MACROS // which go by setjmp, as they do in a preprocessed file
#undef pthread_cleanup_push
#undef pthread_cleanup_pop
#define pthread_cleanup_push pthread_cleanup_push_defer_np
#define pthread_cleanup_pop pthread_cleanup_pop_restore_np
#endif

pthread_mutex_t mutex;
pthread_cond_t never;
sem_t empty;
int steps, cleaned;

static void note(void *digit) { cleaned = 10 * cleaned + (int)(long)digit; }
static void unlock(void *lock) { pthread_mutex_unlock(lock); }

static void *idle(void *arg) {
  sem_wait(&empty);
  return arg;
}

static void wait_for_ever(void) {
  pthread_t child;
  pthread_mutex_lock(&mutex);
  pthread_cleanup_push(unlock, &mutex);
  pthread_cleanup_push(note, (void *)1);
  if (POINT == 2)
    pthread_create(&child, 0, idle, 0);
  for (;;)
    switch (POINT) {
    case 0: pthread_cond_wait(&never, &mutex); break;
    case 1: sem_wait(&empty); break;
    case 2: pthread_join(child, 0); break;
    default: sleep(1);
    }
  pthread_cleanup_pop(0);
  pthread_cleanup_pop(0);
}

static void *worker(void *arg) {
  int state;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
  pthread_testcancel();
  steps++;
  pthread_setcancelstate(state, 0);
  pthread_cleanup_push(note, (void *)2);
  wait_for_ever();
  pthread_cleanup_pop(0);
  return arg;
}

int main(void) {
  pthread_t thread;
  void *result;
  pthread_create(&thread, 0, worker, 0);
  pthread_cancel(thread);
  pthread_join(thread, &result);
  pthread_mutex_lock(&mutex);
  assert(result == PTHREAD_CANCELED && steps == 1 && cleaned == 12); // proved
}
