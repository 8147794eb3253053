// A waiter that has been signalled may still be cancelled in its wait. The signal is not lost.
// expect: deadlock proved
#include <assert.h>
#include <pthread.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
int waiting, tokens;

void release(void *unused) { pthread_mutex_unlock(&lock); }

void *take(void *unused) {
  pthread_mutex_lock(&lock);
  pthread_cleanup_push(release, 0);
  waiting++;
  while (!tokens)
    pthread_cond_wait(&changed, &lock);
  pthread_cond_signal(&changed);
  pthread_cleanup_pop(1);
  return 0;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, take, 0);
  pthread_create(&second, 0, take, 0);
  pthread_mutex_lock(&lock);
  tokens = 1;
  if (waiting == 2)
    pthread_cancel(first);
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&lock);
  pthread_join(second, 0);
  pthread_join(first, 0);

  waiting = tokens = 0;
  pthread_create(&first, 0, take, 0);
  pthread_mutex_lock(&lock);
  tokens = 1;
  pthread_cond_signal(&changed);
  if (waiting)
    pthread_cancel(first);
  pthread_mutex_unlock(&lock);
  void *result;
  pthread_join(first, &result);
  assert(result != PTHREAD_CANCELED); // violated
}
