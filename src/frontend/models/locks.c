// Mutexes, condition variables, read-write locks and spin locks.
//
// A timed lock is a try: a call that waits and then succeeds looks like one that was made later.
#include "primitives.h"

enum { NORMAL, RECURSIVE, ERROR_CHECKING };

// Only the kind is kept in a mutex's bytes, where glibc's static initialisers put it.
typedef struct Mutex {
  int unused[sizeof(void *) == 8 ? 4 : 3];
  volatile int kind;
} Mutex;

static int kind_of(const Mutex *mutex) {
  return __heddle_uses("mutex types") ? mutex->kind : NORMAL;
}

int pthread_mutexattr_init(volatile int *kind) {
  *kind = NORMAL;
  return 0;
}

int pthread_mutexattr_settype(volatile int *kind, int type) {
  *kind = type;
  return 0;
}

int pthread_mutexattr_setkind_np(volatile int *kind, int type) {
  return pthread_mutexattr_settype(kind, type);
}

int pthread_mutexattr_gettype(const volatile int *kind, int *type) {
  *type = *kind;
  return 0;
}

int pthread_mutex_init(Mutex *mutex, const volatile int *kind) {
  if (__heddle_uses("mutex types"))
    mutex->kind = kind ? *kind : NORMAL;
  return 0;
}

static bool relocks_checked(const Mutex *mutex, int kind) {
  return kind == ERROR_CHECKING && __heddle_holds(mutex);
}

int pthread_mutex_lock(Mutex *mutex) {
  int kind = kind_of(mutex);
  if (relocks_checked(mutex, kind))
    return EDEADLK;
  if (kind == RECURSIVE)
    __heddle_lock(mutex, REENTRANT);
  else
    __heddle_lock(mutex, EXCLUSIVE);
  return 0;
}

int pthread_mutex_trylock(Mutex *mutex) {
  if (kind_of(mutex) == RECURSIVE ? __heddle_try_lock(mutex, REENTRANT)
                                  : __heddle_try_lock(mutex, EXCLUSIVE))
    return 0;
  return EBUSY;
}

static int time_out(const void *deadline) {
  __heddle_read_deadline(deadline);
  return __heddle_rejects_deadline(deadline) ? EINVAL : ETIMEDOUT;
}

int pthread_mutex_timedlock(Mutex *mutex, const void *deadline) {
  if (relocks_checked(mutex, kind_of(mutex)))
    return EDEADLK;
  if (pthread_mutex_trylock(mutex))
    return time_out(deadline);
  return 0;
}

int pthread_mutex_clocklock(Mutex *mutex, int clock, const void *deadline) {
  return (void)clock, pthread_mutex_timedlock(mutex, deadline);
}

int pthread_mutex_unlock(Mutex *mutex) {
  int kind = kind_of(mutex);
  if ((kind == RECURSIVE || kind == ERROR_CHECKING) && !__heddle_holds(mutex))
    return EPERM;
  __heddle_unlock(mutex);
  return 0;
}

// Even a request to cancel that is pending at the call lets other threads have the mutex first. A
// thread that has been signalled may obey one too. It then wakes the other waiters, so that no
// signal is lost with it; to all but one of them that is a spurious wake-up.
static int wait_on(void *condition, Mutex *mutex, bool timed) {
  int kind = kind_of(mutex), result = 0;
  if ((kind == RECURSIVE || kind == ERROR_CHECKING) && !__heddle_holds(mutex))
    return EPERM;
  __heddle_enqueue(condition);
  __heddle_unlock(mutex);
  bool cancelled = false;
  if (!timed && (!CANCELS || __heddle_begin_blocking())) {
    __heddle_wait(condition);
    if (CANCELS)
      __heddle_end_blocking();
  } else if (!__heddle_timed_wait(condition)) {
    cancelled = CANCELS && __heddle_cancel_is_due();
    if (!cancelled && !__heddle_spurious())
      result = ETIMEDOUT;
  }
  if (CANCELS && !cancelled && __heddle_cancel_is_due() && __heddle_spurious()) {
    cancelled = true;
    __heddle_notify_all(condition);
  }
  if (kind == RECURSIVE)
    __heddle_lock(mutex, REENTRANT);
  else
    __heddle_lock(mutex, EXCLUSIVE);
  if (CANCELS && cancelled)
    __heddle_obey_cancel();
  return result;
}

int pthread_cond_wait(void *condition, Mutex *mutex) { return wait_on(condition, mutex, false); }

int pthread_cond_timedwait(void *condition, Mutex *mutex, const void *deadline) {
  __heddle_read_deadline(deadline);
  return __heddle_rejects_deadline(deadline) ? EINVAL : wait_on(condition, mutex, true);
}

int pthread_cond_clockwait(void *condition, Mutex *mutex, int clock, const void *deadline) {
  return (void)clock, pthread_cond_timedwait(condition, mutex, deadline);
}

