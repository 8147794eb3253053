// Starting and ending threads, their clean-up handlers, and thread-specific data.
#include "primitives.h"

typedef void *Start(void *);
typedef void Destructor(void *);

enum { KEYS = 128, DESTRUCTOR_ROUNDS = 4 }; // the least that POSIX allows

static volatile int key_count;
static Destructor *volatile destructors[KEYS];
static _Thread_local void *volatile specific[KEYS];

// The layout of __heddle_cleanup in headers/pthread.h.
typedef struct Cleanup {
  Destructor *handler;
  void *argument;
  struct Cleanup *outer;
} Cleanup;

static _Thread_local Cleanup *volatile innermost_cleanup;
static _Thread_local void *volatile exit_result;

// These are macros, so that the front end sees constants.
#define HAS_KEYS (__heddle_uses("pthread_key_create") || __heddle_uses("tss_create"))
#define ENDS_EARLY (__heddle_uses("pthread_exit") || __heddle_uses("thrd_exit") || CANCELS)
// Once the first thread has left, the last one to end calls exit. That shows only if exit has
// something to run.
#define LAST_THREAD_MATTERS (ENDS_EARLY && (__heddle_uses("atexit") || __heddle_has_destructors()))

static _Thread_local volatile bool is_first_thread;
static volatile int later_threads, first_thread_has_left;

int pthread_key_create(unsigned *key, Destructor *destructor) {
  __heddle_atomic_begin();
  int made = key_count;
  if (made < KEYS) {
    key_count = made + 1;
    destructors[made] = destructor;
  }
  __heddle_atomic_end();
  if (made >= KEYS) {
    __heddle_guess_the_rest(); // a real library has more keys, and reuses them
    return EAGAIN;
  }
  *key = (unsigned)made;
  return 0;
}

int pthread_key_delete(unsigned key) {
  destructors[key] = NULL;
  return 0;
}

void *pthread_getspecific(unsigned key) { return specific[key]; }

int pthread_setspecific(unsigned key, void *value) {
  specific[key] = value;
  return 0;
}

static void destroy_specific_data(void) {
  bool again = true;
  for (int round = 0; again && round < DESTRUCTOR_ROUNDS; round++) {
    again = false;
    for (int key = 0; key < key_count && key < KEYS; key++) {
      void *value = specific[key];
      Destructor *destructor = value ? destructors[key] : NULL;
      if (destructor) {
        specific[key] = NULL;
        destructor(value);
        again = true;
      }
    }
  }
}

static void count_out(void) {
  __heddle_atomic_begin();
  if (is_first_thread)
    first_thread_has_left = 1;
  else
    later_threads--;
  bool is_last = first_thread_has_left && !later_threads;
  __heddle_atomic_end();
  if (is_last)
    exit(0);
}

static void finish_thread(void) {
  if (HAS_KEYS)
    destroy_specific_data();
  if (LAST_THREAD_MATTERS)
    count_out();
  if (CANCELS)
    __heddle_note_end();
}

static void *start_thread(Start *start, void *argument, Record *record) {
  if (CANCELS)
    __heddle_own_record(record);
  void *result = start(argument);
  finish_thread();
  return result;
}

static uintptr_t spawn(Start *start, void *argument) {
  if (!HAS_KEYS && !CANCELS && !LAST_THREAD_MATTERS && !__heddle_uses("jumps"))
    return __heddle_spawn((Function *)start, argument);
  if (!CANCELS && !LAST_THREAD_MATTERS)
    return __heddle_spawn((Function *)start_thread, start, argument, NULL);
  Record *record = CANCELS ? __heddle_new_record() : NULL;
  __heddle_atomic_begin();
  if (LAST_THREAD_MATTERS)
    later_threads++;
  uintptr_t thread = __heddle_spawn((Function *)start_thread, start, argument, record);
  if (CANCELS)
    __heddle_list_record(record, thread);
  __heddle_atomic_end();
  return thread;
}

int pthread_attr_init(volatile int *detached) {
  if (__heddle_uses("pthread_attr_setdetachstate") || __heddle_uses("pthread_attr_getdetachstate"))
    *detached = 0;
  return 0;
}

int pthread_attr_setdetachstate(volatile int *detached, int state) {
  *detached = state;
  return 0;
}

int pthread_attr_getdetachstate(const volatile int *detached, int *state) {
  *state = *detached;
  return 0;
}

int pthread_attr_setstacksize(void *attributes, size_t size) {
  enum { LEAST_STACK = 16384 };
  return (void)attributes, size < LEAST_STACK ? EINVAL : 0;
}

// Linux has the system's scope only, which is 0.
int pthread_attr_setscope(void *attributes, int scope) {
  return (void)attributes, scope ? ENOTSUP : 0;
}

// POSIX does not promise that the handle is stored before the new thread runs. SV-COMP's tasks take
// that for granted.
int pthread_create(uintptr_t *handle, const volatile int *detached, Start *start, void *argument) {
  bool detach = __heddle_uses("pthread_attr_setdetachstate") && detached && *detached;
  if (__heddle_uses("SV-COMP"))
    __heddle_atomic_begin();
  uintptr_t thread = spawn(start, argument);
  if (detach)
    __heddle_detach(thread);
  *handle = thread;
  if (__heddle_uses("SV-COMP"))
    __heddle_atomic_end();
  return 0;
}

