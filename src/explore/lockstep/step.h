// Runs one step of a thread on a symbolic state: a term for each quantity.
//
// These steps define the system that the search proves safe. It has every execution of the program.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_STEP_H
#define HEDDLE_EXPLORE_LOCKSTEP_STEP_H

#include "explore/lockstep/number.h"

// All the paths of a step that end at one spot.
typedef struct Outcome {
  Spot to;
  Term guard;
  Term *values; // in the executor's arena; see `keeps_dead`
} Outcome;

typedef VEC(Outcome) Outcomes;

// An element that a step reads, or a number that its first test compares.
typedef struct Interest {
  Term value;
  QuantityId source;
} Interest;

// What a step computes on its way. Runs from one cut and one state list the same things in order.
typedef struct StepNotes {
  Terms conditions;
  VEC(Interest) interests;
  Terms indices; // at which it reads arrays
  Products products;
} StepNotes;

typedef struct Executor {
  Arena arena;
  const Layout *layout;
  Logic *logic;
  // Threads other than the first run on past a failed assumption. That adds executions, in which
  // more steps commute.
  bool heedless;
  bool keeps_dead; // dead variables keep their last values
  uint32_t runs;   // the last name given to a run
} Executor;

// A state in which nothing is known.
Term *executor_any_state(Executor *executor);
// The state before the program starts, in which `guard` holds.
Term *executor_first_state(Executor *executor, Term *guard);
Term *executor_copy(Executor *executor, const Term *values);

// Replaces `outcomes` by those of the step at a cut. It is the caller's part to see that a join is
// due and to start a spawned thread. Two runs with one name take the same inputs. `notes` may be
// NULL.
void executor_run(Executor *executor, NodeId cut, const Term *values, uint32_t name,
                  Outcomes *outcomes, StepNotes *notes);
// The conditions and interests of a step that depend on the state alone, and on no input. The
// caller frees them.
StepNotes executor_preview(Executor *executor, NodeId cut, const Term *values);
void step_notes_free(StepNotes *notes);

// One path of a step while it runs; private to step.c and step_memory.c.
typedef struct Trail {
  Executor *executor;
  StepNotes *notes;
  uint32_t name;
  NodeId node;
  uint32_t inputs; // taken at this node
  Term guard;
  Term *values;
  Outcomes *outcomes; // of the whole step
} Trail;

Term trail_input(Trail *trail, Sort sort);
// Any pattern.
Number trail_any(Trail *trail, const Quantity *like);
Number trail_operand(const Trail *trail, IrOperand operand);
// Goes on only where the condition holds. Elsewhere the thread stops at this node.
void trail_require(Trail *trail, Term condition);
void trail_access(Trail *trail);

#endif