int pthread_cond_signal(void *condition) {
  __heddle_notify(condition);
  return 0;
}

int pthread_cond_broadcast(void *condition) {
  __heddle_notify_all(condition);
  return 0;
}

static int acquire(void *lock, LockMode mode) {
  __heddle_lock(lock, mode);
  return 0;
}

static int attempt(void *lock, LockMode mode) {
  if (__heddle_try_lock(lock, mode))
    return 0;
  return EBUSY;
}

static int attempt_until(void *lock, LockMode mode, const void *deadline) {
  if (__heddle_try_lock(lock, mode))
    return 0;
  return time_out(deadline);
}

static int release(void *lock) {
  __heddle_unlock(lock);
  return 0;
}

enum { PREFER_WRITER_NONRECURSIVE = 2 }; // glibc treats the other kinds alike

// Only the kind is kept in the bytes, where glibc's static initialisers put it.
typedef struct ReadWriteLock {
  int unused[sizeof(void *) == 8 ? 12 : 6];
  volatile unsigned char kind;
} ReadWriteLock;

static void refuse_writer_preference(int kind) {
  if (kind == PREFER_WRITER_NONRECURSIVE)
    __heddle_unsupported("a read-write lock that prefers writers");
}

// As in glibc by default, a waiting writer does not hold readers back.
static void *for_reading(ReadWriteLock *lock) {
  if (__heddle_uses("writer preference"))
    refuse_writer_preference(lock->kind);
  return lock;
}

int pthread_rwlock_init(ReadWriteLock *lock) {
  if (__heddle_uses("writer preference"))
    lock->kind = 0;
  return 0;
}

int pthread_rwlock_rdlock(void *lock) { return acquire(for_reading(lock), SHARED); }
int pthread_rwlock_wrlock(void *lock) { return acquire(lock, EXCLUSIVE); }
int pthread_rwlock_tryrdlock(void *lock) { return attempt(for_reading(lock), SHARED); }
int pthread_rwlock_trywrlock(void *lock) { return attempt(lock, EXCLUSIVE); }
int pthread_rwlock_timedrdlock(void *lock, const void *deadline) {
  return attempt_until(for_reading(lock), SHARED, deadline);
}
int pthread_rwlock_timedwrlock(void *lock, const void *deadline) {
  return attempt_until(lock, EXCLUSIVE, deadline);
}
int pthread_rwlock_clockrdlock(void *lock, int clock, const void *deadline) {
  return (void)clock, pthread_rwlock_timedrdlock(lock, deadline);
}
int pthread_rwlock_clockwrlock(void *lock, int clock, const void *deadline) {
  return (void)clock, attempt_until(lock, EXCLUSIVE, deadline);
}
int pthread_rwlock_unlock(void *lock) { return release(lock); }

int pthread_rwlockattr_setkind_np(void *attributes, int kind) {
  (void)attributes;
  refuse_writer_preference(kind);
  return 0;
}

// A stream lies outside the program, so the search stops here and the provers know no such lock.
void flockfile(void *stream) { acquire(stream, REENTRANT); }
int ftrylockfile(void *stream) { return attempt(stream, REENTRANT); }
void funlockfile(void *stream) { release(stream); }

int pthread_spin_lock(void *lock) { return acquire(lock, EXCLUSIVE); }
int pthread_spin_trylock(void *lock) { return attempt(lock, EXCLUSIVE); }
int pthread_spin_unlock(void *lock) { return release(lock); }

// C11.

enum { THRD_SUCCESS, THRD_BUSY, THRD_ERROR, THRD_TIMEDOUT = 4, MTX_RECURSIVE = 1 };

static int thrd_result(int error) {
  if (!error)
    return THRD_SUCCESS;
  return error == EBUSY ? THRD_BUSY : error == ETIMEDOUT ? THRD_TIMEDOUT : THRD_ERROR;
}

int mtx_init(Mutex *mutex, int type) {
  mutex->kind = type & MTX_RECURSIVE ? RECURSIVE : NORMAL;
  return THRD_SUCCESS;
}

int mtx_lock(Mutex *mutex) { return thrd_result(pthread_mutex_lock(mutex)); }
int mtx_trylock(Mutex *mutex) { return thrd_result(pthread_mutex_trylock(mutex)); }
int mtx_timedlock(Mutex *mutex, const void *deadline) {
  return thrd_result(pthread_mutex_timedlock(mutex, deadline));
}
int mtx_unlock(Mutex *mutex) { return thrd_result(pthread_mutex_unlock(mutex)); }
int cnd_wait(void *condition, Mutex *mutex) {
  return thrd_result(wait_on(condition, mutex, false));
}
int cnd_timedwait(void *condition, Mutex *mutex, const void *deadline) {
  return thrd_result(pthread_cond_timedwait(condition, mutex, deadline));
}
int cnd_signal(void *condition) { return pthread_cond_signal(condition); }
int cnd_broadcast(void *condition) { return pthread_cond_broadcast(condition); }
