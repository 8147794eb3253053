// Library functions that are not modelled, and that would not be covered by what a function without
// a body may do.
#include "primitives.h"

_Noreturn void at_quick_exit(void) { __heddle_unsupported("at_quick_exit"); }
_Noreturn void on_exit(void) { __heddle_unsupported("on_exit"); }
_Noreturn void vfork(void) { __heddle_unsupported("vfork"); }
_Noreturn void pthread_atfork(void) { __heddle_unsupported("pthread_atfork"); }
_Noreturn void clone(void) { __heddle_unsupported("clone"); }
_Noreturn void setcontext(void) { __heddle_unsupported("setcontext"); }
_Noreturn void swapcontext(void) { __heddle_unsupported("swapcontext"); }
_Noreturn void pthread_tryjoin_np(void) { __heddle_unsupported("pthread_tryjoin_np"); }
_Noreturn void pthread_clockjoin_np(void) { __heddle_unsupported("pthread_clockjoin_np"); }
_Noreturn void pthread_timedjoin_np(void) { __heddle_unsupported("pthread_timedjoin_np"); }
_Noreturn void pthread_mutexattr_setrobust(void) { __heddle_unsupported("a robust mutex"); }
_Noreturn void pthread_mutexattr_setrobust_np(void) { __heddle_unsupported("a robust mutex"); }
_Noreturn void sem_open(void) { __heddle_unsupported("a named semaphore"); }

// The search rounds to nearest, which is mode 0.
int fesetround(int mode) {
  if (mode)
    __heddle_unsupported("a rounding mode other than to nearest");
  return 0;
}

// These run the functions that they are given in other threads.
_Noreturn void __kmpc_fork_call(void) { __heddle_unsupported("OpenMP"); }
_Noreturn void __kmpc_fork_call_if(void) { __heddle_unsupported("OpenMP"); }
_Noreturn void __kmpc_fork_teams(void) { __heddle_unsupported("OpenMP"); }
_Noreturn void __kmpc_omp_task_alloc(void) { __heddle_unsupported("OpenMP"); }

// These go on using the memory or the functions that they are given after they have returned.
_Noreturn void fmemopen(void) { __heddle_unsupported("fmemopen"); }
_Noreturn void open_memstream(void) { __heddle_unsupported("open_memstream"); }
_Noreturn void fopencookie(void) { __heddle_unsupported("fopencookie"); }
_Noreturn void aio_read(void) { __heddle_unsupported("aio_read"); }
_Noreturn void aio_read64(void) { __heddle_unsupported("aio_read"); }
_Noreturn void aio_write(void) { __heddle_unsupported("aio_write"); }
_Noreturn void aio_write64(void) { __heddle_unsupported("aio_write"); }
_Noreturn void lio_listio(void) { __heddle_unsupported("lio_listio"); }
_Noreturn void lio_listio64(void) { __heddle_unsupported("lio_listio"); }
_Noreturn void mq_notify(void) { __heddle_unsupported("mq_notify"); }
