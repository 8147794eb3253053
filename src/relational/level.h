// One attempt at a proof: how precise it is, how much it may cost, and what it has seen.
#ifndef HEDDLE_RELATIONAL_LEVEL_H
#define HEDDLE_RELATIONAL_LEVEL_H

#include "relational/scheme.h"

// Whose locations a state is kept for.
typedef enum Scope {
  SCOPE_THREAD, // one thread's; the others interfere
  SCOPE_PAIR,   // two threads'; the others interfere
  SCOPE_ALL,    // all threads'
} Scope;

typedef struct Level {
  const char *name;
  Scope scope;
  DomainChoice domain;
  bool labels;  // states know which `@` label each thread has passed
  bool wide;    // states have every cell, and not just a pack of them
  bool by_data; // states are kept apart by their flags and comparisons
  bool memos;   // with SCOPE_ALL: see memo.h; differences are also split by their sign
  bool counts;  // with SCOPE_ALL: states know how many rounds of short loops each thread has run

  bool descends;           // makes decreasing iterations
  uint32_t share;          // of the work in a round, in percent of the first level's
  uint32_t max_partitions; // states at one combination of locations
  uint32_t max_routes;     // states at one node inside a step

} Level;

// Told of what an attempt comes to. It has either the first three functions, or the last, or none.
typedef struct Watcher {
  void *context;
  // The state before a TRAIT_LINE node, over first variables.
  void (*line)(void *context, const Domain *domain, NodeId node, const DomainState *state);
  void (*restart)(void *context); // the states told so far do not count
  void (*confirm)(void *context); // those told since then cover every execution
  // Whether it is a race for two threads to be at these TRAIT_SUSPECT nodes.
  bool (*race)(void *context, NodeId first, NodeId second);
} Watcher;

typedef enum AttemptStatus {
  ATTEMPT_RUNNING,
  ATTEMPT_STABLE,   // it has found a fixpoint and rechecked it
  ATTEMPT_HOPELESS, // it has stopped, since it could prove nothing any more
  ATTEMPT_TOO_LONG, // its work or the budget has run out
} AttemptStatus;

typedef struct Attempt {
  const Scheme *scheme;
  const Level *level;
  const Domain *domain;
  Budget *budget;
  uint64_t work, max_work; // in operations of the domain
  uint64_t counted;        // the work of which the budget knows
  uint64_t library_work;   // domain_polyhedra_work() at that time
  uint64_t octagons_work;  // and domain_octagons_work()
  double max_library_work;
  Watcher watcher;
  bool persistent;        // go on even if nothing can be proved
  bool *unrefuted;        // by assertion: wanted, and no failure has been met
  bool may_exclude_races; // they are sought, and none has been met
  uint32_t hopes;         // how many of those flags are set
  NodeId unsupported;     // one that has been met, or NO_ID
  AttemptStatus status;
  bool final;      // this pass may be the last, so the watcher listens
  uint64_t states; // how many were stored
} Attempt;

// Counts work. False once the attempt must stop.
bool attempt_spend(Attempt *attempt, uint64_t work);
// Sets how much work the attempt may do from now on.
void attempt_allow(Attempt *attempt, uint64_t work);

// Notes that one more thing cannot be proved.
void attempt_lose_hope(Attempt *attempt);

#endif
