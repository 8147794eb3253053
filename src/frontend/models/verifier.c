// The functions that harnesses use: SV-COMP's, and those behind headers/heddle.h.
#include "primitives.h"

void __VERIFIER_assume(long long condition) { __heddle_assume(condition != 0); }
void __VERIFIER_atomic_begin(void) { __heddle_atomic_begin(); }
void __VERIFIER_atomic_end(void) { __heddle_atomic_end(); }
void __VERIFIER_nondet_memory(void *bytes, size_t size) { __heddle_clobber(INPUT, bytes, size); }

void assume_abort_if_not(long long condition) {
  if (!condition)
    __heddle_halt();
}

// These two are reached only under SV-COMP's conventions. Otherwise their calls are assertions.
_Noreturn void __assert_fail(void) { __heddle_halt(); }
void assert(long long condition) { assume_abort_if_not(condition); }

void heddle_barrier_load_load(void) { __heddle_fence(1); }
void heddle_barrier_load_store(void) { __heddle_fence(2); }
void heddle_barrier_store_load(void) { __heddle_fence(4); }
void heddle_barrier_store_store(void) { __heddle_fence(8); }
void heddle_barrier_full(void) { __heddle_fence(15); }

// What headers/assert.h makes of an assertion under NDEBUG.
void __heddle_skip_assertion(void) {
  __heddle_assumption("NDEBUG is defined, so the assertions that it turns off are not checked");
}
