// The engine that runs the program: it finds counterexamples, and proves properties when the state
// space is finite. It follows Beyer and Friedberger, "A Light-Weight Approach for Verifying
// Multi-Threaded Programs with CPAchecker". docs/explore.md describes it for users.
//
// Every violation that these functions announce has been shortened and replayed.
#ifndef HEDDLE_EXPLORE_EXPLORE_H
#define HEDDLE_EXPLORE_EXPLORE_H

#include "ir/results.h"

// The whole engine: random schedules, then the exhaustive search, in turns of growing length.
void explore_run(const Job *job);

// Runs random schedules until no goal is open, the budget is spent, or about `effort` operations
// have been executed (0 for no limit; some ten million take a second). It proves nothing and gives
// no reasons for the goals that it leaves open.
void explore_hunt(const Job *job, uint64_t effort);

// The exhaustive search alone. It finds violations too, and gives a reason for what stays open.
void explore_exhaust(const Job *job);

// A few random schedules, then about `effort` operations of the exhaustive search.
void explore_briefly(const Job *job, uint64_t effort);

// "Run this thread until it has executed something on this line."
typedef struct ExploreWaypoint {
  // 0 is the first thread; the others count up in order of creation. If any waypoint's `inst` is an
  // IR_SPAWN, only the threads created at such waypoints count.
  uint32_t thread;
  IrLoc loc;          // the column is ignored
  const IrInst *inst; // if not NULL, the instruction to execute, whatever the line
  bool has_value;     // for an IR_INPUT: it is to give `value`
  uint64_t value;
} ExploreWaypoint;

// What an abstract counterexample says about where a concrete one may be.
typedef struct ExploreGuide {
  uint32_t threads;                 // how many to create, besides the first; 0 if not known
  const ExploreWaypoint *waypoints; // may be NULL; one that cannot be reached is skipped
  uint32_t waypoint_count;
} ExploreGuide;

// Like explore_hunt, but inputs favour the guide's thread count, creation pauses at that count,
// and schedules start by following the waypoints. True if it announced a violation.
bool explore_guided(const Job *job, const ExploreGuide *guide, uint64_t effort);

#endif
