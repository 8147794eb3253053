// Expands one state of the exhaustive search: picks the threads to run, runs them, and stores what
// they lead to. The reductions are here. Each thread of the search has an Expander of its own.
#ifndef HEDDLE_EXPLORE_EXPAND_H
#define HEDDLE_EXPLORE_EXPAND_H

#include "explore/script.h"
#include "explore/session.h"
#include "explore/waitlist.h"

typedef struct Reductions {
  bool transactions; // a thread runs on through operations that nobody can interfere with
  bool stubborn, symmetry;
  bool order; // of the waitlist, by the number of threads
} Reductions;

// One choice of the transition being run.
typedef struct Fork {
  uint32_t taken, count;
} Fork;

// What is known of a peer in the state being expanded.
typedef struct Candidate {
  PeerSet needs; // the peers that must be run too, if this one is
  uint64_t others;
  Readiness readiness;
  bool completes; // it has an access that can take effect
} Candidate;

typedef struct Expander {
  // Set by the owner.
  Session *session;
  Reached *reached;
  Reductions reductions;
  bool deadlocks;
  Budget budget;
  Conflicts conflicts;
  BlobWriter states, parts, terms;
  Machine *machine;
  Snapshot snapshot;
  Waitlist waitlist;

  // What it has met.
  uint64_t state_count, transitions;
  uint64_t effort;         // roughly in operations
  VEC(Sighting) sightings; // each once
  Stop gap;                // the first reason why not every execution was followed
  Stop unchecked_fault;
  bool deadlocks_uncertain;
  uint64_t give_up_at; // once its conflicts are stale: the state count at which to stop

  Map sighting_counts;
  StateId state;
  uint32_t depth;
  Peers peers;
  VEC(Candidate) candidates;
  VEC(Fork) forks;
  uint32_t fork_count, real_forks; // in the transition so far
  Script script;
  IdVec scratch;
} Expander;

// Starts a machine with this configuration; its terms and constraints are the expander's own.
void expander_start(Expander *expander, MachineConfig config, const ConstraintDomain *domain);
// Frees all but the conflicts.
void expander_stop(Expander *expander);
void expander_add_initial(Expander *expander);
void expander_expand(Expander *expander, StateId state);

// For expand.c, in transition.c: runs one action of a peer in every way that it can go, and on for
// as long as the reductions allow. Adds to the candidate's needs. True if all of those ways lead to
// a state that is further from the start.
bool transition_run(Expander *expander, uint32_t peer, uint32_t action);
uint64_t transition_choose(void *expander, const Choice *choice);
// Follows up a violation in the state being expanded, or after the script so far.
void transition_sighted(Expander *expander, Sighting sighting, const Script *script);

#endif
