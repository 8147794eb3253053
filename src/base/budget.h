// The time and memory that a piece of work may use.
//
// Work polls its budget and winds up by itself, so that it can say how far it got. A library call
// that cannot poll (Z3, PPL, BuDDy) is stopped from outside: verify/ kills the worker process.
//
// Work is also counted, in nanoseconds that it takes on a typical core. The count is the same in
// every run, so whatever is decided by it repeats, as nothing does that is decided by a clock. It
// should be right within a factor of two or three: the engines' turns are measured by it.
#ifndef HEDDLE_BASE_BUDGET_H
#define HEDDLE_BASE_BUDGET_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum BudgetState { BUDGET_LEFT, BUDGET_TIME, BUDGET_MEMORY, BUDGET_CANCELLED } BudgetState;

// The count of work, which all copies of a budget share. It is for one thread only.
typedef struct Meter {
  _Atomic uint64_t work; // others may read it meanwhile
  // Called by a poll once `work` has got to `pause_at`; may be NULL.
  void (*pause)(struct Meter *meter);
  uint64_t pause_at;
  const char *upset; // a constant that says why the work may not repeat, such as a limit; or NULL
} Meter;

// Unlimited when zeroed. Each thread polls a copy of its own.
typedef struct Budget {
  double deadline;           // on the clock of budget_now(); 0 for none
  size_t max_memory;         // resident bytes of this process; 0 for none
  const atomic_bool *cancel; // set by anyone to stop the work; may be NULL
  Meter *meter;              // may be NULL
  BudgetState state;         // stays once it is not BUDGET_LEFT
  uint32_t ticks;
  double next_memory_check;
} Budget;

// Seconds on a monotonic clock.
double budget_now(void);
// Resident bytes of a process; 0 names this one.
size_t budget_resident_bytes(int process);
// True once the budget is used up. Reads the clock.
bool budget_spent(Budget *budget);
// Adds to the count of work.
void budget_count(const Budget *budget, uint64_t nanoseconds);
// Sets Meter.upset, unless it is set.
void budget_upset(const Budget *budget, const char *why);
// Counts 1024 ticks and polls; for budget_tick.
bool budget_spend_ticks(Budget *budget);
// For inner loops: counts a small step of work, and polls on every 1024th call.
static inline bool budget_tick(Budget *budget) {
  return ++budget->ticks % 1024 ? budget->state != BUDGET_LEFT : budget_spend_ticks(budget);
}
// Seconds from some fixed start, in counted work if there is a meter, else as budget_now().
double budget_clock(const Budget *budget);
// Seconds until the deadline: never negative, and a year if there is none.
double budget_seconds_left(const Budget *budget);
// A copy that ends after `seconds` at the latest.
Budget budget_part(const Budget *budget, double seconds);
// Why the budget is spent, such as "the time limit was reached".
const char *budget_reason(BudgetState state);

#endif
