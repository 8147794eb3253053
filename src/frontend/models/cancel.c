// Deferred cancellation. A request is a flag in a record of the thread, which tests it at each
// cancellation point.
//
// No request wakes a thread: an execution is discarded if one comes while its thread is blocked.
// That loses nothing. Waiting has no effect, so the same happens in the execution where the thread
// is slower, and tests for a request just after it has come.
#include "primitives.h"

struct Record {
  volatile uintptr_t thread;
  volatile int requested, blocked, ended;
  Record *volatile next;
};

static Record *volatile cancellable_threads;
static _Thread_local Record *volatile own_record;
static _Thread_local volatile int cancel_disabled, cancel_type;

Record *__heddle_new_record(void) { return __heddle_allocate_zeroed(sizeof(Record)); }
void __heddle_own_record(Record *record) { own_record = record; }

void __heddle_list_record(Record *record, uintptr_t thread) {
  record->thread = thread;
  record->next = cancellable_threads;
  cancellable_threads = record;
}

static Record *record_of(uintptr_t thread) {
  Record *record = cancellable_threads;
  while (record && record->thread != thread)
    record = record->next;
  return record;
}

void __heddle_note_end(void) {
  Record *record = own_record;
  if (record)
    record->ended = 1;
}

bool __heddle_has_ended(uintptr_t thread) {
  __heddle_atomic_begin();
  Record *record = record_of(thread);
  bool ended = record && record->ended;
  __heddle_atomic_end();
  return ended;
}

int pthread_cancel(uintptr_t thread) {
  __heddle_atomic_begin();
  Record *record = record_of(thread);
  if (record) {
    __heddle_assume(!record->blocked);
    record->requested = 1;
  }
  __heddle_atomic_end();
  return 0;
}

int pthread_setcancelstate(int state, int *previous) {
  if (previous)
    *previous = cancel_disabled;
  cancel_disabled = state;
  return 0;
}

int pthread_setcanceltype(int type, int *previous) {
  if (CANCELS && type)
    __heddle_unsupported("asynchronous cancellation");
  if (previous)
    *previous = cancel_type;
  cancel_type = type;
  return 0;
}

static Record *listening(void) { return cancel_disabled ? NULL : own_record; }

bool __heddle_cancel_is_due(void) {
  Record *record = CANCELS ? listening() : NULL;
  return record && record->requested;
}

bool __heddle_begin_blocking(void) {
  Record *record = CANCELS ? listening() : NULL;
  if (!record)
    return true;
  __heddle_atomic_begin();
  bool blocks = !record->requested;
  record->blocked = blocks;
  __heddle_atomic_end();
  return blocks;
}

void __heddle_end_blocking(void) {
  Record *record = CANCELS ? listening() : NULL;
  if (record)
    record->blocked = 0;
}

_Noreturn void __heddle_obey_cancel(void) { pthread_exit((void *)-1); }

void pthread_testcancel(void) {
  if (CANCELS && __heddle_cancel_is_due())
    __heddle_obey_cancel();
}

// The front end calls this after a function that may or may not be a cancellation point. Those are
// many, so the pointer keeps the rest from being inlined at each.
void __heddle_may_cancel(void) {
  Function *volatile obey = __heddle_obey_cancel;
  if (__heddle_cancel_is_due() && __heddle_range(GUESS, 0, 1)) {
    obey();
    __builtin_unreachable();
  }
}
