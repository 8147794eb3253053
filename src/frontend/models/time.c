// Clocks, deadlines and sleeping. Time orders nothing, but a malformed time is an error.
#include "primitives.h"

enum { NANOSECONDS = 1000000000, MICROSECONDS = 1000000 };

// With a 64-bit time_t on a 32-bit target, the seconds take two words.
static int fraction_at(void) { return __heddle_uses("wide time") ? 2 : 1; }

void __heddle_read_deadline(const void *deadline) {
  if (deadline)
    __heddle_scan(deadline, (size_t)(fraction_at() + 1) * sizeof(long));
}

// The fraction often comes from a clock, and so is a guess. The check is therefore optional, which
// lets a counterexample go past the call without resting on that guess.
bool __heddle_rejects_deadline(const void *deadline) {
  const long *words = deadline;
  return __heddle_spurious() && words && (unsigned long)words[fraction_at()] >= NANOSECONDS;
}

static void read_clock(long *now, int fraction) {
  __heddle_clobber(GUESS, now, sizeof *now);
  now[1] = fraction;
}

int clock_gettime(int clock, long *now) {
  (void)clock;
  read_clock(now, __heddle_range(GUESS, 0, NANOSECONDS - 1));
  return __heddle_may_fail();
}

int timespec_get(long *now, int base) { return clock_gettime(0, now) ? 0 : base; }

int gettimeofday(long *now, int *zone) {
  if (now)
    read_clock(now, __heddle_range(GUESS, 0, MICROSECONDS - 1));
  if (zone)
    __heddle_clobber(GUESS, zone, 2 * sizeof *zone);
  return __heddle_may_fail();
}

long __VERIFIER_nondet_long(void);

long time(long *copy) {
  long now = __VERIFIER_nondet_long();
  __heddle_assume(now >= 0);
  if (copy)
    *copy = now;
  return now;
}

static int sleep_for(const void *duration) {
  pthread_testcancel();
  __heddle_read_deadline(duration);
  return __heddle_rejects_deadline(duration) ? EINVAL : 0;
}

int nanosleep(const void *duration) { return sleep_for(duration) ? __heddle_fail(EINVAL) : 0; }
int thrd_sleep(const void *duration) { return sleep_for(duration) ? -2 : 0; }

int clock_nanosleep(int clock, int flags, const void *duration) {
  return (void)clock, (void)flags, sleep_for(duration);
}
