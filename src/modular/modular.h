// The modular engine: proofs that look at one thread at a time. See docs/modular.md.
#ifndef HEDDLE_MODULAR_MODULAR_H
#define HEDDLE_MODULAR_MODULAR_H

#include "domains/domain.h"
#include "facts/facts.h"

// Proves what it can of the job's assertions, races and deadlocks, under any memory model, and
// announces the invariants of each line if the settings ask for them. It never finds a violation.
void modular_run(const Job *job);

// Lets a cache choose what is analysed. It has one of the two functions.
typedef struct ModularDelegate {
  void *context;
  // Stands in for modular_prove_assertions.
  void (*prove_assertions)(void *context, const Job *job, const Facts *facts, const Domain *domain);
  void (*run)(void *context, const Job *job); // stands in for the whole engine
  bool assumptions_known; // those of the graphs, which so need not be built for their own sake
} ModularDelegate;

// As modular_run. `delegate` may be NULL.
void modular_run_with(const Job *job, const ModularDelegate *delegate);

#endif
