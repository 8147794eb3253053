// A plan: an execution, step by step, in a form that survives small changes.
//
// Threads are known by labels that their creating steps give them, and each step carries the one
// value that it may choose. So steps of different threads can be reordered or dropped, and the plan
// tried again. Plans never leave the process; what is stored is a Trace.
#ifndef HEDDLE_MACHINE_PLAN_H
#define HEDDLE_MACHINE_PLAN_H

#include "machine/machine.h"

#define PLAN_OWN_STEP UINT8_MAX

// The most local steps that a thread is given to get to its next operation.
enum { PLAN_MOST_LOCAL_STEPS = 1 << 16 };

typedef struct PlanStep {
  uint32_t thread; // its label; the first thread has 0
  uint8_t kind;    // the OperationKind
  uint8_t pending; // the index of the pending access that it completes, or PLAN_OWN_STEP
  bool symbolic;   // `value` is a term that has yet to be solved for
  // The value chosen; the label of the thread that is created or woken; 1 for a spurious wake-up.
  uint64_t value;
} PlanStep;

typedef VEC(PlanStep) Plan;

// Which way a symbolic run went at a CHOICE_BRANCH or a CHOICE_VALUE.
typedef struct PlanDecision {
  uint32_t thread, pc;
  uint64_t value;
} PlanDecision;

typedef VEC(PlanDecision) PlanDecisions;

// The violation that a plan leads to.
typedef struct PlanTarget {
  Check check;
  uint32_t assertion; // or NO_ID to go by the line
  uint32_t lines[2];  // of a fault or an assertion, or of both sides of a race; 0 matches any
  uint64_t object;    // of a race, by plan_race_object; 0 matches any
} PlanTarget;

// The ir_name_object_key of what a race is on; 0 if that object is gone.
uint64_t plan_race_object(Machine *machine, const Race *race);

// Takes the thread's own step, or completes its pending access with this index.
static inline void plan_act(Machine *machine, Thread *thread, uint32_t pending) {
  if (pending == PLAN_OWN_STEP)
    machine_step(machine, thread);
  else
    machine_complete(machine, thread, pending);
}
// Appends the step that `thread` has just taken. Labels are the threads' numbers.
void plan_record(Plan *plan, const Machine *machine, const Thread *thread, uint32_t pending);

// Whether the latest step met the target. For a race, `race` is set to it. It clears the machine's
// list of races. Deadlocks are not met by a step: ask machine_deadlock.
bool plan_target_met(Machine *machine, const PlanTarget *target, Race *race);

// Follows plans on a machine, as far as they apply. Zero it and set `machine`.
typedef struct PlanRunner {
  Machine *machine;
  const PlanDecisions *decisions; // for a symbolic machine
  uint64_t steps;                 // taken so far, in all runs
  uint64_t value;                 // of the step being taken
  IdVec ids;                      // by label: the ThreadId plus one
  IdVec cursors;                  // by label, in `decisions`
  uint32_t label;
} PlanRunner;

void plan_runner_free(PlanRunner *runner);
// Resets the machine and follows `plan`, skipping steps that cannot be taken, until the target is
// met; returns whether it was. `taken` is replaced by the steps that were taken.
bool plan_run(PlanRunner *runner, const Plan *plan, const PlanTarget *target, Plan *taken);

// Turns a plan that was found with unknown inputs into one with numbers: follows it and its
// decisions under exact path conditions, and solves those. `config` is that of the search, whose
// constraints are not used. False if the path is refuted, or too hard.
bool plan_solve(const MachineConfig *config, Budget *budget, const PlanDecisions *decisions,
                const PlanTarget *target, Plan *plan);

// Rearranges a plan that meets the target into one with fewer threads and fewer switches.
void plan_shorten(PlanRunner *runner, Plan *plan, const PlanTarget *target, Budget *budget);

#endif
