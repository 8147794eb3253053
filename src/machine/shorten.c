// Shortens a counterexample by trial: drop threads, then join or drop the stretches that a thread
// runs without interruption, and keep each change after which the violation still happens.
#include "machine/plan.h"

// The machine steps that may be spent on one plan.
enum { EFFORT = 500000 };

enum { STEP_NANOSECONDS = 250 };

typedef struct Shortener {
  PlanRunner *runner;
  Plan *best;
  const PlanTarget *target;
  Budget *budget;
  uint64_t last_step; // of the runner, at which to give up
  Plan trial, taken;
  uint64_t counted; // the steps of which the budget knows
} Shortener;

static uint32_t count_switches(const Plan *plan) {
  uint32_t switches = 0;
  for (uint32_t i = 1; i < plan->count; i++)
    switches += plan->items[i].thread != plan->items[i - 1].thread;
  return switches;
}

static bool may_go_on(Shortener *s) {
  budget_count(s->budget, (s->runner->steps - s->counted) * STEP_NANOSECONDS);
  s->counted = s->runner->steps;
  return s->runner->steps < s->last_step && !budget_spent(s->budget);
}

static void add_steps(Shortener *s, uint32_t from, uint32_t to) {
  for (uint32_t i = from; i < to; i++)
    VEC_PUSH(s->trial, s->best->items[i]);
}

// Runs the trial and empties it. True if it has become the best plan.
static bool try_trial(Shortener *s) {
  bool met = may_go_on(s) && plan_run(s->runner, &s->trial, s->target, &s->taken);
  s->trial.count = 0;
  if (!met)
    return false;
  uint32_t before = count_switches(s->best), after = count_switches(&s->taken);
  if (after > before || (after == before && s->taken.count >= s->best->count))
    return false;
  Plan old = *s->best;
  *s->best = s->taken;
  s->taken = old;
  return true;
}

// Tries to leave out the threads with labels from `low` to below `high`.
static void drop_threads(Shortener *s, uint32_t low, uint32_t high) {
  VEC_EACH (step, *s->best)
    if (step->thread < low || step->thread >= high)
      VEC_PUSH(s->trial, *step);
  if (s->trial.count == s->best->count)
    s->trial.count = 0;
  else if (!try_trial(s) && high - low > 1 && may_go_on(s)) {
    drop_threads(s, low + (high - low) / 2, high);
    drop_threads(s, low, low + (high - low) / 2);
  }
}

static uint32_t end_of_stretch(const Plan *plan, uint32_t start) {
  uint32_t end = start;
  while (end < plan->count && plan->items[end].thread == plan->items[start].thread)
    end++;
  return end;
}

// Tries to get rid of the switch after the stretch from `start` to `end`.
static bool improve_stretch(Shortener *s, uint32_t start, uint32_t end) {
  uint32_t count = s->best->count, next = end;
  while (next < count && s->best->items[next].thread != s->best->items[start].thread)
    next++;
  uint32_t next_end = end_of_stretch(s->best, next);
  if (next < count) {
    add_steps(s, 0, end);
    add_steps(s, next, next_end);
    add_steps(s, end, next);
    add_steps(s, next_end, count);
    if (try_trial(s))
      return true;
  }
  add_steps(s, 0, start);
  add_steps(s, end, next);
  if (next < count)
    add_steps(s, start, end);
  add_steps(s, next, count);
  if (try_trial(s))
    return true;
  // A thread's last stretch may at least go on for too long.
  for (uint32_t cut = (end - start) / 2; next == count && cut; cut /= 2) {
    add_steps(s, 0, end - cut);
    add_steps(s, end, count);
    if (try_trial(s))
      return true;
  }
  return false;
}

void plan_shorten(PlanRunner *runner, Plan *plan, const PlanTarget *target, Budget *budget) {
  Shortener s = {runner, plan, target, budget, runner->steps + EFFORT, {0}, {0}, runner->steps};
  uint32_t labels = 1;
  VEC_EACH (step, *plan)
    labels = MAX(labels, step->thread + 1);
  drop_threads(&s, 1, labels);
  for (bool improved = true; improved;) {
    improved = false;
    for (uint32_t start = 0; start < plan->count && may_go_on(&s);) {
      while (start && plan->items[start - 1].thread == plan->items[start].thread)
        start--;
      uint32_t end = end_of_stretch(plan, start);
      bool better = end < plan->count && improve_stretch(&s, start, end);
      improved |= better;
      start = better ? start : end;
    }
  }
  VEC_FREE(s.trial);
  VEC_FREE(s.taken);
}
