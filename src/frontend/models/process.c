// The process as a whole: its end, errno, signals, its environment, and numbers that come from
// outside.
#include "primitives.h"

static _Thread_local int error_number;

int *__errno_location(void) { return &error_number; }
void __heddle_any_errno(void) { error_number = __heddle_range(GUESS, INT_MIN, INT_MAX); }

int __heddle_fail(int number) {
  if (__heddle_uses("__errno_location"))
    error_number = number;
  return -1;
}

int __heddle_may_fail(void) {
  if (__heddle_uses("__errno_location"))
    __heddle_any_errno();
  return __heddle_range(GUESS, -1, 0);
}

void __heddle_guess_the_rest(void) { __heddle_assume(__heddle_range(GUESS, 0, 1)); }

enum { EXIT_HANDLERS = 32 }; // the least that C allows

static Function *volatile exit_handlers[EXIT_HANDLERS];
static volatile int exit_handler_count;

int atexit(Function *handler) {
  __heddle_atomic_begin();
  int count = exit_handler_count;
  if (count < EXIT_HANDLERS) {
    exit_handlers[count] = handler;
    exit_handler_count = count + 1;
  }
  __heddle_atomic_end();
  if (count < EXIT_HANDLERS)
    return 0;
  __heddle_guess_the_rest(); // a real library has room for more
  return -1;
}

_Noreturn void exit(int status) {
  (void)status;
  while (__heddle_uses("atexit") && exit_handler_count > 0)
    exit_handlers[--exit_handler_count]();
  __heddle_destructors();
  __heddle_halt();
}

_Noreturn void abort(void) { __heddle_halt(); }
_Noreturn void _exit(void) { __heddle_halt(); }
_Noreturn void _Exit(void) { __heddle_halt(); }
_Noreturn void quick_exit(void) { __heddle_halt(); }

void error(int status) {
  if (CANCELS)
    __heddle_may_cancel();
  if (status)
    exit(status);
}

void error_at_line(int status) { error(status); }

typedef void Handler(int number, void *information, void *context);

static _Thread_local volatile bool is_signal_handler;

// A macro, so that the front end sees a constant.
#define HAS_HANDLERS                                                                               \
  (__heddle_uses("signal") || __heddle_uses("sigaction") || __heddle_uses("__sysv_signal") ||      \
   __heddle_uses("sysv_signal") || __heddle_uses("bsd_signal") || __heddle_uses("ssignal") ||      \
   __heddle_uses("sigset"))

bool __heddle_in_signal_handler(void) { return HAS_HANDLERS && is_signal_handler; }

// Whether a signal comes is a guess, so proofs allow for it and counterexamples do not rest on it.
static void signal_delivery(Handler *handler, int number) {
  is_signal_handler = true;
  while (__heddle_range(GUESS, 0, 1))
    handler(number, __heddle_any_pointer(GUESS), __heddle_any_pointer(GUESS));
}

static void install(int number, Handler *handler) {
  enum { SIGNAL_DEFAULT, SIGNAL_IGNORE };
  if (handler == (Handler *)SIGNAL_DEFAULT || handler == (Handler *)SIGNAL_IGNORE)
    return;
  __heddle_assumption("a signal handler runs like a thread of its own, at any time after it is "
                      "installed, with its own thread-local variables, and interrupts neither "
                      "itself nor a call that waits");
  __heddle_spawn((Function *)signal_delivery, handler, number);
}

void *signal(int number, Handler *handler) {
  install(number, handler);
  return __heddle_any_pointer(GUESS);
}

void *__sysv_signal(int number, Handler *handler) { return signal(number, handler); }
void *sysv_signal(int number, Handler *handler) { return signal(number, handler); }
void *bsd_signal(int number, Handler *handler) { return signal(number, handler); }
void *sigset(int number, Handler *handler) { return signal(number, handler); }
void *ssignal(int number, Handler *handler) { return signal(number, handler); }

int sigaction(int number, Handler *const *action, void *previous) {
  if (action)
    install(number, *action);
  if (previous)
    __heddle_clobber(GUESS, previous, sizeof(void *) == 8 ? 152 : 140);
  return 0;
}

// A handler may run at any time anyway. That it must run now is not modelled, so whatever follows
// is a guess.
int raise(void) {
  __heddle_guess_the_rest();
  return __heddle_range(GUESS, INT_MIN, INT_MAX);
}

int pthread_kill(void) { return raise(); }
int pthread_sigqueue(void) { return raise(); }
int kill(void) { return raise(); }
int killpg(void) { return raise(); }
int sigqueue(void) { return raise(); }

// The child does what this thread would do if no other ran again, which is one of the schedules.
int fork(void) {
  __heddle_assumption("the child of a fork does not wait for the threads that it left behind, and "
                      "the two processes share no memory");
  return raise();
}

typedef struct Event {
  void *value;
  int signal, notify;
} Event;

int timer_create(int clock, const Event *event, void **timer) {
  enum { NOTIFY_BY_THREAD = 2 };
  (void)clock;
  if (event && event->notify == NOTIFY_BY_THREAD)
    __heddle_unsupported("a timer that starts threads");
  __heddle_clobber(GUESS, timer, sizeof *timer);
  return __heddle_may_fail();
}

// It is not volatile: to change the environment is a race with every other use of it.
static char environment;

#define CHANGES_ENVIRONMENT                                                                        \
  (__heddle_uses("setenv") || __heddle_uses("unsetenv") || __heddle_uses("putenv") ||              \
   __heddle_uses("clearenv"))

void *getenv(const char *name) {
  __heddle_scan_string(name);
  if (CHANGES_ENVIRONMENT)
    __heddle_scan(&environment, 1);
  return __heddle_any_pointer(GUESS);
}

void *secure_getenv(const char *name) { return getenv(name); }

int clearenv(void) {
  environment = 0;
  return __heddle_may_fail();
}

int unsetenv(const char *name) {
  __heddle_scan_string(name);
  return clearenv();
}

int setenv(const char *name, const char *value) {
  __heddle_scan_string(value);
  return unsetenv(name);
}

int putenv(const char *entry) {
  __heddle_assumption("putenv copies its string, as setenv does");
  return unsetenv(entry);
}

int rand(void) { return __heddle_range(INPUT, 0, INT_MAX); }
long random(void) { return rand(); }

int getchar(void) {
  if (CANCELS)
    __heddle_may_cancel();
  return __heddle_range(INPUT, -1, UCHAR_MAX);
}

int rand_r(unsigned *seed) {
  __heddle_scan(seed, sizeof *seed);
  __heddle_clobber(INPUT, seed, sizeof *seed);
  return rand();
}

// It is not volatile: unlike rand, these take no lock.
static char rand48_state;

void srand48(void) { rand48_state = 0; }
long lrand48(void) { return srand48(), rand(); }
long mrand48(void) { return srand48(), __heddle_range(GUESS, INT_MIN, INT_MAX); }
double drand48(void) { return srand48(), __heddle_range(GUESS, 0, INT_MAX) / (INT_MAX + 1.0); }
