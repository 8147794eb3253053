// Observers: a few threads that hold all the assertions, and only read what the other threads
// write.
//
// Nothing that they do reaches the others, so the others are a program of their own, as an island
// is (incremental/islands.h). The range of each variable that the observers read is found on that
// program and kept under the digest of its code. With any value of its range in the place of each
// such load, the observers are a program too, which has every execution that they have in the
// whole. An edit to them then needs no look at the others, not even their unfolding.
#ifndef HEDDLE_INCREMENTAL_OBSERVERS_H
#define HEDDLE_INCREMENTAL_OBSERVERS_H

#include "incremental/islands.h"
#include "incremental/prover.h"

// The observers as an island that is good for assertions only. Its program is NULL if some variable
// has no useful range, if the others may reach unsupported code, or if the ranges are not kept and
// the others may not be analysed.
Island observers_cut(Islands *islands, const GraphProver *prover, const Job *job, bool may_analyse);

#endif
