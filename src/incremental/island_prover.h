// Proofs for a program that falls into islands (incremental/islands.h), made island by island.
//
// What is found out about an island is kept under the digest of its code. So after an edit only the
// islands that changed are unfolded and analysed, for assertions, races, deadlocks and faults
// alike. Under --engine auto the modular engine goes first, and a short search follows. What stays
// open is left to the engines on the whole program.
#ifndef HEDDLE_INCREMENTAL_ISLAND_PROVER_H
#define HEDDLE_INCREMENTAL_ISLAND_PROVER_H

#include "incremental/islands.h"
#include "incremental/prover.h"

typedef struct IslandProver {
  GraphProver graphs;
  Islands *islands;
  Digest in_vain_key; // of a KEY_IN_VAIN for these files
  // By check: the last run could not settle it with these means, so it is worth little effort. For
  // assertions, this says that some needed other engines.
  bool doubted[CHECK_COUNT];
} IslandProver;

// Whether islands are of any use with these settings.
bool island_prover_applies(const Settings *settings);
// Fits ModularDelegate.run, with an IslandProver as its context. It announces proofs, and the
// possible races if one is confirmed. Leaves the store disconnected.
void island_prover_run(void *context, const Job *job);

#endif
