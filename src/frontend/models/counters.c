// Semaphores, barriers and once: each is a few counters that threads wait on.
#include "primitives.h"

int sem_init(volatile int *count, int shared, int value) {
  (void)shared;
  __heddle_atomic_begin();
  *count = value;
  __heddle_atomic_end();
  return 0;
}

// No call is interrupted by a signal.
int sem_wait(volatile int *count) {
  if (CANCELS && !__heddle_begin_blocking())
    __heddle_obey_cancel();
  *count = __heddle_await_above(count, 0) - 1;
  if (CANCELS)
    __heddle_end_blocking();
  __heddle_atomic_end();
  return 0;
}

static int try_wait(volatile int *count, int failure) {
  __heddle_atomic_begin();
  int seen = *count;
  if (seen <= 0) {
    __heddle_atomic_end();
    return __heddle_fail(failure);
  }
  *count = seen - 1;
  __heddle_atomic_end();
  return 0;
}

int sem_trywait(volatile int *count) { return try_wait(count, EAGAIN); }

int sem_timedwait(volatile int *count, const void *deadline) {
  pthread_testcancel();
  if (!try_wait(count, ETIMEDOUT))
    return 0;
  __heddle_read_deadline(deadline);
  return __heddle_rejects_deadline(deadline) ? __heddle_fail(EINVAL) : -1;
}

int sem_clockwait(volatile int *count, int clock, const void *deadline) {
  return (void)clock, sem_timedwait(count, deadline);
}

int sem_post(volatile int *count) {
  __heddle_atomic_begin();
  *count = *count + 1;
  __heddle_atomic_end();
  return 0;
}

int sem_getvalue(const volatile int *count, int *value) {
  __heddle_atomic_begin();
  int seen = *count;
  __heddle_atomic_end();
  *value = seen;
  return 0;
}

// A barrier fills with `size` threads and then drains. No thread enters while it drains, which
// costs no behaviour: the threads that are draining wait for nothing, and leaving has no other
// effect.
typedef struct Barrier {
  volatile int size, inside, draining;
} Barrier;

enum { BARRIER_SERIAL_THREAD = -1 };

int pthread_barrier_init(Barrier *barrier, const void *attributes, int size) {
  (void)attributes;
  if (!size)
    return EINVAL;
  barrier->size = size;
  barrier->inside = 0;
  barrier->draining = 0;
  return 0;
}

// The last thread to leave is the serial one. That can be any of them, as POSIX allows, and it may
// destroy the barrier at once.
int pthread_barrier_wait(Barrier *barrier) {
  __heddle_await_other(&barrier->draining, 1);
  int inside = barrier->inside + 1;
  barrier->inside = inside;
  if (inside == barrier->size)
    barrier->draining = 1;
  __heddle_atomic_end();
  __heddle_await_other(&barrier->draining, 0);
  inside = barrier->inside - 1;
  barrier->inside = inside;
  if (!inside)
    barrier->draining = 0;
  __heddle_atomic_end();
  return inside ? 0 : BARRIER_SERIAL_THREAD;
}

enum { ONCE_NOT_RUN, ONCE_RUNNING, ONCE_DONE };

int pthread_once(volatile int *state, Function *function) {
  if (__heddle_await_other(state, ONCE_RUNNING) == ONCE_DONE) {
    __heddle_atomic_end();
    return 0;
  }
  *state = ONCE_RUNNING;
  __heddle_atomic_end();
  __heddle_count_once(1);
  function();
  __heddle_count_once(-1);
  __heddle_atomic_begin();
  *state = ONCE_DONE;
  __heddle_atomic_end();
  return 0;
}

void call_once(volatile int *state, Function *function) { pthread_once(state, function); }
