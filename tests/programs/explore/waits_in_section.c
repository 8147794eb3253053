// To wait inside an atomic section is a deadlock, so there a lock or a join notices whether the
// other thread has unlocked or ended yet. Neither of those may then be run ahead of the section.
// heddle: --engine explore --no-hunt --check deadlock -- -DLOCK
// heddle: --engine explore --no-hunt --check deadlock -- -DJOIN
// expect: deadlock violated
#include <heddle.h>
#include <pthread.h>

pthread_mutex_t mutex;
int done;

static void *brief(void *unused) {
#ifdef LOCK
  pthread_mutex_lock(&mutex);
  pthread_mutex_unlock(&mutex);
#else
  done = 1;
#endif
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, brief, 0);
#ifdef LOCK
  heddle_atomic_begin();
  pthread_mutex_lock(&mutex); // deadlock[-DLOCK]
#else
  while (!done) {
  }
  heddle_atomic_begin();
  pthread_join(thread, 0); // deadlock[-DJOIN]
#endif
  heddle_atomic_end();
}
