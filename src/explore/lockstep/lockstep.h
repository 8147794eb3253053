// The search's `polyhedra` domain, which proves assertions of a few threads over inputs, loops and
// arrays of any size. docs/search-domains.md describes it for users.
//
// It runs the threads' graphs (layout.h) on formulas (step.h), in an order that keeps their loops
// side by side (movers.h, turns.h), and finds linear invariants for those loops (loops.h). Or
// it finds one invariant for all interleavings (induction.h).
#ifndef HEDDLE_EXPLORE_LOCKSTEP_LOCKSTEP_H
#define HEDDLE_EXPLORE_LOCKSTEP_LOCKSTEP_H

#include "ir/results.h"

// An engine for assertions under sc. It announces no violation.
void lockstep_run(const Job *job);

#endif
