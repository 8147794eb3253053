// A deadline whose nanoseconds have not been carried over is an error.
// heddle: --check assert --engine explore
// heddle: --check assert --engine modular
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

pthread_mutex_t mutex;
pthread_cond_t condition;

int main(void) {
  struct timespec now, late = {0, 1500000000};
  clock_gettime(CLOCK_REALTIME, &now);
  pthread_mutex_lock(&mutex);
  int result = pthread_cond_timedwait(&condition, &mutex, &now);
  assert(result != EINVAL); // proved
  switch (rand()) {
  case 0: assert(result != ETIMEDOUT); break; // violated[explore] fails[modular]
  case 1: assert(!nanosleep(&late, 0)); break; // violated[explore] fails[modular]
  case 2:
    result = pthread_cond_timedwait(&condition, &mutex, &late);
    assert(result != EINVAL); // violated[explore] fails[modular]
    break;
  default:
    now.tv_nsec += 500000000;
    assert(pthread_mutex_timedlock(&mutex, &now) == ETIMEDOUT); // fails
  }
}
