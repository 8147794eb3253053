// Proves assertions by one inductive invariant for all interleavings, with no reduction but that of
// the steps themselves.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_INDUCTION_H
#define HEDDLE_EXPLORE_LOCKSTEP_INDUCTION_H

#include "explore/lockstep/hopes.h"
#include "explore/lockstep/turns.h"

// `entry` has the first thread at a spawn, and no other started. Gives up the hopes for all
// failures that may follow it. False if it has found no invariant in the work allowed. The solver
// must hold no facts.
bool induction_cover(Executor *executor, const Crowd *entry, Hopes *hopes);

#endif
