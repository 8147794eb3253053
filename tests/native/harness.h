// Runs a generated program natively, many times, and prints the line of each assertion that fails.
//
// It is included before the program. Each run is a process with its own random inputs, and its
// threads sometimes yield. A run that waits for long is given up.
#include <heddle.h>
#include <sched.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { RUNS = 100, MOST_GIVEN_UP = 10, RUN_MICROSECONDS = 20000 };

static _Atomic uint64_t harness_state;

static uint32_t harness_random(void) {
  uint64_t bits = harness_state += 0x9e3779b97f4a7c15;
  return (uint32_t)((bits ^ bits >> 29) * 0xbf58476d1ce4e5b9 >> 32);
}

// Mostly false, since a probe that is taken ends the run.
static _Bool heddle_any_bool(void) {
  if (harness_random() % 4 == 0)
    sched_yield();
  return harness_random() % 3 == 0;
}

static int heddle_any_int(void) {
  return harness_random() % 4 ? (int)(harness_random() % 5) - 1 : (int)harness_random();
}

#define heddle_any_char() ((char)heddle_any_int())
#define heddle_any_unsigned() ((unsigned)heddle_any_int())
#define heddle_assume(condition) ((condition) ? (void)0 : _exit(0))
#define abort() _exit(0)

void __assert_fail(const char *condition, const char *file, unsigned line, const char *function) {
  dprintf(STDOUT_FILENO, "%u\n", line);
  _exit(0);
}

int program(void);

int main(void) {
  for (uint64_t run = 0, given_up = 0; run < RUNS && given_up < MOST_GIVEN_UP; run++) {
    if (!fork()) {
      harness_state = run << 32;
      ualarm(RUN_MICROSECONDS, 0);
      return program();
    }
    int status;
    wait(&status);
    given_up += WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM;
  }
}

#define main program
