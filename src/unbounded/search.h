// What the steps of the coverability solver have in common.
#ifndef HEDDLE_UNBOUNDED_SEARCH_H
#define HEDDLE_UNBOUNDED_SEARCH_H

#include "ir/net_run.h"
#include "ir/results.h"

typedef enum CoverAnswer {
  COVER_OPEN,      // the step used up its quota or the budget, and can be resumed
  COVER_SAFE,      // no target can be covered
  COVER_REACHED,   // one can, by the run given
  COVER_EXHAUSTED, // the step has nothing more to try
} CoverAnswer;

// Work is counted in units that take roughly this long, so that turns do not depend on the clock.
enum { EFFORT_NANOSECONDS = 15 };

typedef struct Effort {
  Budget *budget;
  uint64_t work, quota;
  uint64_t next_poll, counted;    // the work of which the budget knows
  uint64_t counts[COUNTER_COUNT]; // for --stats
} Effort;

// Lets the next step do `quota` more units of work.
static inline void effort_allow(Effort *effort, uint64_t quota) {
  effort->quota = effort->work + quota;
}

// Whether the budget is spent. Cheap enough for inner loops.
static inline bool effort_spent(Effort *effort) {
  if (effort->work < effort->next_poll)
    return effort->budget->state != BUDGET_LEFT;
  budget_count(effort->budget, (effort->work - effort->counted) * EFFORT_NANOSECONDS);
  effort->counted = effort->work;
  effort->next_poll = effort->work + 100000;
  return budget_spent(effort->budget);
}

// Whether the current step should return.
static inline bool effort_pauses(Effort *effort) {
  return effort->work >= effort->quota || effort_spent(effort);
}

// A search gives up its claim to be complete rather than list more results of one transfer.
#define SEARCH_MAX_RESULTS 200000

#endif
