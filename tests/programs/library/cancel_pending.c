// A request that is pending at a call need not take effect before the call has done anything.
// heddle: --check assert
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t never = PTHREAD_COND_INITIALIZER;
int inside, has_read;

void leave(void *unused) {
  inside = 0;
  pthread_mutex_unlock(&lock);
}

void *waits(void *unused) {
  pthread_cancel(pthread_self());
  pthread_mutex_lock(&lock);
  pthread_cleanup_push(leave, 0);
  inside = 1;
  pthread_cond_wait(&never, &lock);
  pthread_cleanup_pop(1);
  return 0;
}

void *ends(void *unused) { return 0; }

void *joins(void *unused) {
  pthread_t child;
  pthread_create(&child, 0, ends, 0);
  pthread_cancel(pthread_self());
  pthread_join(child, 0);
  assert(!"glibc goes on if the child has ended"); // violated
  return 0;
}

void *reads(void *unused) {
  getchar();
  has_read = 1;
  return 0;
}

int choice(void);

int main(void) {
  pthread_t thread;
  if (choice()) {
    pthread_create(&thread, 0, waits, 0);
    pthread_mutex_lock(&lock);
    assert(!inside); // violated
  } else if (choice()) {
    pthread_create(&thread, 0, joins, 0);
    pthread_join(thread, 0);
  } else {
    pthread_create(&thread, 0, reads, 0);
    pthread_cancel(thread);
    pthread_join(thread, 0);
    assert(has_read); // fails
  }
}
