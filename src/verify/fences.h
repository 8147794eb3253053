// Finds fences that repair what fails under a weak memory model but holds under sc.
#ifndef HEDDLE_VERIFY_FENCES_H
#define HEDDLE_VERIFY_FENCES_H

#include "frontend/frontend.h"
#include "verify/verify.h"

typedef struct Fence {
  IrLoc loc;        // it goes before this line
  const char *kind; // "load-load", "load-store", "store-load" or "store-store"
} Fence;

typedef struct FenceAdvice {
  const Fence *fences; // in source order; a line that needs two kinds has two
  uint32_t count;
  const char *note; // why there are none, or what else the user should know; may be NULL
} FenceAdvice;

// `job` has been verified, and its program came from `files`. With the fences in place, every
// property that is proved under sc has been proved under the job's model; without any one of them,
// one is violated, unless the note says otherwise. The advice lives in `arena`. Only the
// listener for warnings of `listeners` is used.
FenceAdvice fences_suggest(const Job *job, const FrontendInput *files,
                           const VerifyPolicy *listeners, Arena *arena);

#endif
