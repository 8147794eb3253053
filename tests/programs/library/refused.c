// What would make a proof wrong is refused.
// heddle: --engine explore --check assert -- -DWAY=0 -fopenmp
// heddle: --engine explore --check assert -- -DWAY=1 -fexceptions
// heddle: --engine explore --check assert -- -DWAY=2
#include <assert.h>
#include <fenv.h>
#include <pthread.h>

int count;

static void finish(int *unused) { count = 1; }

static void *worker(void *arg) {
  __attribute__((cleanup(finish))) int guard;
  pthread_exit(arg);
}

int main(void) {
  pthread_t thread;
  volatile float one = 1, tiny = 1e-20f;
  if (WAY == 0) {
#pragma omp parallel
    count++;
  } else if (WAY == 1) {
    pthread_create(&thread, 0, worker, 0);
    pthread_join(thread, 0);
  } else {
    fesetround(FE_UPWARD);
    count = one + tiny > one;
  }
  assert(!count); // fails
}
