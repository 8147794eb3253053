// An initialiser alone makes a mutex check for errors, and an adaptive mutex is a normal one.
// heddle: --check assert -- -DPLACE=static
// heddle: --check assert --data-model ILP32 -- -DPLACE=auto
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>

int main(void) {
  PLACE pthread_mutex_t locks[20] = {[1] = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP,
                                     PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP};
  assert(pthread_mutex_unlock(&locks[1]) == EPERM); // proved
  pthread_mutex_lock(&locks[1]);
  pthread_mutex_lock(&locks[2]);
  assert(pthread_mutex_trylock(&locks[2]) == EBUSY); // proved
  assert(pthread_mutex_lock(&locks[1]) != EDEADLK);  // violated
}
