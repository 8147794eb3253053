// An initialiser alone makes a read-write lock prefer writers, wherever the lock is.
// heddle: --check deadlock --engine explore -- -DPLACE=static
// heddle: --check deadlock --engine modular -- -DPLACE=auto
// heddle: --check deadlock --engine explore --data-model ILP32 -- -DPLACE=static
// heddle: --check deadlock --engine explore -- -DASSIGNED
// expect: deadlock fails
#define _GNU_SOURCE
#include <pthread.h>

static void *writer(void *lock) {
  pthread_rwlock_wrlock(lock);
  pthread_rwlock_unlock(lock);
  return 0;
}

int main(void) {
#ifdef ASSIGNED
  pthread_rwlock_t lock;
  lock = (pthread_rwlock_t)PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
#else
  PLACE pthread_rwlock_t lock = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
#endif
  pthread_t thread;
  pthread_create(&thread, 0, writer, &lock);
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_unlock(&lock);
  pthread_rwlock_unlock(&lock);
  pthread_join(thread, 0);
}
