// What is known of one island, and how the store keeps it.
#ifndef HEDDLE_INCREMENTAL_ISLAND_ENTRY_H
#define HEDDLE_INCREMENTAL_ISLAND_ENTRY_H

#include "incremental/code.h"
#include "incremental/islands.h"
#include "incremental/store.h"

typedef enum Outcome {
  OUTCOME_UNTRIED,
  OUTCOME_PROVED,
  OUTCOME_OPEN,
  OUTCOME_VIOLATED, // only of faults; the whole need not have the fault
} Outcome;

typedef struct IslandEntry {
  Island island;
  bool is_new;     // the store had nothing on it
  Results results; // its proofs and assumptions; the only findings are possible races
  Digest key;
  // Private.
  CodeDigest code;
  bool *tried, *fresh; // indexed like Results.goals
} IslandEntry;

// Takes the island over.
IslandEntry island_recall(Island island, Store *store, Digest context);
// Takes over the outcomes of an entry with the same key, as the work of this run.
void island_copy(IslandEntry *entry, const IslandEntry *same);
void island_keep(const IslandEntry *entry, Store *store);
void island_entry_free(IslandEntry *entry);

Outcome island_outcome(const IslandEntry *entry, Check check, uint32_t assertion);
// Whether a goal's outcome is the work of this run.
bool *island_is_fresh(IslandEntry *entry, Check check, uint32_t assertion);

// An analysis of the island is taken in three steps: before it starts, with its goals open; when
// the modular engine is done; and at its end. Unless it is `finished`, what it left open stays
// untried.
void island_begin(IslandEntry *entry, const Results *analysis);
void island_take_suspects(IslandEntry *entry, const Results *analysis);
void island_take_outcomes(IslandEntry *entry, const Results *analysis, bool finished);

#endif
