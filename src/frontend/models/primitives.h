// What the library models are written in.
//
// The models are C, compiled when Heddle is built. The front end inlines a model wherever the
// program calls a function of its name, so each is stated once and every engine sees the same
// thing. Each function below stands for one instruction of ir/inst.h, unless it says otherwise.
//
// A model's volatile accesses are to the library's own state, and are never part of a race. Its
// other accesses count as the caller's. Models may call each other but not recurse, and must
// initialise every variable. Layouts and constants are those of glibc on Linux.
#ifndef HEDDLE_FRONTEND_MODELS_PRIMITIVES_H
#define HEDDLE_FRONTEND_MODELS_PRIMITIVES_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum Source { INPUT, UNINITIALISED, SPURIOUS, GUESS } Source; // as IrSource
typedef enum LockMode { EXCLUSIVE, REENTRANT, SHARED } LockMode;      // as IrLockMode
enum {
  EPERM = 1,
  EAGAIN = 11,
  ENOMEM = 12,
  EBUSY = 16,
  EINVAL = 22,
  EDEADLK = 35,
  ENOTSUP = 95,
  ETIMEDOUT = 110
};

typedef void Function(void);

// Arguments of the types Source and LockMode, bounds and barriers must be constants.
int __heddle_range(Source source, int least, int most);
void *__heddle_any_pointer(Source source);
bool __heddle_spurious(void);
void __heddle_fence(int barriers);
void __heddle_copy(void *to, const void *from, size_t size);
void __heddle_fill(void *to, unsigned char byte, size_t size);
void __heddle_clobber(Source source, void *to, size_t size);
void __heddle_scan(const void *from, size_t size);
void __heddle_scan_string(const char *text);
void *__heddle_allocate(size_t size);
void *__heddle_allocate_zeroed(size_t size);
// An alignment that is no constant is taken as that of a page.
void *__heddle_allocate_aligned(size_t size, size_t alignment);
void __heddle_free(void *block);
size_t __heddle_size(void *block);
void __heddle_assume(bool condition);
uintptr_t __heddle_spawn(Function *function, ...);
void *__heddle_join(uintptr_t thread);
void __heddle_detach(uintptr_t thread);
uintptr_t __heddle_self(void);
void __heddle_lock(const volatile void *lock, LockMode mode);
bool __heddle_try_lock(const volatile void *lock, LockMode mode);
void __heddle_unlock(const volatile void *lock);
bool __heddle_holds(const volatile void *lock);
void __heddle_enqueue(void *queue);
void __heddle_wait(void *queue);
bool __heddle_timed_wait(void *queue);
void __heddle_notify(void *queue);
void __heddle_notify_all(void *queue);
void __heddle_atomic_begin(void);
void __heddle_atomic_end(void);
int __heddle_await_above(volatile int *word, int bound);
int __heddle_await_other(volatile int *word, int value);
_Noreturn void __heddle_thread_exit(void *result);
_Noreturn void __heddle_halt(void);
// An IR_UNSUPPORTED for what the literal names.
_Noreturn void __heddle_unsupported(const char *what);

// A constant: whether the program mentions the function that the literal names, or has the feature
// "mutex types", "writer preference", "wide time", "jumps", "preprocessed clean-up", "exceptions",
// "SV-COMP" or "failing allocation". It lets a model leave out what no one could observe.
bool __heddle_uses(const char *name);
// Adds the literal to the report's assumptions.
void __heddle_assumption(const char *text);
// Calls the program's functions that have the destructor attribute.
void __heddle_destructors(void);
// A constant: whether there are any.
bool __heddle_has_destructors(void);

// Goes to the unwinding of the function that the model is inlined in (see lower/jumps.c).
_Noreturn void __heddle_unwind(void);
// Returns false, and returns again with true whenever that unwinding offers it a jump.
bool __heddle_catch(void);
// Declines the jump that the latest __heddle_catch has been offered.
_Noreturn void __heddle_pass_on(void);

// The rest are models that several files use.

_Noreturn void exit(int status);
_Noreturn void pthread_exit(void *result);
_Noreturn void longjmp(const volatile char *const *buffer, int value);
int pthread_setcancelstate(int state, int *previous);
void pthread_testcancel(void);

#define CANCELS __heddle_uses("pthread_cancel")
// What cancellation keeps for a thread. Its creator lists it, in an atomic section with the spawn.
typedef struct Record Record;
Record *__heddle_new_record(void);
void __heddle_list_record(Record *record, uintptr_t thread);
void __heddle_own_record(Record *record);
void __heddle_note_end(void);
bool __heddle_has_ended(uintptr_t thread);
bool __heddle_cancel_is_due(void);
// For a function that may or may not be a cancellation point.
void __heddle_may_cancel(void);
_Noreturn void __heddle_obey_cancel(void);
// These go around a cancellation point that may wait for ever. The first is false if the thread has
// to obey a request instead.
bool __heddle_begin_blocking(void);
void __heddle_end_blocking(void);

// Proofs allow for what follows, and counterexamples do not rest on it.
void __heddle_guess_the_rest(void);
bool __heddle_in_signal_handler(void);
// Tells pthread_exit that the thread enters (1) or leaves (-1) the function of a pthread_once.
void __heddle_count_once(int change);
// Sets errno and returns -1.
int __heddle_fail(int number);
// Returns 0 or -1 as a guess, and gives errno any value.
int __heddle_may_fail(void);
// Reads the time-out of a call that has to wait.
void __heddle_read_deadline(const void *deadline);
// Whether the call fails because that time-out is malformed.
bool __heddle_rejects_deadline(const void *deadline);

#endif