// glibc obeys a request to cancel only if it has to wait.
static void *join(uintptr_t thread) {
  if (CANCELS && !__heddle_begin_blocking() && !(__heddle_spurious() && __heddle_has_ended(thread)))
    __heddle_obey_cancel();
  void *value = __heddle_join(thread);
  if (CANCELS)
    __heddle_end_blocking();
  return value;
}

int pthread_join(uintptr_t thread, void **result) {
  void *value = join(thread);
  if (result)
    *result = value;
  return 0;
}

int pthread_detach(uintptr_t thread) {
  __heddle_detach(thread);
  return 0;
}

uintptr_t pthread_self(void) { return __heddle_self(); }
int pthread_equal(uintptr_t a, uintptr_t b) { return a == b; }

void __heddle_cleanup_push(Cleanup *cleanup) {
  cleanup->outer = innermost_cleanup;
  innermost_cleanup = cleanup;
}

void __heddle_cleanup_pop(int execute) {
  Cleanup *cleanup = innermost_cleanup;
  innermost_cleanup = cleanup->outer;
  if (execute)
    cleanup->handler(cleanup->argument);
}

// Preprocessed files have glibc's expansion of pthread_cleanup_push. It calls setjmp, and expects a
// jump there in place of a call. Its buffer has room for an entry, which has no handler.
typedef struct JumpCleanup {
  const volatile char *place;
  Cleanup entry;
} JumpCleanup;

void __pthread_register_cancel(JumpCleanup *cleanup) {
  cleanup->entry.handler = NULL;
  cleanup->entry.argument = cleanup;
  __heddle_cleanup_push(&cleanup->entry);
}

void __pthread_unregister_cancel(void) { __heddle_cleanup_pop(0); }
void __pthread_register_cancel_defer(JumpCleanup *cleanup) { __pthread_register_cancel(cleanup); }
void __pthread_unregister_cancel_restore(void) { __heddle_cleanup_pop(0); }
_Noreturn void __pthread_unwind_next(void) { pthread_exit(exit_result); }

// The front end calls this before anything else. No other thread can name the first unless that
// asks for its own id.
void __heddle_start(void) {
  if (LAST_THREAD_MATTERS)
    is_first_thread = true;
  if (CANCELS && (__heddle_uses("pthread_self") || __heddle_uses("thrd_current"))) {
    Record *record = __heddle_new_record();
    __heddle_list_record(record, __heddle_self());
    __heddle_own_record(record);
  }
}

static _Thread_local volatile int running_onces;

#define MAY_END_IN_ONCE                                                                            \
  (ENDS_EARLY && (__heddle_uses("pthread_once") || __heddle_uses("call_once")))

void __heddle_count_once(int change) {
  if (MAY_END_IN_ONCE)
    running_onces += change;
}

_Noreturn void pthread_exit(void *result) {
  if (MAY_END_IN_ONCE && running_onces)
    __heddle_unsupported("the end of a thread inside pthread_once");
  if (__heddle_uses("exceptions"))
    __heddle_unsupported("the unwinding of a thread that is compiled with -fexceptions");
  if (__heddle_in_signal_handler())
    __heddle_unsupported("pthread_exit in a signal handler");
  if (CANCELS)
    pthread_setcancelstate(1, NULL);
  while ((__heddle_uses("__heddle_cleanup_push") || __heddle_uses("preprocessed clean-up")) &&
         innermost_cleanup) {
    if (__heddle_uses("preprocessed clean-up") && !innermost_cleanup->handler) {
      JumpCleanup *cleanup = innermost_cleanup->argument;
      __heddle_cleanup_pop(0);
      exit_result = result;
      longjmp(&cleanup->place, 1);
    }
    __heddle_cleanup_pop(1);
  }
  finish_thread();
  __heddle_thread_exit(result);
}

// C11. Success is 0, and an error is 2.

int thrd_create(uintptr_t *handle, Start *start, void *argument) {
  return pthread_create(handle, NULL, start, argument);
}

int thrd_join(uintptr_t thread, int *result) {
  void *value = join(thread);
  if (result)
    *result = (int)(intptr_t)value;
  return 0;
}

int thrd_detach(uintptr_t thread) { return pthread_detach(thread); }
uintptr_t thrd_current(void) { return __heddle_self(); }
int thrd_equal(uintptr_t a, uintptr_t b) { return a == b; }
_Noreturn void thrd_exit(int result) { pthread_exit((void *)(intptr_t)result); }
int tss_create(unsigned *key, Destructor *destructor) {
  return pthread_key_create(key, destructor) ? 2 : 0;
}
void tss_delete(unsigned key) { pthread_key_delete(key); }
void *tss_get(unsigned key) { return pthread_getspecific(key); }
int tss_set(unsigned key, void *value) { return pthread_setspecific(key, value); }
